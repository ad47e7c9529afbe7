"""A rule's tensor applied to four of its uses at once, so that each vector of it is loaded once.

These do for a block what models.latent.tensors.py does for one use. A `Block` has where each use's
vector starts, counted in scores.
"""

import numpy as np

from workbench.chart.compile import helper
from workbench.chart.lanes import LANES, add_product, load, multiply, splat, store, total
from workbench.chart.rules import Scores
from workbench.models.grammar.latent.tensors import Sizes

BLOCK = 4
Block = tuple[int, int, int, int]
_ZERO = np.float32(0)


@helper
def _weighted_sums(
    rules: Scores, first: int, step: int, scores: Scores, weights: Block, count: int
) -> tuple[Scores, Scores, Scores, Scores]:
    """For each use, the sum of `count` vectors that are `step` apart, times its own weights."""
    one = two = three = four = splat(_ZERO)
    for index in range(count):
        vector = load(rules, first + index * step)
        one = add_product(one, splat(scores[np.uint64(weights[0] + index)]), vector)
        two = add_product(two, splat(scores[np.uint64(weights[1] + index)]), vector)
        three = add_product(three, splat(scores[np.uint64(weights[2] + index)]), vector)
        four = add_product(four, splat(scores[np.uint64(weights[3] + index)]), vector)
    return one, two, three, four


@helper
def pull_up_block(
    rules: Scores,
    first: int,
    sizes: Sizes,
    inside: Scores,
    parents: Block,
    lefts: Block,
    rights: Block,
) -> None:
    parent_size, left_size, right_size = sizes
    width = (right_size + LANES - 1) // LANES
    for subsymbol in range(parent_size):
        for vector in range(width):
            at = first + subsymbol * left_size * width + vector
            rows = _weighted_sums(rules, at, width, inside, lefts, left_size)
            for use in range(BLOCK):
                right = load(inside, rights[use] // LANES + vector)
                inside[np.uint64(parents[use] + subsymbol)] += total(multiply(rows[use], right))


@helper
def push_down_block(
    rules: Scores,
    first: int,
    sizes: Sizes,
    inside: Scores,
    outside: Scores,
    parents: Block,
    lefts: Block,
    rights: Block,
    is_unary: bool,
) -> None:
    parent_size, left_size, right_size = sizes
    width = (right_size + LANES - 1) // LANES
    for subsymbol in range(left_size):
        for vector in range(width):
            at = first + subsymbol * width + vector
            rows = _weighted_sums(rules, at, left_size * width, outside, parents, parent_size)
            for use in range(BLOCK):
                left = np.uint64(lefts[use] + subsymbol)
                right = rights[use] // LANES + vector
                to_right = add_product(load(outside, right), splat(inside[left]), rows[use])
                store(outside, right, to_right)
                if not is_unary:
                    outside[left] += total(multiply(rows[use], load(inside, right)))


@helper
def count_block(
    counts: Scores,
    sizes: Sizes,
    inside: Scores,
    outside: Scores,
    parents: Block,
    lefts: Block,
    rights: Block,
) -> None:
    """Add the outer products of the parent's outside and the children's inside scores."""
    parent_size, left_size, right_size = sizes
    width = (right_size + LANES - 1) // LANES
    for subsymbol in range(parent_size):
        for vector in range(width):
            one = _scaled(inside, rights[0], vector, outside[np.uint64(parents[0] + subsymbol)])
            two = _scaled(inside, rights[1], vector, outside[np.uint64(parents[1] + subsymbol)])
            three = _scaled(inside, rights[2], vector, outside[np.uint64(parents[2] + subsymbol)])
            four = _scaled(inside, rights[3], vector, outside[np.uint64(parents[3] + subsymbol)])
            at = subsymbol * left_size * width + vector
            for left in range(left_size):
                sums = load(counts, at + left * width)
                sums = add_product(sums, splat(inside[np.uint64(lefts[0] + left)]), one)
                sums = add_product(sums, splat(inside[np.uint64(lefts[1] + left)]), two)
                sums = add_product(sums, splat(inside[np.uint64(lefts[2] + left)]), three)
                sums = add_product(sums, splat(inside[np.uint64(lefts[3] + left)]), four)
                store(counts, at + left * width, sums)


@helper
def _scaled(scores: Scores, start: int, vector: int, factor: np.float32) -> Scores:
    return multiply(load(scores, start // LANES + vector), splat(factor))
