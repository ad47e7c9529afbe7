"""Choosing a tree from a forest's posteriors."""

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.forest import END, LEFT, NONE, PARENT, RIGHT, START, Forest
from workbench.chart.rules import Ints

Floats = NDArray[np.float64]


@kernel
def best_edges(forest: Forest, weights: Floats) -> tuple[Floats, Ints]:
    """Each item's best sum of edge weights, which must not be positive, and the edge that gives it.

    With log posteriors for weights, this is max-rule-product (Petrov and Klein 2007).
    """
    items, edges = forest.items, forest.edges
    scores, best = np.full(len(items) + 1, -np.inf), np.full(len(items), NONE, np.int64)
    scores[NONE], first = 0, 0
    while first < len(edges):
        stop, start, end = (
            first,
            items[edges[first, PARENT], START],
            items[edges[first, PARENT], END],
        )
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
                    scores[edges[edge, PARENT]], best[edges[edge, PARENT]] = score, edge
                    improved = True
        first = stop
    return scores, best


@kernel
def best_bracketing(gains: Floats) -> Ints:
    """[spans, 2] spans that do not cross and have the greatest sum of gains (Goodman 1996).

    `gains` is [length, length + 1], by start and end. Parents come first.
    """
    length = len(gains)
    best, splits = gains.copy(), np.zeros(gains.shape, np.int64)
    for width in range(2, length + 1):
        for start in range(length - width + 1):
            end, most = start + width, -1.0
            for split in range(start + 1, end):
                if best[start, split] + best[split, end] > most:
                    most, splits[start, end] = best[start, split] + best[split, end], split
            best[start, end] += most
    spans, pending = np.empty((2 * length - 1, 2), np.int64), [(0, length)]
    for index in range(len(spans)):
        start, end = pending.pop()
        spans[index, 0], spans[index, 1] = start, end
        if end > start + 1:
            pending.append((splits[start, end], end))
            pending.append((start, splits[start, end]))
    return spans
