"""Inside-outside over a forest, in a grammar whose symbols split the forest's.

An item has a vector of scores, one for each subsymbol of its symbol. Scaling is as in
inside_outside.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import allocating, helper, kernel
from workbench.chart.forests.fine_rules import (
    Items,
    Refinement,
    fetch_rule,
    has_children,
    pull_up,
    push_down,
)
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
    is_unary,
)
from workbench.chart.lanes import (
    LANES,
    add,
    first_aligned,
    greater,
    greatest,
    load,
    maximum,
    multiply,
    splat,
    store,
    where_greater,
)
from workbench.chart.rules import Floats, Scores, Words
from workbench.chart.sums.inside_outside import NEGLIGIBLE, ZERO

_ONE = np.float32(1)
_DEAD_SCALE = -1e30
EXACT = 1e-8  # as a precision
_MOST_CLOSURE_ITERATIONS = 2000


class Sums(NamedTuple):
    of_edges: Floats  # expected counts
    log_probability: float  # of all the forest's trees together


class _Chart(NamedTuple):
    items: Items
    scale: Floats  # [items + 1]
    factor: Scores  # [edges] the children's scales over the parent's
    inside: Scores
    outside: Scores
    last_added: Scores  # what the last round of unary rules added
    next_added: Scores
    is_growing: NDArray[np.bool_]  # [items] whether that was enough to pass on
    precision: np.float32


class _Span(NamedTuple):
    first_edge: int
    first_unary: int
    stop_edge: int
    first_item: int
    stop_item: int


def log_probability(grammar: Refinement, words: Words, forest: Forest) -> float:
    return refined_sums(grammar, forest, words, EXACT).log_probability


@kernel
def refined_sums(grammar: Refinement, forest: Forest, words: Words, precision: float) -> Sums:
    """Unary chains are summed until they add a smaller share than the precision."""
    of_edges = np.zeros(len(forest.edges))
    if forest.root == NONE:
        return Sums(of_edges, -np.inf)
    items = _lay_out(grammar, forest)
    length = items.offset[NONE] + LANES
    scores = np.zeros(4 * length + LANES, np.float32)
    scores = scores[first_aligned(scores) :]
    chart = _Chart(
        items,
        np.zeros(len(items.size)),
        np.empty(len(forest.edges), np.float32),
        scores[:length],
        scores[length : 2 * length],
        scores[2 * length : 3 * length],
        scores[3 * length : 4 * length],
        np.zeros(len(items.size), np.bool_),
        np.float32(precision),
    )
    chart.inside[items.offset[NONE]] = chart.last_added[items.offset[NONE]] = 1
    spans = _spans(forest)
    for span in spans:
        _inside(grammar, forest, words, chart, span)
    root = items.offset[forest.root]
    if items.size[forest.root] == 0 or chart.inside[root] == 0:
        return Sums(of_edges, -np.inf)
    chart.outside[root] = 1 / chart.inside[root]
    for span in spans[::-1]:
        _outside(grammar, forest, words, chart, span, of_edges)
    log_sum = chart.scale[forest.root] + np.log(np.float64(chart.inside[root]))
    return Sums(of_edges, log_sum)


@allocating
def _lay_out(grammar: Refinement, forest: Forest) -> Items:
    """An item that is no edge's parent has no scores."""
    count = len(forest.items)
    size = np.zeros(count + 1, np.int64)
    for edge in range(len(forest.edges)):
        parent = forest.edges[edge, PARENT]
        size[parent] = grammar.size[forest.items[parent, SYMBOL]]
    size[NONE] = 1
    offset = np.zeros(count + 1, np.int64)
    for item in range(count):
        offset[item + 1] = offset[item] + (size[item] + LANES - 1) // LANES * LANES
    return Items(offset, size)


@allocating
def _spans(forest: Forest) -> list[_Span]:
    """Those that have an edge."""
    items = forest.items
    edges = forest.edges
    spans = []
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
            first_unary += not is_unary(edges, edge)
            edge += 1
        if edge > first_edge:
            spans.append(_Span(first_edge, first_unary, edge, first_item, item))
    return spans


