"""Inside-outside over a forest, in a grammar whose symbols split the forest's.

An item has a vector of scores, one for each subsymbol of its symbol. Scaling is as in
inside_outside.py. A unary rule is treated as a binary one whose left child is the constant 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import (
    END,
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    RULE,
    START,
    SYMBOL,
    Forest,
)
from workbench.chart.forests.tensors import pull_up, push_down
from workbench.chart.lanes import LANES
from workbench.chart.rules import Indices, Ints, Scores, Words
from workbench.chart.sums.inside_outside import NEGLIGIBLE, ZERO

_CONVERGED = np.float32(1e-8)
_MOST_CLOSURE_ITERATIONS = 2000


class Refinement(NamedTuple):
    """The fine rules of each coarse rule: a list if `subsymbols` has any, or else a tensor."""

    size: Ints  # [coarse symbols] the number of subsymbols
    coarse: Ints  # [fine symbols]
    subsymbol: Ints  # [fine symbols]
    first: Ints  # [coarse rules + 1] in the list; or, for tensors, in vectors
    subsymbols: Indices  # [fine rules, 3] of the parent, the left child and the right child
    probability: Scores


class _Chart(NamedTuple):
    offset: Ints  # [items + 1] in vectors; the last entry, which NONE indexes, is the constant 1
    size: Ints  # [items + 1]
    scale: NDArray[np.float64]  # [items + 1]
    inside: Scores
    outside: Scores
    last_added: Scores  # what the last round of unary rules added
    next_added: Scores


@kernel
def edge_posteriors(
    grammar: Refinement, forest: Forest, words: Words
) -> tuple[NDArray[np.float64], float]:
    """Each edge's expected count, and the log probability of all the forest's trees together."""
    items = forest.items
    edges = forest.edges
    posteriors = np.zeros(len(edges))
    if forest.root == NONE:
        return posteriors, -np.inf
    offset = np.zeros(len(items) + 1, np.int64)
    size = np.zeros(len(items) + 1, np.int64)
    for edge in range(len(edges)):
        size[edges[edge, PARENT]] = grammar.size[items[edges[edge, PARENT], SYMBOL]]
    size[NONE] = 1
    vectors = 0
    for item in range(len(items) + 1):
        offset[item] = vectors
        vectors += (size[item] + LANES - 1) // LANES
    buffers = np.zeros((4, vectors * LANES), np.float32)
    chart = _Chart(
        offset, size, np.zeros(len(items) + 1), buffers[0], buffers[1], buffers[2], buffers[3]
    )
    chart.inside[offset[NONE] * LANES] = chart.last_added[offset[NONE] * LANES] = 1
    spans = _spans(forest)
    for span in spans:
        _inside(grammar, forest, words, chart, span)
    root = offset[forest.root] * LANES
    if size[forest.root] == 0 or chart.inside[root] == 0:
        return posteriors, -np.inf
    chart.outside[root] = 1 / chart.inside[root]
    for span in spans[::-1]:
        _outside(grammar, forest, words, chart, span, posteriors)
    return posteriors, chart.scale[forest.root] + np.log(np.float64(chart.inside[root]))


def log_probability(grammar: Refinement, words: Words, forest: Forest) -> float:
    return edge_posteriors(grammar, forest, words)[1]


@kernel
def _spans(forest: Forest) -> Ints:
    """[spans, 5] the first edge, first unary edge and end of edges; the first and end of items."""
    items = forest.items
    edges = forest.edges
    spans = np.empty((len(items), 5), np.int64)
    count = 0
    edge = 0
    item = 0
    while item < len(items):
        first_edge = edge
        first_item = item
        while (
            item < len(items)
            and items[item, START] == items[first_item, START]
            and items[item, END] == items[first_item, END]
        ):
            item += 1
        first_unary = edge
        while edge < len(edges) and edges[edge, PARENT] < item:
            first_unary += edges[edge, LEFT] != NONE or edges[edge, RIGHT] == NONE
            edge += 1
        for column, value in enumerate((first_edge, first_unary, edge, first_item, item)):
            spans[count, column] = value
        count += edge > first_edge
    return spans[:count]


@helper
def _up(
    grammar: Refinement,
    chart: _Chart,
    edge: NDArray[np.int32],
    factor: np.float32,
    source: Scores,
    target: Scores,
) -> None:
    """Add an edge's inside scores, with the children's from `source`, to its parent's."""
    parent = edge[PARENT]
    left = edge[LEFT]
    right = edge[RIGHT]
    rule = edge[RULE]
    if chart.size[left] == 0 or chart.size[right] == 0:
        return
    above = target[chart.offset[parent] * LANES :]
    lefts = source[chart.offset[left] * LANES :]
    rights = source[chart.offset[right] * LANES :]
    if len(grammar.subsymbols) == 0:
        sizes = chart.size[parent], chart.size[left], chart.size[right]
        pull_up(grammar.probability, grammar.first[rule], sizes, factor, lefts, rights, above)
        return
    for fine in range(np.uint64(grammar.first[rule]), np.uint64(grammar.first[rule + 1])):
        children = lefts[grammar.subsymbols[fine, 1]] * rights[grammar.subsymbols[fine, 2]]
        above[grammar.subsymbols[fine, 0]] += factor * grammar.probability[fine] * children


