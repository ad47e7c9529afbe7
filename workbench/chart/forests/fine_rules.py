"""Passing scores along one edge of a forest, by the fine rules that refine its coarse one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.forests import tensors
from workbench.chart.forests.forest import LEFT, PARENT, RIGHT, RULE
from workbench.chart.forests.small_rules import (
    SQUARES_A_RULE,
    Vectors,
    pull_up_small,
    push_down_small,
)
from workbench.chart.forests.tensors import NO_TENSORS, Offsets, Tensors
from workbench.chart.lanes import LANES, prefetch
from workbench.chart.rules import Indices, Ints, Scores


class RuleList(NamedTuple):
    """A unary rule is treated as a binary one whose left child is the constant 1."""

    first: Ints = np.zeros(0, np.int64)  # [coarse rules + 1]
    subsymbols: Indices = np.zeros((0, 3), np.uint32)  # of the parent and of the two children
    probability: Scores = np.zeros(0, np.float32)


class Refinement(NamedTuple):
    """The fine rules of each coarse rule, in the first of three forms that is not empty."""

    size: Ints  # [coarse symbols] the number of subsymbols
    coarse: Ints  # [fine symbols]
    subsymbol: Ints  # [fine symbols]
    listed: RuleList = RuleList()
    squares: Scores = np.zeros(0, np.float32)  # as small_rules.py has them
    tensors: Tensors = NO_TENSORS


class Items(NamedTuple):
    """Where items have their scores. The last row, which NONE indexes, is the constant 1."""

    offset: Ints  # [items + 1] in scores, at the start of a vector
    size: Ints  # [items + 1] subsymbols, or 0 if no edge builds it


@helper
def has_children(items: Items, edge: NDArray[np.int32]) -> bool:
    return bool(items.size[edge[LEFT]] and items.size[edge[RIGHT]])


@helper
def fetch_rule(grammar: Refinement, rule: int) -> None:
    """Start fetching its squares from memory, which takes longer than using them."""
    if len(grammar.squares):
        for square in range(SQUARES_A_RULE * rule, SQUARES_A_RULE * (rule + 1)):
            prefetch(grammar.squares, square)


@helper
def _offsets(items: Items, edge: NDArray[np.int32]) -> Offsets:
    return items.offset[edge[PARENT]], items.offset[edge[LEFT]], items.offset[edge[RIGHT]]


@helper
def _vectors(at: Offsets) -> Vectors:
    return at[PARENT] // LANES, at[LEFT] // LANES, at[RIGHT] // LANES


@helper
def _fine_rules(rules: RuleList, rule: int) -> range:
    return range(np.uint64(rules.first[rule]), np.uint64(rules.first[rule + 1]))


@helper
def _slots(rules: RuleList, fine: int, at: Offsets) -> Offsets:
    return (
        np.uint64(at[PARENT]) + rules.subsymbols[fine, PARENT],
        np.uint64(at[LEFT]) + rules.subsymbols[fine, LEFT],
        np.uint64(at[RIGHT]) + rules.subsymbols[fine, RIGHT],
    )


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
    if not has_children(items, edge):
        return
    at = _offsets(items, edge)
    if len(grammar.listed.first):
        for fine in _fine_rules(grammar.listed, edge[RULE]):
            parent, left, right = _slots(grammar.listed, fine, at)
            children = source[left] * source[right]
            target[parent] += factor * grammar.listed.probability[fine] * children
    elif len(grammar.squares):
        pull_up_small(grammar.squares, edge[RULE], _vectors(at), factor, source, target)
    else:
        tensors.pull_up(grammar.tensors, edge[RULE], at, factor, source, target)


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
    share = 0.0
    if not has_children(items, edge):
        return share
    at = _offsets(items, edge)
    rule = edge[RULE]
    if len(grammar.listed.first):
        for fine in _fine_rules(grammar.listed, rule):
            parent, left, right = _slots(grammar.listed, fine, at)
            weight = factor * grammar.listed.probability[fine] * source[parent]
            target[left] += weight * inside[right]
            target[right] += weight * inside[left]
            share += weight * inside[left] * inside[right]
        return share
    if len(grammar.squares):
        return push_down_small(grammar.squares, rule, _vectors(at), factor, inside, source, target)
    return tensors.push_down(grammar.tensors, rule, at, factor, inside, source, target)