@helper
def _vectors(chart: _Chart, first_item: int, stop_item: int) -> range:
    return range(chart.items.offset[first_item] // LANES, chart.items.offset[stop_item] // LANES)


@helper
def _word_scores(
    grammar: Refinement, forest: Forest, words: Words, chart: _Chart, item: int, scale: float
) -> None:
    """Put a tag's inside scores in `last_added`."""
    start = forest.items[item, START]
    for vector in _vectors(chart, item, item + 1):
        store(chart.last_added, vector, splat(ZERO))
    for entry in range(words.first_tag[start], words.first_tag[start + 1]):
        if grammar.coarse[words.tag[entry]] == forest.items[item, SYMBOL]:
            slot = chart.items.offset[item] + grammar.subsymbol[words.tag[entry]]
            chart.last_added[slot] += np.exp(np.float32(words.weight[entry] - scale))


@helper
def _inside(grammar: Refinement, forest: Forest, words: Words, chart: _Chart, span: _Span) -> None:
    edges = forest.edges
    items = chart.items
    start = forest.items[span.first_item, START]
    own_edges = range(span.first_edge, span.first_unary)
    scale = _DEAD_SCALE
    if forest.items[span.first_item, END] == start + 1:
        for entry in range(words.first_tag[start], words.first_tag[start + 1]):
            scale = max(scale, words.weight[entry])
        for edge in own_edges:
            tag = edges[edge, PARENT]
            _word_scores(grammar, forest, words, chart, tag, scale)
            for vector in _vectors(chart, tag, tag + 1):
                store(chart.inside, vector, load(chart.last_added, vector))
    else:
        for edge in own_edges:
            fetch_rule(grammar, edges[edge, RULE])
            if has_children(items, edges[edge]):
                scale = max(scale, chart.scale[edges[edge, LEFT]] + chart.scale[edges[edge, RIGHT]])
        for edge in own_edges:
            children = chart.scale[edges[edge, LEFT]] + chart.scale[edges[edge, RIGHT]]
            chart.factor[edge] = np.exp(np.float32(children - scale))
            pull_up(grammar, items, edges[edge], chart.factor[edge], chart.inside, chart.inside)
    _close_unaries(grammar, forest, chart, span, chart.inside, chart.scale[:0])

    most = splat(ZERO)
    for vector in _vectors(chart, span.first_item, span.stop_item):
        most = maximum(most, load(chart.inside, vector))
    best = max(greatest(most), np.float32(1e-37))
    for vector in _vectors(chart, span.first_item, span.stop_item):
        scores = multiply(load(chart.inside, vector), splat(_ONE / best))
        store(chart.inside, vector, where_greater(scores, splat(NEGLIGIBLE), scores, splat(ZERO)))
    for edge in own_edges:
        chart.factor[edge] /= best
    for item in range(span.first_item, span.stop_item):
        chart.scale[item] = scale + np.log(np.float64(best)) if greatest(most) else _DEAD_SCALE


@helper
def _outside(
    grammar: Refinement,
    forest: Forest,
    words: Words,
    chart: _Chart,
    span: _Span,
    posteriors: Floats,
) -> None:
    edges = forest.edges
    items = chart.items
    scale = chart.scale[span.first_item]
    if scale <= _DEAD_SCALE:
        return
    for vector in _vectors(chart, span.first_item, span.stop_item):
        store(chart.outside, vector, _where_alive(chart, vector, chart.outside))
    _close_unaries(grammar, forest, chart, span, chart.outside, posteriors)
    for edge in range(span.first_edge, span.first_unary):
        if edges[edge, RIGHT] == NONE:
            tag = edges[edge, PARENT]
            _word_scores(grammar, forest, words, chart, tag, scale)
            for slot in range(items.offset[tag], items.offset[tag + 1]):
                posteriors[edge] += chart.last_added[slot] * chart.outside[slot]
        else:
            factor = chart.factor[edge]
            posteriors[edge] = push_down(
                grammar, items, edges[edge], factor, chart.inside, chart.outside, chart.outside
            )


@helper
def _where_alive(chart: _Chart, vector: int, scores: Scores) -> Scores:
    return where_greater(load(chart.inside, vector), splat(ZERO), load(scores, vector), splat(ZERO))


@helper
def _close_unaries(
    grammar: Refinement,
    forest: Forest,
    chart: _Chart,
    span: _Span,
    scores: Scores,
    posteriors: Floats,
) -> None:
    """Add chains of one unary rule, then of two, until what they add is too little to matter.

    Works on inside scores if `posteriors` is empty, and else on outside ones.
    """
    if span.first_unary == span.stop_edge:
        return
    is_upward = len(posteriors) == 0
    for vector in _vectors(chart, span.first_item, span.stop_item):
        store(chart.last_added, vector, load(scores, vector))
    for item in range(span.first_item, span.stop_item):
        chart.is_growing[item] = True
    for _ in range(_MOST_CLOSURE_ITERATIONS):
        is_idle = True
        for number in range(span.first_unary, span.stop_edge):
            edge = forest.edges[number]
            if not chart.is_growing[edge[RIGHT if is_upward else PARENT]]:
                continue
            is_idle = False
            if is_upward:
                pull_up(grammar, chart.items, edge, _ONE, chart.last_added, chart.next_added)
            else:
                posteriors[number] += push_down(
                    grammar,
                    chart.items,
                    edge,
                    _ONE,
                    chart.inside,
                    chart.last_added,
                    chart.next_added,
                )
        if is_idle:
            return
        for item in range(span.first_item, span.stop_item):
            growing = 0
            for vector in _vectors(chart, item, item + 1):
                added = load(chart.next_added, vector)
                if not is_upward:
                    added = _where_alive(chart, vector, chart.next_added)
                growing |= greater(added, multiply(splat(chart.precision), load(scores, vector)))
                store(scores, vector, add(load(scores, vector), added))
                store(chart.last_added, vector, added)
                store(chart.next_added, vector, splat(ZERO))
            chart.is_growing[item] = growing != 0
