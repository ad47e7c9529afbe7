"""Scoring a state's actions in beam search by a network, as blocks.py does by features.

Each adds to the scores that it is given. A finished state has the one action IDLE, the first.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.rules import Ints, Scores
from workbench.learning.templates import AtomValues

Matrix = NDArray[np.float32]


class ByNetwork(NamedTuple):
    """One hidden layer, whose input is known in advance for each value of each atom.

    That is the precomputation of Chen and Manning (2014).
    """

    atoms: Ints  # where in a context they are
    first_rows: Ints  # [atoms] of their values in `inputs`
    inputs: Matrix  # [rows, hidden]
    output: Matrix  # [hidden, actions]
    bias: Scores  # [actions]
    hidden: Scores  # a buffer
    logits: Scores  # [actions] a buffer


@helper
def add_log_probabilities(
    scorer: ByNetwork, context: AtomValues, is_finished: bool, scores: Scores
) -> None:
    if is_finished:
        return
    hidden = scorer.hidden
    logits = scorer.logits
    for unit in range(len(hidden)):
        hidden[unit] = 0
    for index in range(len(scorer.atoms)):
        row = scorer.inputs[scorer.first_rows[index] + context[scorer.atoms[index]]]
        for unit in range(len(hidden)):
            hidden[unit] += row[unit]
    for action in range(len(logits)):
        logits[action] = scorer.bias[action]
    for unit in range(len(hidden)):
        activation = hidden[unit]
        if activation > 0:
            row = scorer.output[unit]
            for action in range(len(logits)):
                logits[action] += activation * row[action]
    greatest = -np.inf
    for logit in logits:
        greatest = max(greatest, logit)
    total = 0.0
    for logit in logits:
        if logit > greatest - 16:
            total += math.exp(logit - greatest)
    log_total = greatest + math.log(total)
    for action in range(len(logits)):
        scores[action] += logits[action] - log_total
