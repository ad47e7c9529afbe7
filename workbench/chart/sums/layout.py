"""A binarized grammar, laid out for the inside-outside kernel."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.lanes import LANES
from workbench.chart.rules import NO_CHILD, Indices, Ints, Rules, Scores, firsts


class InsideOutsideTables(NamedTuple):
    """A group is up to 16 pairs of children with the same left one, and fills one vector.

    A narrow symbol is only ever a tag, so a pair with one has a single split.
    """

    symbols: int
    start: int
    left: Indices  # [groups]
    left_is_narrow: NDArray[np.bool_]  # [groups]
    right_is_narrow: NDArray[np.bool_]  # [groups]
    right: Indices  # [groups * 16]; a spare lane has `symbols`, whose score is always 0
    first_rule: Indices  # [groups + 1]
    lane: Indices  # [rules]
    parent: Indices  # [rules]
    probability: Scores  # [rules]
    # The summed probability of all chains of one or more unary rules, by the symbol at the bottom.
    first_chain: Indices  # [symbols + 1]
    chain_top: Indices
    chain_probability: Scores


def lay_out_sums(rules: Rules, start: int, symbols: int) -> InsideOutsideTables:
    is_narrow = np.ones(symbols, bool)
    is_narrow[rules.parent] = False
    binary = rules.where(rules.right != NO_CHILD)
    kind = 2 * binary.left + is_narrow[binary.right]
    pairs, pair_of_rule = np.unique(kind * symbols + binary.right, return_inverse=True)
    pair_kind = pairs // symbols
    lane = (np.arange(len(pairs)) - np.searchsorted(pair_kind, pair_kind)) % LANES
    slot = (np.cumsum(lane == 0) - 1) * LANES + lane
    group_kind = pair_kind[lane == 0]
    right = np.full(len(group_kind) * LANES, symbols, np.uint32)
    right[slot] = pairs % symbols
    rule_slot = slot[pair_of_rule]
    order = scattered(rule_slot // LANES)
    bottom, top, chain_probability = unary_chains(rules.where(rules.right == NO_CHILD))
    return InsideOutsideTables(
        symbols,
        start,
        (group_kind // 2).astype(np.uint32),
        is_narrow[group_kind // 2],
        group_kind % 2 == 1,
        right,
        firsts(rule_slot[order] // LANES, len(group_kind)),
        (rule_slot[order] % LANES).astype(np.uint32),
        binary.parent[order].astype(np.uint32),
        np.exp(binary.weight[order]).astype(np.float32),
        firsts(bottom, symbols),
        top.astype(np.uint32),
        chain_probability.astype(np.float32),
    )


def scattered(keys: Ints) -> Ints:
    """An order by key, and otherwise mixed: neighbours that add to one sum wait for each other."""
    return np.lexsort((np.arange(len(keys)) * 2654435761 % 2**32, keys))


def unary_chains(unary: Rules) -> tuple[Ints, Ints, NDArray[np.float64]]:
    """Bottom, top and summed probability, sorted by bottom: U + U^2 + ... = (I - U)^-1 U.

    Symbols are eliminated one at a time (Lehmann 1977), which keeps the matrix sparse.
    """
    below: dict[int, dict[int, float]] = {}
    above: dict[int, set[int]] = {}
    for top, bottom, weight in zip(
        unary.parent.tolist(), unary.left.tolist(), np.exp(unary.weight).tolist(), strict=True
    ):
        below.setdefault(top, {})[bottom] = weight
        above.setdefault(bottom, set()).add(top)
    for middle in sorted(below.keys() & above.keys()):
        onward = dict(below[middle])
        loop_total = 1 / max(1 - onward.get(middle, 0.0), 1e-12)
        for top, weight in [(top, below[top][middle] * loop_total) for top in above[middle]]:
            for bottom, further in onward.items():
                below[top][bottom] = below[top].get(bottom, 0.0) + weight * further
                above[bottom].add(top)
    rows = sorted((bottom, top, weight) for top in below for bottom, weight in below[top].items())
    bottoms, tops, weights = np.array(rows).reshape(-1, 3).T
    return bottoms.astype(np.int64), tops.astype(np.int64), weights
