"""Which tags can stand one and two words before a symbol, in some tree of a grammar.

Tags are sorted into contexts, numbered from 1; context 0 is the edge of the sentence. A symbol
whose neighbours have none of its contexts is in no parse, so the search may leave it out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import allocating, helper, kernel
from workbench.chart.lanes import lowest_bit
from workbench.chart.rules import NO_CHILD, Ints, Kept, Rules, Words

Bits = NDArray[np.uint64]  # [rows, n / 64]

REACH = 2  # words


def one_bit_each(numbers: Ints) -> Bits:
    bits = np.zeros((len(numbers), numbers.max() // 64 + 1), np.uint64)
    bits[np.arange(len(numbers)), numbers // 64] = np.uint64(1) << (numbers % 64).astype(np.uint64)
    return bits


def contexts_before(rules: Rules, start: int, context: Ints) -> Bits:
    """[symbols, REACH, contexts / 64]"""
    binary = rules.where(rules.right != NO_CHILD)
    unary = rules.where(rules.right == NO_CHILD)
    last_child = np.where(rules.right == NO_CHILD, rules.left, rules.right)
    of_tags = one_bit_each(context) * (context > 0)[:, None]
    nothing = np.zeros_like(of_tags)
    can_be_one_word = _spread(of_tags, unary.left, unary.parent).max(axis=1, keepdims=True) > 0

    last = _spread(of_tags, last_child, rules.parent)
    seeds = _added(nothing, binary.parent, last[binary.left] * can_be_one_word[binary.right])
    second_last = _spread(seeds, last_child, rules.parent)

    at_edge = nothing.copy()
    at_edge[start, 0] = 1
    seeds = _added(at_edge, binary.right, last[binary.left])
    before = _spread(seeds, rules.parent, rules.left)
    past_one_word = before[binary.parent] * can_be_one_word[binary.left]
    seeds = _added(at_edge, binary.right, second_last[binary.left] | past_one_word)
    return np.stack([before, _spread(seeds, rules.parent, rules.left)], axis=1)


def _added(bits: Bits, rows: Ints, more: Bits) -> Bits:
    bits = bits.copy()
    np.bitwise_or.at(bits, rows, more)
    return bits


@kernel
def _spread(seeds: Bits, source: Ints, target: Ints) -> Bits:
    """Copy bits along edges until none is new."""
    bits = seeds.copy()
    has_changed = True
    while has_changed:
        has_changed = False
        for edge in range(len(source)):
            for column in range(bits.shape[1]):
                new = bits[source[edge], column] & ~bits[target[edge], column]
                bits[target[edge], column] |= new
                has_changed |= new != 0
    return bits


def transposed(bits: Bits) -> Ints:
    """A matrix of bits from [rows, n / 64] to [n, rows / 64]."""
    flags = np.unpackbits(np.ascontiguousarray(bits).view(np.uint8), axis=1, bitorder="little")
    return packed(flags.T)


def packed(flags: NDArray[np.uint8 | np.bool_]) -> Ints:
    """From [rows, n] flags to [rows, n // 64 + 1] bits."""
    padded = np.zeros((len(flags), flags.shape[1] // 64 * 64 + 64), np.uint8)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view(np.int64)


class Surroundings(NamedTuple):
    """What the words around a span leave of a grammar. The bits are those of `Wanted`."""

    context: Ints  # [symbols] of a tag; 0 for the others
    may_follow: Ints  # [REACH, contexts, bits / 64] what can start this far after such a word
    # Symbols that can have the same words after them, and are pruned alike, make a kind.
    kind: NDArray[np.uint32]  # [symbols]
    may_precede: Ints  # [REACH, kinds] bits: the contexts after it, modulo 64
    coarse: Ints  # [kinds] the class, by which a coarser grammar prunes
    of_class: Ints  # [classes, bits / 64] what makes a symbol of the class


@allocating
def contexts_by_word(surroundings: Surroundings, words: Words, first: int, length: int) -> Ints:
    """[length + REACH, contexts / 64] bits. The last rows are for beyond either end.

    A word without tags counts as the edge of the sentence.
    """
    met = np.zeros((length + REACH, surroundings.may_follow.shape[1] // 64), np.int64)
    met[:, 0] = 1
    for position in range(length):
        word = first + position
        for entry in range(words.first_tag[word], words.first_tag[word + 1]):
            context = surroundings.context[words.tag[entry]]
            met[position, 0] &= ~1
            met[position, context >> 6] |= 1 << (context & 63)
    return met


@allocating
def wanted_by_start(may_follow: Ints, met: Ints) -> Ints:
    """[length, bits / 64] what can start at each word, given the words before it."""
    wanted = np.full((len(met) - REACH, may_follow.shape[2]), -1, np.int64)
    allowed = np.zeros(may_follow.shape[2], np.int64)
    for start in range(len(wanted)):
        for distance in range(REACH):
            for column in range(met.shape[1]):
                contexts = met[start - 1 - distance, column]
                while contexts:
                    _add_bits(allowed, may_follow[distance, 64 * column + lowest_bit(contexts)])
                    contexts &= contexts - 1
            _keep_bits(wanted[start], allowed)
            allowed[:] = 0
    return wanted


@helper
def _add_bits(bits: Ints, more: Ints) -> None:
    for column in range(len(bits)):
        bits[column] |= more[column]


@helper
def _keep_bits(bits: Ints, kept: Ints) -> None:
    for column in range(len(bits)):
        bits[column] &= kept[column]


@allocating
def lanes_by_kind(may_precede: Ints, met: Ints, first_end: int, lanes: int) -> NDArray[np.uint32]:
    """[kinds] bits: the ends from `first_end` on that the words after them allow."""
    next_word = may_precede[0]
    word_after = may_precede[1]
    allowed = np.zeros(len(next_word), np.uint32)
    for lane in range(max(1 - first_end, 0), lanes):
        met_next = met_after = 0
        for column in range(met.shape[1]):
            met_next |= met[first_end + lane, column]
            met_after |= met[first_end + lane + 1, column]
        for kind in range(len(allowed)):
            fits = (met_next & next_word[kind] != 0) & (met_after & word_after[kind] != 0)
            allowed[kind] |= fits << lane
    return allowed


@allocating
def prune_tile(
    surroundings: Surroundings,
    spans: Kept,
    start: int,
    first_end: int,
    lanes: int,
    wanted: Ints,
    allowed: NDArray[np.uint32],
) -> tuple[Ints, NDArray[np.uint32]]:
    """What is left of `wanted` and `allowed`. `spans` has a row for each last word."""
    kept_lanes = np.zeros(spans.shape[1], np.uint32)
    for end in range(max(first_end, start + 1), first_end + lanes):
        for coarse in range(len(kept_lanes)):
            kept_lanes[coarse] |= spans[end - 1, coarse] << (end - first_end)
    still_allowed = np.empty_like(allowed)
    for kind in range(len(allowed)):
        still_allowed[kind] = allowed[kind] & kept_lanes[surroundings.coarse[kind]]
    still_wanted = np.zeros(len(wanted), np.int64)
    for coarse in range(len(kept_lanes)):
        for column in range(len(wanted) if kept_lanes[coarse] else 0):
            still_wanted[column] |= surroundings.of_class[coarse, column] & wanted[column]
    return still_wanted, still_allowed
