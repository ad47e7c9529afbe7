"""Fine rules of symbols with at most four subsymbols, whose scores fill a quarter of a vector.

A vector is read as a square of four rows, so that an edge takes a few steps and no loop. A rule
has eight squares, all with the parent's subsymbols as columns: one for each left subsymbol, with
the right ones as rows, and then one for each right subsymbol, with the left ones as rows.
"""

from collections.abc import Sequence

import numpy as np

from workbench.chart.compile import helper
from workbench.chart.lanes import (
    SIDE,
    add,
    add_product,
    aligned_vectors,
    column_sums,
    first_row_repeated,
    load,
    multiply,
    splat,
    store,
    total,
    transposed,
)
from workbench.chart.rules import Scores

SQUARES_A_RULE = 2 * SIDE
Vectors = tuple[int, int, int]  # where the parent and the two children have their scores


def squares_of(tensors: Sequence[Scores]) -> Scores:
    """From each rule's [parent subsymbols, left subsymbols, right subsymbols]."""
    padded = np.zeros((len(tensors), SIDE, SIDE, SIDE), np.float32)
    for rule, tensor in enumerate(tensors):
        parents, lefts, rights = tensor.shape
        padded[rule, :parents, :lefts, :rights] = tensor
    squares = aligned_vectors(SQUARES_A_RULE * len(tensors))
    squares[:] = np.hstack([padded.transpose(0, 2, 3, 1), padded.transpose(0, 3, 2, 1)]).ravel()
    return squares


@helper
def _summed_over(squares: Scores, first: int, scores: Scores, child: int) -> Scores:
    """Four squares, each times the score of one subsymbol of a child."""
    square = splat(np.float32(0))
    for subsymbol in range(SIDE):
        score = splat(scores[np.uint64(SIDE * SIDE * child + subsymbol)])
        square = add_product(square, score, load(squares, first + subsymbol))
    return square


@helper
def pull_up_small(
    squares: Scores, rule: int, vectors: Vectors, factor: np.float32, source: Scores, target: Scores
) -> None:
    parent, left, right = vectors
    by_right = _summed_over(squares, SQUARES_A_RULE * rule, source, left)
    of_right = transposed(first_row_repeated(load(source, right)))
    sums = column_sums(multiply(by_right, of_right))
    store(target, parent, add_product(load(target, parent), splat(factor), sums))


@helper
def push_down_small(
    squares: Scores,
    rule: int,
    vectors: Vectors,
    factor: np.float32,
    inside: Scores,
    source: Scores,
    target: Scores,
) -> float:
    parent, left, right = vectors
    of_parent = multiply(splat(factor), first_row_repeated(load(source, parent)))
    by_right = _summed_over(squares, SQUARES_A_RULE * rule, inside, left)
    by_left = _summed_over(squares, SQUARES_A_RULE * rule + SIDE, inside, right)
    to_right = column_sums(transposed(multiply(by_right, of_parent)))
    to_left = column_sums(transposed(multiply(by_left, of_parent)))
    store(target, right, add(load(target, right), to_right))
    store(target, left, add(load(target, left), to_left))
    return float(total(multiply(to_right, load(inside, right))))
