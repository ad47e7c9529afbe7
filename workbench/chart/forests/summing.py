"""Inside-outside over a forest of the grammar's own rules, and merging it into a coarser one."""

import numpy as np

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
    Edges,
    Forest,
    is_unary,
)
from workbench.chart.rules import Floats, Ints, Scores

# Sums are relative to the best subtree, so they grow with every word. Giving each word this loss
# keeps those of 500 words within the range of float64.
_DAMPING = 1.0
_CONVERGED = 1e-9
_MOST_CLOSURE_ITERATIONS = 2000


@kernel
def posteriors_from_losses(forest: Forest, losses: Scores) -> tuple[Floats, float]:
    """Each edge's expected count, and the log of all trees' probability over the best one's.

    A loss is how far the best subtree with the edge falls short of its parent's best.
    """
    edges = forest.edges
    weights = np.empty(len(edges))
    for edge in range(len(edges)):
        weights[edge] = np.exp(-losses[edge] - np.float32(_DAMPING * (edges[edge, RIGHT] == NONE)))
    inside = np.zeros(len(forest.items) + 1)
    outside = np.zeros(len(forest.items) + 1)
    passed = np.zeros(len(edges))
    inside[NONE] = 1
    first = 0
    while first < len(edges):
        stop = first
        while stop < len(edges) and is_unary(edges, stop):
            stop += 1
        _close(edges, weights, first, stop, inside, passed, RIGHT, PARENT)
        if stop < len(edges):
            children = inside[edges[stop, LEFT]] * inside[edges[stop, RIGHT]]
            inside[edges[stop, PARENT]] += weights[stop] * children
        first = stop + 1

    posteriors = np.zeros(len(edges))
    passed[:] = 0
    outside[forest.root] = 1 / inside[forest.root]
    stop = len(edges)
    while stop > 0:
        first = stop
        while first > 0 and is_unary(edges, first - 1):
            first -= 1
        _close(edges, weights, first, stop, outside, passed, PARENT, RIGHT)
        stop = first - 1
        if stop >= 0:
            above = weights[stop] * outside[edges[stop, PARENT]]
            outside[edges[stop, LEFT]] += above * inside[edges[stop, RIGHT]]
            outside[edges[stop, RIGHT]] += above * inside[edges[stop, LEFT]]
    for edge in range(len(edges)):
        children = inside[edges[edge, LEFT]] * inside[edges[edge, RIGHT]]
        posteriors[edge] = outside[edges[edge, PARENT]] * weights[edge] * children
    return posteriors, np.log(inside[forest.root]) + _DAMPING * forest.items[forest.root, END]


@helper
def _close(
    edges: Edges,
    weights: Floats,
    first: int,
    stop: int,
    scores: Floats,
    passed: Floats,
    source: int,
    target: int,
) -> None:
    """Pass scores along a span's unary edges, until what is new is lost in rounding."""
    for _ in range(_MOST_CLOSURE_ITERATIONS if stop > first else 0):
        matters = False
        for edge in range(first, stop):
            score = scores[edges[edge, source]]
            scores[edges[edge, target]] += weights[edge] * (score - passed[edge])
            matters |= score - passed[edge] > _CONVERGED * score
            passed[edge] = score
        if not matters:
            return


@kernel
def project_forest(
    forest: Forest, posteriors: Floats, coarse_symbol: Ints, coarse_rule: Ints
) -> tuple[Forest, Floats]:
    """Items and edges that differ only in annotations become one, and add their posteriors."""
    items = np.empty_like(forest.items)
    coarse_item = np.full(len(items) + 1, NONE, np.int32)
    latest = np.full(len(coarse_symbol), NONE, np.int32)
    item_count = 0
    for item in range(len(forest.items)):
        symbol = coarse_symbol[forest.items[item, SYMBOL]]
        start = forest.items[item, START]
        end = forest.items[item, END]
        known = latest[symbol]
        if known == NONE or items[known, START] != start or items[known, END] != end:
            known = latest[symbol] = item_count
            items[known, SYMBOL] = symbol
            items[known, START] = start
            items[known, END] = end
            item_count += 1
        coarse_item[item] = known

    edges = np.empty_like(forest.edges)
    sums = np.zeros(len(edges))
    size = 16
    while size < 2 * len(edges):
        size *= 2
    slots = np.full(size, NONE, np.int32)  # a hash table of edges
    edge_count = 0
    for edge in range(len(forest.edges)):
        parent = coarse_item[forest.edges[edge, PARENT]]
        left = coarse_item[forest.edges[edge, LEFT]]
        right = coarse_item[forest.edges[edge, RIGHT]]
        slot = (parent * 7919 + left * 104729 + right * 1299709) & (size - 1)
        while slots[slot] != NONE and not _joins(edges, slots[slot], parent, left, right):
            slot = (slot + 1) & (size - 1)
        if slots[slot] == NONE:
            slots[slot] = edge_count
            edges[edge_count, PARENT] = parent
            edges[edge_count, LEFT] = left
            edges[edge_count, RIGHT] = right
            edges[edge_count, RULE] = (
                NONE if right == NONE else coarse_rule[forest.edges[edge, RULE]]
            )
            edge_count += 1
        sums[slots[slot]] += posteriors[edge]
    root = np.int64(coarse_item[forest.root])
    return Forest(items[:item_count], edges[:edge_count], root), sums[:edge_count]


@helper
def _joins(edges: Edges, edge: int, parent: int, left: int, right: int) -> bool:
    return (
        edges[edge, PARENT] == parent and edges[edge, LEFT] == left and edges[edge, RIGHT] == right
    )
