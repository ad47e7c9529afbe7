"""A binarized grammar, laid out for the Viterbi kernel."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.rules import NO_CHILD, Indices, Ints, Rules, Scores, firsts
from workbench.chart.viterbi.contexts import (
    REACH,
    Bits,
    Surroundings,
    contexts_before,
    one_bit_each,
    packed,
    transposed,
)


class ChildPairs(NamedTuple):
    """Binary rules by left child, then by right child, so a pair's splits are searched once.

    A pair's rules are numbered within one run of 64, so that they have their bits in one number.
    """

    first_pair: Indices  # [corners + 1]
    is_left: Ints  # [corners / 64] bits: the corner has some pair
    right: Indices  # [pairs]
    rule_column: Indices  # [pairs] the run of 64
    rule_bits: Ints  # [pairs] its rules in that run
    parent: Indices  # [rules]
    weight: Scores  # [rules]


class Wanted(NamedTuple):
    """Bits for what can be part of a tree, each for a number of a pair, a rule or a symbol."""

    feeding_pairs: Ints
    feeding_rules: Ints
    closing_pairs: Ints
    closing_rules: Ints
    symbols: Ints


class Unaries(NamedTuple):
    first_rule: Indices  # [corners + 1], by child
    parent: Indices
    weight: Scores


class Expansions(NamedTuple):
    """All rules by parent, for reading trees off the chart: binary, then unary, likeliest first."""

    first_rule: Indices  # [symbols + 1]
    first_unary: Indices  # [symbols]
    left: Ints
    right: Ints
    weight: Scores
    number: Ints  # among the rules that were given


class CellBeam(NamedTuple):
    """A symbol's merit in a cell is its score plus its log prior (Goodman 1997).

    One whose merit is too far below the cell's best is left out, so the search is no longer exact.
    """

    weight: Scores = np.zeros(0, np.float32)  # [symbols] the log priors; none if there is no beam
    width: float = 0.0

    @classmethod
    def of(cls, frequencies: Ints, width: float) -> "CellBeam":
        logs = np.log(np.maximum(frequencies, 1))
        return cls((logs - logs.max()).astype(np.float32), width)


class ViterbiTables(NamedTuple):
    """Symbols are renumbered so that corners come first: tags, left children, unary parents."""

    symbols: int
    corners: int
    start: int
    feeding: ChildPairs  # rules whose parent is a corner, and so may feed others at its start
    closing: ChildPairs  # the other binary rules
    unaries: Unaries
    expansions: Expansions
    surroundings: Surroundings
    wanted_columns: Ints  # where each field of Wanted starts in a row of bits, and the last ends
    cell_beam: CellBeam = CellBeam()
    later_split_wins: bool = False  # a tie between two uses of one rule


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
    before = contexts_before(rules, start, context)
    after = np.bitwise_or.reduce(contexts_before(rules.mirrored(), start, context), axis=2)
    if whole_chart:
        before[:] = after[:] = ~np.uint64(0)
    kinds, kind = _distinct_rows(np.column_stack([after.view(np.int64), coarse]))

    binary = rules.right != NO_CHILD
    feeding = _pairs(rules.where(binary & (rules.parent < corners)), corners)
    closing = _pairs(rules.where(binary & (rules.parent >= corners)), corners)
    may_follow = [_wanted(feeding, closing, before[:, distance]) for distance in range(REACH)]
    surroundings = Surroundings(
        context,
        np.array([np.hstack(wanted) for wanted in may_follow]),
        kind.astype(np.uint32),
        kinds[:, :REACH].T.copy(),
        kinds[:, REACH].copy(),
        np.hstack(_wanted(feeding, closing, one_bit_each(coarse))),
    )
    tables = ViterbiTables(
        symbols,
        corners,
        start,
        feeding,
        closing,
        _unaries(rules.where(~binary), corners),
        _expansions(rules, symbols),
        surroundings,
        np.cumsum([0, *(bits.shape[1] for bits in may_follow[0])]),
    )
    return tables, renumbered


def _distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    numbers: dict[tuple[int, ...], int] = {}
    place = [numbers.setdefault(tuple(row), len(numbers)) for row in rows.tolist()]
    return np.array(list(numbers)), np.array(place)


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


def _pairs(rules: Rules, corners: int) -> ChildPairs:
    rules = rules.where(np.lexsort((rules.parent, rules.right, rules.left)))
    keys = rules.left << 32 | rules.right
    rank_in_pair = np.arange(len(keys)) - np.searchsorted(keys, keys)
    heads = np.flatnonzero(rank_in_pair % 64 == 0)  # a pair with more rules is listed again
    sizes = np.diff(heads, append=len(keys))
    first_rule = _packed_in_runs(sizes)
    number = np.repeat(first_rule - heads, sizes) + np.arange(len(keys))
    parent = np.zeros(number.max(initial=0) + 1, np.uint32)
    weight = np.zeros(len(parent), np.float32)
    parent[number] = rules.parent
    weight[number] = rules.weight
    first_pair = firsts(rules.left[heads], corners)
    bits = ~np.uint64(0) >> (64 - sizes).astype(np.uint64) << (first_rule % 64).astype(np.uint64)
    return ChildPairs(
        first_pair,
        transposed((np.diff(first_pair) > 0).astype(np.uint64)[:, None])[0],
        rules.right[heads].astype(np.uint32),
        (first_rule // 64).astype(np.uint32),
        bits.view(np.int64),
        parent,
        weight,
    )


def _packed_in_runs(sizes: Ints) -> Ints:
    """Where each of some lists starts, if none may go on from one run of 64 into the next."""
    starts = []
    end = 0
    for size in sizes.tolist():
        if end % 64 + size > 64:
            end += -end % 64
        starts.append(end)
        end += size
    return np.array(starts, np.int64)


def _wanted(feeding: ChildPairs, closing: ChildPairs, of_symbols: Bits) -> Wanted:
    """From [symbols, n / 64] bits, rows of bits for each n. A rule has the bits of its parent."""
    return Wanted(
        *_of_pairs_and_rules(feeding, of_symbols),
        *_of_pairs_and_rules(closing, of_symbols),
        transposed(of_symbols),
    )


def _of_pairs_and_rules(pairs: ChildPairs, of_symbols: Bits) -> tuple[Ints, Ints]:
    of_rules = transposed(of_symbols[pairs.parent])
    has_rule = of_rules[:, pairs.rule_column] & pairs.rule_bits != 0
    return packed(has_rule), of_rules


def _unaries(rules: Rules, corners: int) -> Unaries:
    rules = rules.where(np.lexsort((rules.parent, rules.left)))
    return Unaries(
        firsts(rules.left, corners),
        rules.parent.astype(np.uint32),
        rules.weight.astype(np.float32),
    )


def _expansions(rules: Rules, symbols: int) -> Expansions:
    keys = 2 * rules.parent + (rules.right == NO_CHILD)
    order = np.lexsort((-rules.weight, keys))
    bounds = firsts(keys[order], 2 * symbols)
    return Expansions(
        bounds[::2].copy(),
        bounds[1::2].copy(),
        rules.left[order],
        rules.right[order],
        rules.weight[order].astype(np.float32),
        order,
    )
