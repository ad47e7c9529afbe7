"""One rule with subsymbols as a tensor [parent subsymbol, left subsymbol, right subsymbol].

The last axis, and every vector of scores, is padded with zeros to whole vectors. `first` is the
tensor's place in `rules`, counted in vectors. Subsymbols with a score of zero are skipped.
"""

import numpy as np

from workbench.chart.compile import helper
from workbench.chart.lanes import LANES, add, add_product, load, multiply, splat, store, total
from workbench.chart.rules import Scores

Sizes = tuple[int, int, int]  # subsymbols of the parent, the left child and the right child
_ZERO = np.float32(0)


@helper
def _weighted_sum(rules: Scores, first: int, step: int, weights: Scores, count: int) -> Scores:
    """The sum of `count` vectors, `step` apart, in four chains so that no addition waits."""
    one = two = three = four = splat(_ZERO)
    for index in range(np.uint64(0), np.uint64(count & ~3), np.uint64(4)):
        at = first + np.int64(index) * step
        one = add_product(one, splat(weights[index]), load(rules, at))
        two = add_product(two, splat(weights[index + np.uint64(1)]), load(rules, at + step))
        three = add_product(three, splat(weights[index + np.uint64(2)]), load(rules, at + 2 * step))
        four = add_product(four, splat(weights[index + np.uint64(3)]), load(rules, at + 3 * step))
    for index in range(np.uint64(count & ~3), np.uint64(count)):
        one = add_product(one, splat(weights[index]), load(rules, first + np.int64(index) * step))
    return add(add(one, two), add(three, four))


@helper
def pull_up(
    rules: Scores,
    first: int,
    sizes: Sizes,
    factor: np.float32,
    left: Scores,
    right: Scores,
    parent: Scores,
) -> None:
    """Add the inside scores that the rule gives the parent."""
    width = (sizes[2] + LANES - 1) // LANES
    for subsymbol in range(sizes[0]):
        products = splat(_ZERO)
        for vector in range(width):
            row = _weighted_sum(
                rules, first + subsymbol * sizes[1] * width + vector, width, left, sizes[1]
            )
            products = add_product(products, row, load(right, vector))
        parent[np.uint64(subsymbol)] += factor * total(products)


@helper
def push_down(
    rules: Scores,
    first: int,
    sizes: Sizes,
    factor: np.float32,
    outside: Scores,
    left: Scores,
    right: Scores,
    to_left: Scores,
    to_right: Scores,
) -> float:
    """Add the outside scores that the rule gives the children. Gives the rule's expected count."""
    width = (sizes[2] + LANES - 1) // LANES
    count = 0.0
    for subsymbol in range(np.uint64(sizes[1])):
        if left[subsymbol] == 0:
            continue
        products = splat(_ZERO)
        for vector in range(width):
            at = first + np.int64(subsymbol) * width + vector
            row = multiply(
                splat(factor), _weighted_sum(rules, at, sizes[1] * width, outside, sizes[0])
            )
            store(
                to_right, vector, add_product(load(to_right, vector), splat(left[subsymbol]), row)
            )
            products = add_product(products, row, load(right, vector))
        score = total(products)
        to_left[subsymbol] += score
        count += score * left[subsymbol]
    return count
