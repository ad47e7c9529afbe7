"""Passing scores along one edge of a forest, by the fine rules that refine its coarse one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.forests.forest import LEFT, PARENT, RIGHT, RULE
from workbench.chart.forests.small_rules import Vectors, pull_up_small, push_down_small
from workbench.chart.lanes import LANES, add_product, load, multiply, splat, store, total
from workbench.chart.rules import Indices, Ints, Scores

_ZERO = np.float32(0)


class Refinement(NamedTuple):
    """The fine rules of each coarse rule: a list if `subsymbols` has any, or else a tensor.

    A tensor is [parent subsymbol, left subsymbol, right subsymbol], with the last axis padded to
    whole vectors. A unary rule is treated as a binary one whose left child is the constant 1.
    """

    size: Ints  # [coarse symbols] the number of subsymbols
    coarse: Ints  # [fine symbols]
    subsymbol: Ints  # [fine symbols]
    first: Ints  # [coarse rules + 1] in the list; or, for tensors, in vectors
    subsymbols: Indices  # [fine rules, 3] of the parent, the left child and the right child
    probability: Scores
    squares: Scores = np.zeros(0, np.float32)  # if any, the tensors as small_rules.py has them


class Items(NamedTuple):
    """Where items have their scores. The last row, which NONE indexes, is the constant 1."""

    offset: Ints  # [items + 1] in scores, at the start of a vector
    size: Ints  # [items + 1] subsymbols
    live_count: Ints  # [items + 1] of those that an earlier pass has left
    live: NDArray[np.uint16]  # from each item's offset, the numbers of those


@helper
def pull_up(
    grammar: Refinement,
    items: Items,
    edge: NDArray[np.int32],
    factor: np.float32,
    source: Scores,
    target: Scores,
) -> None:
    """Add an edge's inside scores, with the children's from `source`, to its parent's."""
    parent = np.uint64(items.offset[edge[PARENT]])
    left = np.uint64(items.offset[edge[LEFT]])
    right = np.uint64(items.offset[edge[RIGHT]])
    rule = np.uint64(edge[RULE])
    if not items.live_count[edge[LEFT]] or not items.live_count[edge[RIGHT]]:
        return
    if len(grammar.squares):
        pull_up_small(grammar.squares, edge[RULE], _vectors_of(items, edge), factor, source, target)
        return
    if len(grammar.subsymbols):
        for fine in range(np.uint64(grammar.first[rule]), np.uint64(grammar.first[edge[RULE] + 1])):
            of_parent, of_left, of_right = _subsymbols_of(grammar, fine)
            children = source[left + of_left] * source[right + of_right]
            target[parent + of_parent] += factor * grammar.probability[fine] * children
        return
    width = (items.size[edge[RIGHT]] + LANES - 1) // LANES
    step = items.size[edge[LEFT]] * width
    for index in range(np.uint64(items.live_count[edge[PARENT]])):
        of_parent = items.live[parent + index]
        products = splat(_ZERO)
        for vector in range(width):
            first = grammar.first[rule] + np.int64(of_parent) * step + vector
            row = _weighted_sum(grammar, first, width, items, edge[LEFT], source)
            products = add_product(products, row, load(source, np.int64(right) // LANES + vector))
        target[parent + of_parent] += factor * total(products)


@helper
def _vectors_of(items: Items, edge: NDArray[np.int32]) -> Vectors:
    offset = items.offset
    return offset[edge[PARENT]] // LANES, offset[edge[LEFT]] // LANES, offset[edge[RIGHT]] // LANES


@helper
def _subsymbols_of(grammar: Refinement, fine: int) -> tuple[int, int, int]:
    return grammar.subsymbols[fine, 0], grammar.subsymbols[fine, 1], grammar.subsymbols[fine, 2]


@helper
def _weighted_sum(
    grammar: Refinement, first: int, step: int, items: Items, item: int, scores: Scores
) -> Scores:
    """Of a tensor's vectors, `step` apart: one for each live subsymbol, times its score."""
    offset = np.uint64(items.offset[item])
    row = splat(_ZERO)
    for index in range(np.uint64(items.live_count[item])):
        subsymbol = items.live[offset + index]
        vector = load(grammar.probability, first + np.int64(subsymbol) * step)
        row = add_product(row, splat(scores[offset + subsymbol]), vector)
    return row


@helper
def push_down(
    grammar: Refinement,
    items: Items,
    edge: NDArray[np.int32],
    factor: np.float32,
    inside: Scores,
    source: Scores,
    target: Scores,
) -> float:
    """Pass the parent's outside scores in `source` to the children. Gives the edge's share."""
    parent = np.uint64(items.offset[edge[PARENT]])
    left = np.uint64(items.offset[edge[LEFT]])
    right = np.uint64(items.offset[edge[RIGHT]])
    rule = np.uint64(edge[RULE])
    share = 0.0
    if not items.live_count[edge[LEFT]] or not items.live_count[edge[RIGHT]]:
        return share
    if len(grammar.squares):
        vectors = _vectors_of(items, edge)
        return push_down_small(grammar.squares, edge[RULE], vectors, factor, inside, source, target)
    if len(grammar.subsymbols):
        for fine in range(np.uint64(grammar.first[rule]), np.uint64(grammar.first[edge[RULE] + 1])):
            of_parent, of_left, of_right = _subsymbols_of(grammar, fine)
            weight = factor * grammar.probability[fine] * source[parent + of_parent]
            target[left + of_left] += weight * inside[right + of_right]
            target[right + of_right] += weight * inside[left + of_left]
            share += weight * inside[left + of_left] * inside[right + of_right]
        return share
    width = (items.size[edge[RIGHT]] + LANES - 1) // LANES
    step = items.size[edge[LEFT]] * width
    for index in range(np.uint64(items.live_count[edge[LEFT]])):
        of_left = items.live[left + index]
        products = splat(_ZERO)
        for vector in range(width):
            first = grammar.first[rule] + np.int64(of_left) * width + vector
            row = multiply(
                splat(factor), _weighted_sum(grammar, first, step, items, edge[PARENT], source)
            )
            at = np.int64(right) // LANES + vector
            store(target, at, add_product(load(target, at), splat(inside[left + of_left]), row))
            products = add_product(products, row, load(inside, at))
        score = total(products)
        target[left + of_left] += score
        share += score * inside[left + of_left]
    return share