@helper
def _down(
    grammar: Refinement,
    chart: _Chart,
    edge: NDArray[np.int32],
    factor: np.float32,
    source: Scores,
    target: Scores,
) -> float:
    """Pass the parent's outside scores in `source` to the children. Gives the edge's share."""
    parent = edge[PARENT]
    left = edge[LEFT]
    right = edge[RIGHT]
    rule = edge[RULE]
    if chart.size[left] == 0 or chart.size[right] == 0:
        return 0.0
    above = source[chart.offset[parent] * LANES :]
    at_left = chart.offset[left] * LANES
    at_right = chart.offset[right] * LANES
    lefts = chart.inside[at_left:]
    rights = chart.inside[at_right:]
    to_left = target[at_left:]
    to_right = target[at_right:]
    if len(grammar.subsymbols) == 0:
        sizes = chart.size[parent], chart.size[left], chart.size[right]
        first = grammar.first[rule]
        return push_down(
            grammar.probability, first, sizes, factor, above, lefts, rights, to_left, to_right
        )
    share = 0.0
    for fine in range(np.uint64(grammar.first[rule]), np.uint64(grammar.first[rule + 1])):
        one = grammar.subsymbols[fine, 1]
        other = grammar.subsymbols[fine, 2]
        weight = factor * grammar.probability[fine] * above[grammar.subsymbols[fine, 0]]
        to_left[one] += weight * rights[other]
        to_right[other] += weight * lefts[one]
        share += weight * lefts[one] * rights[other]
    return share


@helper
def _word(
    grammar: Refinement,
    forest: Forest,
    words: Words,
    chart: _Chart,
    item: int,
    scale: float,
    going_up: bool,
) -> float:
    """Add a tag's inside scores; or, on the way down, give the share of its word's edge."""
    start = forest.items[item, START]
    share = 0.0
    for entry in range(words.first_tag[start], words.first_tag[start + 1]):
        if grammar.coarse[words.tag[entry]] == forest.items[item, SYMBOL]:
            index = chart.offset[item] * LANES + grammar.subsymbol[words.tag[entry]]
            score = np.exp(np.float32(words.weight[entry] - scale))
            if going_up:
                chart.inside[index] += score
            share += score * chart.outside[index]
    return share


