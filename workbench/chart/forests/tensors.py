"""Rules with subsymbols, each a tensor [parent subsymbol, left subsymbol, right subsymbol].

EM takes most pairs of a left and a right subsymbol to zero, and smoothing gives each of the others
to all the parent's subsymbols. So a tensor is kept as the list of its pairs, each with a row of
values over the parent. After five cycles that is a thirtieth of the whole.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.forests.forest import PARENT
from workbench.chart.lanes import (
    LANES,
    add,
    add_product,
    aligned_vectors,
    load,
    multiply,
    splat,
    store,
    total,
)
from workbench.chart.rules import Ints, Scores

Offsets = tuple[int, int, int]  # where the scores of the parent and of the two children start
_ZERO = np.float32(0)


class Tensors(NamedTuple):
    """A unary rule is treated as a binary one whose left child is the constant 1."""

    size: Ints  # [symbols + 1] subsymbols; the last, which NONE indexes, is 1
    rules: Ints  # [rules, 3] the symbols of parent, left child or NONE, and right child
    first_pair: Ints  # [rules + 1]
    pair_count: Ints  # [rules] which falls as pairs are dropped
    left: NDArray[np.uint16]  # [pairs]
    right: NDArray[np.uint16]
    first_vector: Ints  # [rules + 1]
    values: Scores  # each pair's row is filled up with zeros to whole vectors


def pack(rules: Ints, size: Ints, arrays: Iterable[Scores]) -> Tensors:
    """`arrays` has [parent subsymbols, left subsymbols, right subsymbols] for each rule."""
    lefts, rights, rows = zip(*map(_by_pairs, arrays), strict=True)
    pair_count = np.array(list(map(len, lefts)), np.int64)
    first_vector = np.cumsum([0, *(each.size // LANES for each in rows)])
    return Tensors(
        np.append(size, 1),
        rules,
        np.cumsum([0, *pair_count]),
        pair_count,
        np.concatenate(lefts).astype(np.uint16),
        np.concatenate(rights).astype(np.uint16),
        first_vector,
        np.concatenate(rows, axis=None, out=aligned_vectors(first_vector[-1].item())),
    )


def _by_pairs(tensor: Scores) -> tuple[Ints, Ints, Scores]:
    left, right = np.nonzero(tensor.any(axis=0))
    # Neighbours then differ in both subsymbols, so that no addition waits for the last.
    order = np.argsort(left - right, kind="stable")
    left = left[order]
    right = right[order]
    rows = np.zeros((len(order), _padded(len(tensor))), np.float32)
    rows[:, : len(tensor)] = tensor[:, left, right].T
    return left, right, rows


def _padded(size: int) -> int:
    return -(-size // LANES) * LANES


def rows_by_pair(tensors: Tensors) -> Iterator[Scores]:
    """Each rule gets a view of its values, as [pairs, parent subsymbols]."""
    sizes = tensors.size[tensors.rules[:, PARENT]].tolist()
    firsts = (LANES * tensors.first_vector).tolist()
    for first, pairs, size in zip(firsts, tensors.pair_count.tolist(), sizes, strict=False):
        values = tensors.values[first : first + pairs * _padded(size)]
        yield values.reshape(pairs, _padded(size))[:, :size]


def unpack(tensors: Tensors) -> Iterator[Scores]:
    """Each rule gets a new array with its whole tensor."""
    shapes = tensors.size[tensors.rules].tolist()
    firsts = tensors.first_pair.tolist()
    for shape, first, rows in zip(shapes, firsts, rows_by_pair(tensors), strict=False):
        pairs = slice(first, first + len(rows))
        tensor = np.zeros(shape, np.float32)
        tensor[:, tensors.left[pairs], tensors.right[pairs]] = rows.T
        yield tensor


NO_TENSORS = pack(np.zeros((1, 3), np.int64), np.ones(1, np.int64), [np.zeros((1, 1, 1), "f")])


@helper
def width_of(tensors: Tensors, rule: int) -> int:
    """It is the number of vectors in each pair's row."""
    return int(tensors.size[tensors.rules[rule, PARENT]] + LANES - 1) // LANES


@helper
def pairs_of(tensors: Tensors, rule: int) -> range:
    first = tensors.first_pair[rule]
    return range(np.uint64(first), np.uint64(first + tensors.pair_count[rule]))


@helper
def _children(tensors: Tensors, pair: int, at: Offsets) -> tuple[int, int]:
    _, left, right = at
    return np.uint64(left) + tensors.left[pair], np.uint64(right) + tensors.right[pair]


@helper
def pull_up(
    tensors: Tensors, rule: int, at: Offsets, factor: np.float32, source: Scores, target: Scores
) -> None:
    """Add the inside scores that the rule gives the parent, with the children's from `source`."""
    width = width_of(tensors, rule)
    parent = at[PARENT] // LANES
    for part in range(0, width, 2):  # two at once, since finding the children is half the work
        step = int(part + 1 < width)
        vector = tensors.first_vector[rule] + part
        sums = next_sums = splat(_ZERO)
        for pair in pairs_of(tensors, rule):
            left, right = _children(tensors, pair, at)
            children = splat(source[left] * source[right])
            sums = add(sums, multiply(children, load(tensors.values, vector)))
            next_sums = add(next_sums, multiply(children, load(tensors.values, vector + step)))
            vector += width
        add_to(target, parent + part, splat(factor), sums)
        if step:
            add_to(target, parent + part + 1, splat(factor), next_sums)


@helper
def add_to(vectors: Scores, index: int, first: Scores, second: Scores) -> None:
    """Add the product of two vectors to one that is stored."""
    store(vectors, index, add_product(load(vectors, index), first, second))


@helper
def push_down(
    tensors: Tensors,
    rule: int,
    at: Offsets,
    factor: np.float32,
    inside: Scores,
    source: Scores,
    target: Scores,
) -> float:
    """Pass the parent's outside scores in `source` to the children, and give the rule's share."""
    width = width_of(tensors, rule)
    parent = at[PARENT] // LANES
    share = _ZERO
    for part in range(0, width, 2):
        step = int(part + 1 < width)
        vector = tensors.first_vector[rule] + part
        outside = multiply(splat(factor), load(source, parent + part))
        next_outside = multiply(
            splat(factor * np.float32(step)), load(source, parent + part + step)
        )
        for pair in pairs_of(tensors, rule):
            left, right = _children(tensors, pair, at)
            products = multiply(outside, load(tensors.values, vector))
            score = total(add_product(products, next_outside, load(tensors.values, vector + step)))
            of_left = inside[left]
            to_left = score * inside[right]
            target[left] += to_left
            target[right] += score * of_left
            share += to_left * of_left
            vector += width
    return float(share)
