"""The three losses, each as its gradient in the scores of one sentence's spans.

Most spans are plainly no phrase, and have no gradient to speak of. They are left out, so that the
backward pass is needed for only a few.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Floats, Ints
from workbench.models.neural.span import cky
from workbench.models.neural.span.cky import SpanScores

LEAST_PROBABILITY = 1e-3


class Labelled(NamedTuple):
    """A tree."""

    rows: Ints  # of its spans
    chains: Ints


class SparseGradient(NamedTuple):
    rows: Ints
    values: Floats  # [rows, chains]


def _less_gold(rows: Ints, expected: Floats, gold: Labelled) -> SparseGradient:
    both = np.union1d(rows, gold.rows)
    values = np.zeros((len(both), expected.shape[1]))
    values[np.searchsorted(both, rows)] = expected
    values[np.searchsorted(both, gold.rows), gold.chains] -= 1
    matters = np.abs(values).sum(1) > LEAST_PROBABILITY
    return SparseGradient(both[matters], values[matters])


def crf(scores: SpanScores, length: int, gold: Labelled) -> SparseGradient:
    """The gradient of minus the gold tree's log probability."""
    rows, expected, _ = cky.marginals(scores, length, LEAST_PROBABILITY)
    return _less_gold(rows, expected, gold)


def local(scores: SpanScores, length: int, gold: Labelled) -> SparseGradient:
    """The gradient of each span's softmax over the chains and no chain, whose score is 0."""
    least = np.log(LEAST_PROBABILITY / scores.shape[1])
    rows = np.flatnonzero(scores.max(1) > least)
    chosen = scores[rows].astype(float)
    greatest = np.maximum(chosen.max(1, keepdims=True), 0)
    odds = np.exp(chosen - greatest)
    return _less_gold(rows, odds / (odds.sum(1, keepdims=True) + np.exp(-greatest)), gold)


def most_violating(scores: SpanScores, length: int, gold: Labelled) -> Labelled:
    """The tree of the greatest score plus cost: the spans labelled otherwise than in gold.

    A gold span costs 1 if it is left out. Without that constant, it costs -1 with its own chain.
    """
    augmented = scores + 1
    augmented[gold.rows] -= 1
    augmented[gold.rows, gold.chains] -= 1
    return Labelled(*cky.viterbi(augmented, length))


def margin(scores: SpanScores, length: int, gold: Labelled) -> SparseGradient:
    """The gradient of the hinge loss (Stern, Andreas and Klein 2017)."""
    rows, chains = most_violating(scores, length, gold)
    chosen = np.zeros((len(rows), scores.shape[1]))
    chosen[np.arange(len(rows)), chains] = 1
    return _less_gold(rows, chosen, gold)


LOSSES: dict[str, Callable[[SpanScores, int, Labelled], SparseGradient]] = {
    "crf": crf,
    "margin": margin,
    "local": local,
}