@helper
def _close_unaries(
    grammar: Refinement,
    forest: Forest,
    chart: _Chart,
    span: Ints,
    scores: Scores,
    posteriors: NDArray[np.float64],
) -> None:
    """Add chains of one unary rule, then of two, until what they add is lost in rounding.

    Works on inside scores if `posteriors` is empty, and else on outside ones.
    """
    slots = range(chart.offset[span[3]] * LANES, chart.offset[span[4]] * LANES)
    for slot in slots:
        chart.last_added[slot] = scores[slot]
    for _ in range(_MOST_CLOSURE_ITERATIONS):
        for edge in range(span[1], span[2]):
            if len(posteriors):
                posteriors[edge] += _down(
                    grammar,
                    chart,
                    forest.edges[edge],
                    np.float32(1),
                    chart.last_added,
                    chart.next_added,
                )
            else:
                _up(
                    grammar,
                    chart,
                    forest.edges[edge],
                    np.float32(1),
                    chart.last_added,
                    chart.next_added,
                )
        matters = False
        for slot in slots:
            added = (
                chart.next_added[slot] if len(posteriors) == 0 or chart.inside[slot] > 0 else ZERO
            )
            matters |= added > _CONVERGED * scores[slot]
            scores[slot] += added
            chart.last_added[slot] = added
            chart.next_added[slot] = ZERO
        if not matters:
            return


@helper
def _inside(grammar: Refinement, forest: Forest, words: Words, chart: _Chart, span: Ints) -> None:
    edges = forest.edges
    start = forest.items[span[3], START]
    scale = -1e30
    if forest.items[span[3], END] == start + 1:
        for entry in range(words.first_tag[start], words.first_tag[start + 1]):
            scale = max(scale, words.weight[entry])
        for edge in range(span[0], span[1]):
            _word(grammar, forest, words, chart, edges[edge, PARENT], scale, True)
    else:
        for edge in range(span[0], span[1]):
            if chart.size[edges[edge, LEFT]] and chart.size[edges[edge, RIGHT]]:
                scale = max(scale, chart.scale[edges[edge, LEFT]] + chart.scale[edges[edge, RIGHT]])
        for edge in range(span[0], span[1]):
            children = chart.scale[edges[edge, LEFT]] + chart.scale[edges[edge, RIGHT]]
            _up(
                grammar,
                chart,
                edges[edge],
                np.exp(np.float32(children - scale)),
                chart.inside,
                chart.inside,
            )
    if span[1] < span[2]:
        _close_unaries(grammar, forest, chart, span, chart.inside, chart.scale[:0])
    scores = chart.inside[chart.offset[span[3]] * LANES : chart.offset[span[4]] * LANES]
    best = ZERO
    for slot in range(len(scores)):
        best = max(best, scores[slot])
    for slot in range(len(scores)):
        scores[slot] = scores[slot] / best if scores[slot] > best * NEGLIGIBLE else ZERO
    for item in range(span[3], span[4]):
        chart.scale[item] = scale + np.log(np.float64(best)) if best > 0 else -1e30


@helper
def _outside(
    grammar: Refinement,
    forest: Forest,
    words: Words,
    chart: _Chart,
    span: Ints,
    posteriors: NDArray[np.float64],
) -> None:
    edges = forest.edges
    scale = chart.scale[span[3]]
    if scale <= -1e30:
        return
    for slot in range(chart.offset[span[3]] * LANES, chart.offset[span[4]] * LANES):
        chart.outside[slot] = chart.outside[slot] if chart.inside[slot] > 0 else ZERO
    if span[1] < span[2]:
        _close_unaries(grammar, forest, chart, span, chart.outside, posteriors)
    for edge in range(span[0], span[1]):
        if edges[edge, RIGHT] == NONE:
            posteriors[edge] = _word(
                grammar, forest, words, chart, edges[edge, PARENT], scale, False
            )
        else:
            children = chart.scale[edges[edge, LEFT]] + chart.scale[edges[edge, RIGHT]]
            factor = np.exp(np.float32(children - scale))
            posteriors[edge] = _down(
                grammar, chart, edges[edge], factor, chart.outside, chart.outside
            )
