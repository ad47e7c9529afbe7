"""The two ways in which weights are learned.

The averaged perceptron (Collins 2002) is averaged at the end, from each update times its time
(Daumé 2006). AdaGrad (Duchi, Hazan and Singer 2011) divides each step by the size of the
gradients so far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, subroutine
from workbench.chart.lanes import LANES
from workbench.chart.rules import Ints, Scores
from workbench.learning.weights import (
    ENTRIES,
    NO_ENTRY,
    Weights,
    entry_of,
    new_entry,
    prefetch_notes,
)

TIMED_UPDATES = 0  # the column of `Weights.notes` that the perceptron uses
SQUARES, GRADIENT = range(2)  # and those of AdaGrad

_NEGLIGIBLE = 0.002  # a smaller gradient is not worth finding the weights for
_WORTH_AN_ENTRY = 0.15  # which keeps out the many features of trees that were never likely
_DAMPING = 1.0  # so that a feature's first steps are no greater than its gradient says
_MOST_TOUCHED = 1 << 21


@subroutine
def update(weights: Weights, keys: Ints, count: int, choice: int, change: float, time: int) -> None:
    """The perceptron's. `time` is the number of examples so far."""
    for index in range(count):
        entry = entry_of(weights, keys[index], choice)
        if entry == NO_ENTRY:
            entry = new_entry(weights, keys[index], choice)
        if entry != NO_ENTRY:
            weights.weight[entry] += change
            weights.notes[entry, TIMED_UPDATES] += change * time


def averaged_weights(weights: Weights, examples: int) -> Scores:
    """The mean of the weights after each example."""
    used = weights.used[ENTRIES] + LANES
    return weights.weight[:used] - weights.notes[:used, TIMED_UPDATES] / np.float32(
        max(examples, 1)
    )


class Gradient(NamedTuple):
    """The gradient of one example. Its values are kept in the weights' notes."""

    touched: NDArray[np.uint32]  # entries
    size: Ints  # [1]
    negligible: float = _NEGLIGIBLE
    worth_an_entry: float = _WORTH_AN_ENTRY


def empty_gradient() -> Gradient:
    return Gradient(np.empty(_MOST_TOUCHED, np.uint32), np.zeros(1, np.int64))


@subroutine
def add_gradient(
    weights: Weights, gradient: Gradient, keys: Ints, count: int, amount: float
) -> None:
    prefetch_notes(weights, keys, count)
    for index in range(count):
        entry = entry_of(weights, keys[index], 0)
        if entry == NO_ENTRY and abs(amount) >= gradient.worth_an_entry:
            entry = new_entry(weights, keys[index], 0)
        if entry != NO_ENTRY and gradient.size[0] < len(gradient.touched):
            if weights.notes[entry, GRADIENT] == 0:
                gradient.touched[gradient.size[0]] = entry
                gradient.size[0] += 1
            weights.notes[entry, GRADIENT] += amount


@helper
def ascend(weights: Weights, gradient: Gradient, rate: float) -> None:
    """Take AdaGrad's step, and clear the gradient."""
    for index in range(gradient.size[0]):
        entry = gradient.touched[index]
        slope = weights.notes[entry, GRADIENT]
        weights.notes[entry, GRADIENT] = 0
        weights.notes[entry, SQUARES] += slope * slope
        step = rate * slope / np.sqrt(_DAMPING + weights.notes[entry, SQUARES])
        weights.weight[entry] += step
    gradient.size[0] = 0
