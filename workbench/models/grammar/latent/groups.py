"""A rule's tensor applied to a group of its uses at once, with a lane of a vector for each use.

The uses are neighbouring nodes. Their children's scores are first gathered, with a vector for each
subsymbol. The inside scores, the outside scores and the counts are then three matrix products.
"""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, subroutine
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT
from workbench.chart.forests.tensors import Tensors, add_to, pairs_of, width_of
from workbench.chart.lanes import (
    LANES,
    add,
    add_product,
    aligned_vectors,
    load,
    multiply,
    splat,
    store,
    transpose,
)
from workbench.chart.rules import Ints, Scores

_ROWS_AT_ONCE = 4
_ZERO = np.float32(0)


class Vectors(NamedTuple):
    offset: Ints  # [nodes + 1] in scores; the last, which NONE indexes, holds the constant 1
    of_left: Ints  # [nodes] the offset of the left child
    of_right: Ints
    inside: Scores
    outside: Scores
    factor: Scores  # [nodes] what the inside vector was multiplied by


class Group(NamedTuple):
    """A range of at most LANES nodes."""

    rule: int
    first: int
    stop: int


class Room(NamedTuple):
    """What one thread works in."""

    parents: Scores  # [subsymbols] vectors
    lefts: Scores
    rights: Scores
    to_lefts: Scores
    to_rights: Scores
    pairs: Scores  # [pairs] vectors

    @classmethod
    def under(cls, tensors: Tensors) -> "Room":
        sizes = [tensors.size.max() + LANES] * 5 + [tensors.pair_count.max()]
        room = cls(*map(aligned_vectors, sizes))
        for vectors in room:
            vectors[:] = 0
        return room


class _Column(NamedTuple):
    """A matrix whose rows are single vectors."""

    vectors: Scores
    first: int
    step: int


class _Matrix(NamedTuple):
    scores: Scores
    first: int
    row_step: int
    column_step: int


@helper
def _add_matrix_product(
    target: _Column, matrix: _Matrix, source: _Column, rows: int, columns: int
) -> None:
    """Four rows go at once, so that each vector is loaded less often and no addition waits."""
    for row in range(0, rows, _ROWS_AT_ONCE):
        first = matrix.first + row * matrix.row_step
        last = matrix.first + (rows - 1) * matrix.row_step
        of_one = matrix.scores[first:]
        of_two = matrix.scores[min(first + matrix.row_step, last) :]
        of_three = matrix.scores[min(first + 2 * matrix.row_step, last) :]
        of_four = matrix.scores[min(first + 3 * matrix.row_step, last) :]
        one = two = three = four = splat(_ZERO)
        for column in range(columns):
            vector = load(source.vectors, source.first + column * source.step)
            at = np.uint64(column * matrix.column_step)
            one = add_product(one, splat(of_one[at]), vector)
            two = add_product(two, splat(of_two[at]), vector)
            three = add_product(three, splat(of_three[at]), vector)
            four = add_product(four, splat(of_four[at]), vector)
        sums = one, two, three, four
        for index in range(_ROWS_AT_ONCE):
            if row + index < rows:
                at_row = target.first + (row + index) * target.step
                store(target.vectors, at_row, add(load(target.vectors, at_row), sums[index]))


@subroutine
def _gather(scores: Scores, starts: Ints, size: int, gathered: Scores) -> None:
    for first in range(0, size, LANES):
        for use in range(len(starts)):
            store(gathered, first + use, load(scores, (starts[use] + first) // LANES))
        transpose(gathered, first)


@subroutine
def _scatter(gathered: Scores, starts: Ints, size: int, scores: Scores) -> None:
    """Add what was gathered to the scores, and leave zeros in its place."""
    for first in range(0, size, LANES):
        transpose(gathered, first)
        for use in range(len(starts)):
            vector = (starts[use] + first) // LANES
            store(scores, vector, add(load(scores, vector), load(gathered, first + use)))
        for vector in range(first, first + LANES):
            store(gathered, vector, splat(_ZERO))


@subroutine
def _multiply_children(tensors: Tensors, group: Group, vectors: Vectors, room: Room) -> None:
    symbols = tensors.rules[group.rule]
    uses = slice(group.first, group.stop)
    _gather(vectors.inside, vectors.of_left[uses], tensors.size[symbols[LEFT]], room.lefts)
    _gather(vectors.inside, vectors.of_right[uses], tensors.size[symbols[RIGHT]], room.rights)
    for index, pair in enumerate(pairs_of(tensors, group.rule)):
        lefts = load(room.lefts, tensors.left[pair])
        store(room.pairs, index, multiply(lefts, load(room.rights, tensors.right[pair])))


@helper
def pull_up(tensors: Tensors, group: Group, vectors: Vectors, room: Room) -> None:
    _multiply_children(tensors, group, vectors, room)
    width = width_of(tensors, group.rule)
    by_use = _Matrix(room.pairs, 0, 1, LANES)
    for part in range(width):
        parents = _Column(vectors.inside, vectors.offset[group.first] // LANES + part, width)
        values = _Column(tensors.values, tensors.first_vector[group.rule] + part, width)
        _add_matrix_product(
            parents, by_use, values, group.stop - group.first, tensors.pair_count[group.rule]
        )


@helper
def count_and_push_down(
    tensors: Tensors, group: Group, vectors: Vectors, counts: Scores, room: Room
) -> None:
    """`counts` is laid out as the tensors' values, and is yet to be multiplied by them."""
    _multiply_children(tensors, group, vectors, room)
    width = width_of(tensors, group.rule)
    pairs = tensors.pair_count[group.rule]
    first_vector = tensors.first_vector[group.rule]
    by_pair = _Matrix(room.pairs, 0, LANES, 1)
    for part in range(width):
        parents = _Column(vectors.outside, vectors.offset[group.first] // LANES + part, width)
        own = _Column(counts, first_vector + part, width)
        _add_matrix_product(own, by_pair, parents, pairs, group.stop - group.first)

    symbols = tensors.rules[group.rule]
    size = tensors.size[symbols[PARENT]]
    uses = slice(group.first, group.stop)
    _gather(vectors.outside, vectors.offset[uses], size, room.parents)
    for index in range(pairs):
        store(room.pairs, index, splat(_ZERO))
    values = _Matrix(tensors.values, LANES * first_vector, LANES * width, 1)
    _add_matrix_product(_Column(room.pairs, 0, 1), values, _Column(room.parents, 0, 1), pairs, size)
    for index, pair in enumerate(pairs_of(tensors, group.rule)):
        left = tensors.left[pair]
        right = tensors.right[pair]
        add_to(room.to_lefts, left, load(room.pairs, index), load(room.rights, right))
        add_to(room.to_rights, right, load(room.pairs, index), load(room.lefts, left))
    if symbols[LEFT] == NONE:  # the left child is the constant 1, which all threads share
        store(room.to_lefts, 0, splat(_ZERO))
    else:
        _scatter(room.to_lefts, vectors.of_left[uses], tensors.size[symbols[LEFT]], vectors.outside)
    _scatter(room.to_rights, vectors.of_right[uses], tensors.size[symbols[RIGHT]], vectors.outside)
