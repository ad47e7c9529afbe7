"""A binarized grammar, laid out for the Viterbi kernel."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.rules import NO_CHILD, Indices, Ints, Rules, Scores, firsts


class ChildPairs(NamedTuple):
    """Binary rules by left child, then by right child, so a pair's splits are searched once."""

    first_pair: Indices  # [corners + 1]
    right: Indices  # [pairs]
    first_rule: Indices  # [pairs + 1]
    parent: Indices  # [rules]
    weight: Scores  # [rules]
    may_follow: Ints  # [contexts, pairs / 64] bits: some parent can come after such a word
    of_class: Ints  # [classes, pairs / 64] bits: some parent is in that class


class Unaries(NamedTuple):
    first_rule: Indices  # [corners + 1], by child
    parent: Indices
    weight: Scores


class Expansions(NamedTuple):
    """All rules by parent, likeliest first, for reading the best tree off the chart."""

    first_rule: Indices  # [symbols + 1]
    left: Ints
    right: Ints
    weight: Scores


class ViterbiTables(NamedTuple):
    """Symbols are renumbered so that corners come first: tags, left children, unary parents."""

    symbols: int
    corners: int
    start: int
    feeding: (
        ChildPairs  # rules whose parent is a corner, and so may feed further rules at its start
    )
    closing: ChildPairs  # the other binary rules
    unaries: Unaries
    expansions: Expansions
    may_follow: Ints  # [contexts, symbols / 64] bits: the symbol can come after such a word
    context: Ints  # [symbols] the context that a tag gives the next word; 0 is the sentence start
    of_class: Ints  # [classes, symbols / 64] bits
    coarse: Ints  # [symbols] the class, by which a coarser grammar prunes


def lay_out(
    rules: Rules, start: int, context: Ints, coarse: Ints, whole_chart: bool
) -> tuple[ViterbiTables, Ints]:
    """The tables, and the new number of each symbol.

    `context` sorts tags into classes numbered from 1, and is 0 for other symbols. Any classes
    give the same parses; finer ones rule out more work and take more room.
    """
    symbols = len(context)
    order, corners = _corners_first(rules, context)
    renumbered = np.argsort(order)
    right = np.where(rules.right == NO_CHILD, NO_CHILD, renumbered[rules.right])
    rules = Rules(renumbered[rules.parent], renumbered[rules.left], right, rules.weight)
    start = int(renumbered[start])
    context = context[order]
    coarse = coarse[order]
    classes = _one_bit_each(coarse)
    may_follow = _contexts_before(rules, start, context)
    if whole_chart:
        may_follow[:] = ~np.uint64(0)
    binary = rules.right != NO_CHILD
    tables = ViterbiTables(
        symbols,
        corners,
        start,
        _pairs(rules.where(binary & (rules.parent < corners)), corners, may_follow, classes),
        _pairs(rules.where(binary & (rules.parent >= corners)), corners, may_follow, classes),
        _unaries(rules.where(~binary), corners),
        _expansions(rules, symbols),
        _by_context(may_follow),
        context,
        _by_context(classes),
        coarse,
    )
    return tables, renumbered


def _corners_first(rules: Rules, context: Ints) -> tuple[Ints, int]:
    """The symbols in an order in which a corner tends to come before those built on it."""
    is_corner = context > 0
    is_corner[rules.left] = is_corner[rules.parent[rules.right == NO_CHILD]] = True
    # The expected height of a symbol above the first word that it covers.
    height: NDArray[Any] = np.zeros(len(context))
    probability = np.exp(rules.weight)
    for _ in range(8):
        height = np.bincount(rules.parent, probability * (height[rules.left] + 1), len(context))
    order = np.lexsort((np.where(is_corner, height, 0), ~is_corner))
    return order, int(is_corner.sum())


def _contexts_before(rules: Rules, start: int, context: Ints) -> NDArray[np.uint64]:
    """[symbols, contexts / 64] bits: the classes of tag after which a tree can have the symbol."""
    binary = rules.right != NO_CHILD
    ends_with = _one_bit_each(context) * (context > 0)[:, None]
    _spread(ends_with, np.where(binary, rules.right, rules.left), rules.parent)
    before = np.zeros_like(ends_with)
    before[start, 0] = 1
    np.bitwise_or.at(before, rules.right[binary], ends_with[rules.left[binary]])
    _spread(before, rules.parent, rules.left)
    return before


def _one_bit_each(numbers: Ints) -> NDArray[np.uint64]:
    bits = np.zeros((len(numbers), numbers.max() // 64 + 1), np.uint64)
    bits[np.arange(len(numbers)), numbers // 64] = np.uint64(1) << (numbers % 64).astype(np.uint64)
    return bits


def _spread(bits: NDArray[np.uint64], source: Ints, target: Ints) -> None:
    """Copy bits along edges until none is new."""
    while (gains := (bits[source] & ~bits[target]).any(axis=1)).any():
        np.bitwise_or.at(bits, target[gains], bits[source[gains]])


def _by_context(bits: NDArray[np.uint64]) -> Ints:
    """Transpose a matrix of bits from [rows, contexts / 64] to [contexts, rows / 64]."""
    flags = np.unpackbits(bits.view(np.uint8), axis=1, bitorder="little")
    flags = np.pad(flags, ((0, 64 - len(flags) % 64), (0, 0)))
    return np.ascontiguousarray(np.packbits(flags.T, axis=1, bitorder="little")).view(np.int64)


def _pairs(
    rules: Rules, corners: int, may_follow: NDArray[np.uint64], classes: NDArray[np.uint64]
) -> ChildPairs:
    _, pair, sizes = np.unique(
        rules.left << 32 | rules.right, return_inverse=True, return_counts=True
    )
    # ChildPairs with equally many rules go together, which lets the processor predict the loops.
    rules = rules.where(np.lexsort((rules.parent, rules.right, sizes[pair], rules.left)))
    is_first = np.ones(len(rules.parent), bool)
    is_first[1:] = (np.diff(rules.left) != 0) | (np.diff(rules.right) != 0)
    heads = np.flatnonzero(is_first)
    return ChildPairs(
        firsts(rules.left[heads], corners),
        rules.right[heads].astype(np.uint32),
        np.append(heads, len(is_first)).astype(np.uint32),
        rules.parent.astype(np.uint32),
        rules.weight.astype(np.float32),
        _by_context(np.bitwise_or.reduceat(may_follow[rules.parent], heads, axis=0)),
        _by_context(np.bitwise_or.reduceat(classes[rules.parent], heads, axis=0)),
    )


def _unaries(rules: Rules, corners: int) -> Unaries:
    rules = rules.where(np.lexsort((rules.parent, rules.left)))
    return Unaries(
        firsts(rules.left, corners),
        rules.parent.astype(np.uint32),
        rules.weight.astype(np.float32),
    )


def _expansions(rules: Rules, symbols: int) -> Expansions:
    rules = rules.where(np.lexsort((-rules.weight, rules.parent)))
    return Expansions(
        firsts(rules.parent, symbols), rules.left, rules.right, rules.weight.astype(np.float32)
    )
