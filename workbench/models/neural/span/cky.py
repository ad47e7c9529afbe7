"""Dynamic programs over the scores of one sentence's labelled spans.

`scores` is [spans, chains], with the spans in the order of `span_row`. A tree is any set of spans
that do not cross, each with one chain, and its score is the sum of theirs.

Binarizing would give a flat phrase many derivations. So sums run over this grammar, which gives
each tree one:

    child    -> word | bracket word | bracket several
    several  -> child children
    children -> child | several
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.decoding import max_brackets
from workbench.chart.rules import Floats, Ints

SpanScores = NDArray[np.float32]

_NEGLIGIBLE = -20.0  # in logs, against the greatest term of a sum


class SpanChart(NamedTuple):
    """[length, length + 1] by start and end: the log of a sum, or the greatest score."""

    bracket: Floats
    child: Floats
    several: Floats
    children: Floats

    @property
    def of_sentence(self) -> float:
        return self.children.item(0, -1)


@helper
def span_row(start: int, end: int) -> int:
    return end * (end - 1) // 2 + start


def span_count(length: int) -> int:
    return length * (length + 1) // 2


@lru_cache(maxsize=64)
def span_ends(length: int) -> tuple[Ints, Ints]:
    """The start and the end of the span in each row."""
    last, start = np.tril_indices(length)
    return start, last + 1


@helper
def _total(terms: NDArray[np.floating], count: int, is_greatest: bool) -> float:
    """The log-sum, or the maximum, of the first `count` terms."""
    greatest = -np.inf
    for index in range(count):
        greatest = max(greatest, terms[index])
    if is_greatest or greatest == -np.inf:
        return greatest
    total = 0.0
    for index in range(count):
        if terms[index] - greatest > _NEGLIGIBLE:
            total += math.exp(terms[index] - greatest)
    return greatest + math.log(total)


@helper
def _either(one: float, other: float, is_greatest: bool) -> float:
    return max(one, other) if is_greatest else np.logaddexp(one, other)


@kernel
def inside(scores: SpanScores, length: int, is_greatest: bool) -> SpanChart:
    shape = length, length + 1
    chart = SpanChart(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape))
    terms = np.empty(length)
    for end in range(1, length + 1):
        for start in range(end - 1, -1, -1):
            bracket = _total(scores[span_row(start, end)], scores.shape[1], is_greatest)
            for split in range(start + 1, end):
                terms[split - start - 1] = chart.child[start, split] + chart.children[split, end]
            several = _total(terms, end - start - 1, is_greatest)
            child = _either(0.0, bracket, is_greatest) if end == start + 1 else bracket + several
            chart.bracket[start, end] = bracket
            chart.several[start, end] = several
            chart.child[start, end] = child
            chart.children[start, end] = _either(child, several, is_greatest)
    return chart


@kernel
def _span_marginals(chart: SpanChart) -> Floats:
    """[spans] the probability of some bracket. Each item hands its own down to its parts."""
    length = len(chart.child)
    of_child = np.zeros(chart.child.shape)
    of_children = np.zeros(chart.child.shape)
    of_children[0, length] = 1.0
    found = np.zeros(length * (length + 1) // 2)
    for end in range(length, 0, -1):
        for start in range(end):
            share = math.exp(chart.child[start, end] - chart.children[start, end])
            as_child = of_child[start, end] + of_children[start, end] * share
            if end == start + 1:
                is_bracketed = math.exp(chart.bracket[start, end] - chart.child[start, end])
                found[span_row(start, end)] = as_child * is_bracketed
                continue
            found[span_row(start, end)] = as_child
            as_several = as_child + of_children[start, end] * (1 - share)
            for split in range(start + 1, end if as_several > 1e-10 else 0):
                term = chart.child[start, split] + chart.children[split, end]
                part = as_several * math.exp(term - chart.several[start, end])
                of_child[start, split] += part
                of_children[split, end] += part
    return found


class Marginals(NamedTuple):
    rows: Ints  # of the spans that are likely enough
    of_chains: Floats  # [rows, chains]
    log_partition: float


def marginals(scores: SpanScores, length: int, least: float) -> Marginals:
    chart = inside(scores, length, False)
    of_spans = _span_marginals(chart)
    rows = np.flatnonzero(of_spans > least)
    chosen = scores[rows].astype(float)
    odds = np.exp(chosen - chosen.max(1, keepdims=True))
    return Marginals(rows, odds * (of_spans[rows] / odds.sum(1))[:, None], chart.of_sentence)


def viterbi(scores: SpanScores, length: int) -> tuple[Ints, Ints]:
    """The rows of the best tree's spans, and their chains."""
    chains = scores.argmax(1)
    rows = max_brackets(scores[np.arange(len(scores)), chains], *span_ends(length), length)
    return rows, chains[rows]
