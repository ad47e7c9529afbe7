"""Making a forest acyclic. Learned weights may be positive, and a cycle would then never end."""

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import END, LEFT, NONE, PARENT, RIGHT, START, Forest, is_unary
from workbench.chart.rules import Floats, Ints


@kernel
def acyclic_edges(forest: Forest, posteriors: Floats, least: float) -> Ints:
    """The edges with posteriors over `least` that are in some tree, each after its children's.

    Of the unary edges in a cycle, the least likely goes.
    """
    edges = forest.edges
    is_built = np.zeros(len(forest.items) + 1, np.bool_)
    is_built[NONE] = True
    is_reached = np.zeros(len(forest.items), np.bool_)
    order = np.empty(len(edges), np.int64)
    count = 0
    first = 0
    while first < len(edges):
        stop = first + 1
        candidates = np.arange(first, stop)
        if is_unary(edges, first):
            while stop < len(edges) and is_unary(edges, stop) and _same_span(forest, first, stop):
                stop += 1
            likeliest = first + np.argsort(-posteriors[first:stop], kind="mergesort")
            candidates = _children_first(forest, _without_cycles(forest, likeliest, is_reached))
        for edge in candidates:
            has_children = is_built[edges[edge, LEFT]] and is_built[edges[edge, RIGHT]]
            if posteriors[edge] > least and has_children:
                is_built[edges[edge, PARENT]] = True
                order[count] = edge
                count += 1
        first = stop

    is_used = np.zeros(len(forest.items) + 1, np.bool_)
    is_used[forest.root] = True
    for edge in order[:count][::-1]:
        if is_used[edges[edge, PARENT]]:
            is_used[edges[edge, LEFT]] = is_used[edges[edge, RIGHT]] = True
    return order[:count][is_used[edges[order[:count], PARENT]]]


@helper
def _same_span(forest: Forest, one: int, other: int) -> bool:
    first = forest.items[forest.edges[one, PARENT]]
    second = forest.items[forest.edges[other, PARENT]]
    return bool(first[START] == second[START] and first[END] == second[END])


@kernel
def _without_cycles(forest: Forest, unaries: Ints, is_reached: NDArray[np.bool_]) -> Ints:
    """Each edge in turn is kept unless its parent is already below its child."""
    edges = forest.edges
    kept = np.empty_like(unaries)
    count = 0
    for edge in unaries:
        is_reached[edges[edge, RIGHT]] = True
        grown = True
        while grown:
            grown = False
            for other in kept[:count]:
                if is_reached[edges[other, PARENT]] and not is_reached[edges[other, RIGHT]]:
                    is_reached[edges[other, RIGHT]] = grown = True
        if not is_reached[edges[edge, PARENT]]:
            kept[count] = edge
            count += 1
        for other in unaries:
            is_reached[edges[other, RIGHT]] = False
    return kept[:count]


@kernel
def _children_first(forest: Forest, unaries: Ints) -> Ints:
    edges = forest.edges
    height = np.zeros(len(unaries), np.int64)
    raised = True
    while raised:
        raised = False
        for upper in range(len(unaries)):
            for lower in range(len(unaries)):
                is_below = edges[unaries[lower], PARENT] == edges[unaries[upper], RIGHT]
                if is_below and height[upper] <= height[lower]:
                    height[upper] = height[lower] + 1
                    raised = True
    return unaries[np.argsort(height, kind="mergesort")]
