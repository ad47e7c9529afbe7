"""Choosing a tree from a forest's posteriors."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.forests.forest import END, LEFT, NONE, PARENT, RIGHT, START, SYMBOL, Forest
from workbench.chart.rules import Floats, Ints

Span = tuple[int, int]  # a start and an end


@kernel
def best_edges(forest: Forest, weights: Floats) -> tuple[Floats, Ints]:
    """Each item's best sum of edge weights, which must not be positive, and the edge that gives it.

    With log posteriors for weights, this is max-rule-product (Petrov and Klein 2007).
    """
    items = forest.items
    edges = forest.edges
    scores = np.full(len(items) + 1, -np.inf)
    best = np.full(len(items), NONE, np.int64)
    scores[NONE] = 0
    first = 0
    while first < len(edges):
        stop = first
        start = items[edges[first, PARENT], START]
        end = items[edges[first, PARENT], END]
        while (
            stop < len(edges)
            and items[edges[stop, PARENT], START] == start
            and items[edges[stop, PARENT], END] == end
        ):
            stop += 1
        improved = True
        while improved:  # unary edges may need several rounds
            improved = False
            for edge in range(first, stop):
                score = weights[edge] + scores[edges[edge, LEFT]] + scores[edges[edge, RIGHT]]
                if score > scores[edges[edge, PARENT]]:
                    scores[edges[edge, PARENT]] = score
                    best[edges[edge, PARENT]] = edge
                    improved = True
        first = stop
    return scores, best


@kernel
def tree_nodes(forest: Forest, best_edge: Ints) -> Ints:
    """[nodes, 2] each one's symbol and number of children, parents first."""
    nodes = []
    pending = [forest.root]
    while pending:
        item = pending.pop()
        child_count = 0
        for side in (RIGHT, LEFT):
            if forest.edges[best_edge[item], side] != NONE:
                pending.append(forest.edges[best_edge[item], side])
                child_count += 1
        nodes.append((np.int64(forest.items[item, SYMBOL]), child_count))
    return np.array(nodes)


@kernel
def best_bracketing(gains: Floats) -> Ints:
    """[spans, 2] spans that do not cross and have the greatest sum of gains (Goodman 1996).

    `gains` is [length, length + 1], by start and end. Parents come first.
    """
    length = len(gains)
    best = gains.copy()
    splits = np.zeros(gains.shape, np.int64)
    for width in range(2, length + 1):
        for start in range(length - width + 1):
            end = start + width
            most = -1.0
            for split in range(start + 1, end):
                if best[start, split] + best[split, end] > most:
                    most = best[start, split] + best[split, end]
                    splits[start, end] = split
            best[start, end] += most
    spans = np.empty((2 * length - 1, 2), np.int64)
    pending = [(0, length)]
    for index in range(len(spans)):
        start, end = pending.pop()
        spans[index, 0] = start
        spans[index, 1] = end
        if end > start + 1:
            pending.append((splits[start, end], end))
            pending.append((start, splits[start, end]))
    return spans


def max_brackets(gains: NDArray[np.floating], starts: Ints, ends: Ints, length: int) -> Ints:
    """The indices of those among some spans that make the tree with the greatest sum of gains."""
    table = np.zeros((length, length + 1))
    table[starts, ends] = np.maximum(gains, 0)
    is_chosen = np.zeros(table.shape, bool)
    is_chosen[*best_bracketing(table).T] = True
    return np.flatnonzero(is_chosen[starts, ends] & (gains > 0))


def _any_cross(spans: list[Span]) -> bool:
    open_ends: list[int] = []
    for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
        while open_ends and open_ends[-1] <= start:
            open_ends.pop()
        if open_ends and open_ends[-1] < end:
            return True
        open_ends.append(end)
    return False


def best_spans(gains: Mapping[Span, float], length: int) -> list[Span]:
    spans = list(gains)
    if not _any_cross(spans):  # which is usual
        return [span for span in spans if gains[span] > 0]
    starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
    chosen = max_brackets(np.array(list(gains.values())), starts, ends, length)
    return [spans[index] for index in chosen.tolist()]
