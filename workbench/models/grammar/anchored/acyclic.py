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
    candidates = np.empty(len(edges), np.int64)
    rank = np.empty(len(edges))
    count = 0
    first = 0
    while first < len(edges):
        stop = first + 1
        while stop < len(edges) and _are_unaries_of_one_span(forest, first, stop):
            stop += 1
        for edge in range(first, stop):
            candidates[edge - first] = edge
            rank[edge - first] = -posteriors[edge]
        size = stop - first
        if is_unary(edges, first):
            _sort(candidates[:size], rank)
            size = _drop_cycles(forest, candidates[:size], is_reached)
            _find_heights(forest, candidates[:size], rank)
            _sort(candidates[:size], rank)
        for index in range(size):
            edge = candidates[index]
            has_children = is_built[edges[edge, LEFT]] and is_built[edges[edge, RIGHT]]
            if posteriors[edge] > least and has_children:
                is_built[edges[edge, PARENT]] = True
                order[count] = edge
                count += 1
        first = stop

    is_used = np.zeros(len(forest.items) + 1, np.bool_)
    is_used[forest.root] = True
    first = count
    for index in range(count - 1, -1, -1):
        edge = order[index]
        if is_used[edges[edge, PARENT]]:
            is_used[edges[edge, LEFT]] = is_used[edges[edge, RIGHT]] = True
            first -= 1
            order[first] = edge
    return order[first:count]


@helper
def _are_unaries_of_one_span(forest: Forest, one: int, other: int) -> bool:
    if not (is_unary(forest.edges, one) and is_unary(forest.edges, other)):
        return False
    first = forest.items[forest.edges[one, PARENT]]
    second = forest.items[forest.edges[other, PARENT]]
    return bool(first[START] == second[START] and first[END] == second[END])


@helper
def _sort(edges: Ints, rank: Floats) -> None:
    """An insertion sort, which keeps the order of ties. A span has few unary edges."""
    for last in range(1, len(edges)):
        index = last
        while index and rank[index - 1] > rank[index]:
            rank[index - 1], rank[index] = rank[index], rank[index - 1]
            edges[index - 1], edges[index] = edges[index], edges[index - 1]
            index -= 1


@helper
def _drop_cycles(forest: Forest, unaries: Ints, is_reached: NDArray[np.bool_]) -> int:
    """Each edge in turn is kept unless its parent is already below its child.

    The kept edges move to the front, and their number is given.
    """
    edges = forest.edges
    count = 0
    for index in range(len(unaries)):
        edge = unaries[index]
        is_reached[edges[edge, RIGHT]] = True
        grown = True
        while grown:
            grown = False
            for other in unaries[:count]:
                if is_reached[edges[other, PARENT]] and not is_reached[edges[other, RIGHT]]:
                    is_reached[edges[other, RIGHT]] = grown = True
        closes_a_cycle = is_reached[edges[edge, PARENT]]
        for other in unaries[: index + 1]:
            is_reached[edges[other, RIGHT]] = False
        if not closes_a_cycle:
            unaries[index] = unaries[count]
            unaries[count] = edge
            count += 1
    return count


@helper
def _find_heights(forest: Forest, unaries: Ints, height: Floats) -> None:
    """An edge's height is the length of the longest chain of the others below it."""
    edges = forest.edges
    for index in range(len(unaries)):
        height[index] = 0
    raised = True
    while raised:
        raised = False
        for upper in range(len(unaries)):
            for lower in range(len(unaries)):
                is_below = edges[unaries[lower], PARENT] == edges[unaries[upper], RIGHT]
                if is_below and height[upper] <= height[lower]:
                    height[upper] = height[lower] + 1
                    raised = True
