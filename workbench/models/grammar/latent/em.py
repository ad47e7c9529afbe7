"""Expectation and maximization over trees whose brackets are known and whose subsymbols are not.

A node's inside vector is divided by its greatest entry, and its outside vector is scaled so that
their product is the posterior of each subsymbol. Once that has been passed down, a phrase's outside
vector is divided by the same entry, which is the form in which its children and its rule need it.
"""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import NONE, PARENT
from workbench.chart.forests.tensors import Tensors, pairs_of, width_of
from workbench.chart.lanes import (
    LANES,
    add,
    add_product,
    choose,
    greater,
    greatest,
    load,
    maximum,
    multiply,
    splat,
    store,
    total,
    where_greater,
)
from workbench.chart.rules import Floats, Ints, Scores
from workbench.models.grammar.latent.groups import (
    Group,
    Room,
    Vectors,
    count_and_push_down,
    pull_up,
)

_TINY = np.float32(1e-14)  # flushed to 0, since products of such numbers leave float32's range
_ONE = np.float32(1)
_ZERO = np.float32(0)


class Nodes(NamedTuple):
    """Children come before parents. A unary node has no left child, and a tag has no child."""

    symbol: Ints
    left: Ints
    right: Ints
    rule: Ints  # for a tag, its row of the word scores
    occurrences: Ints  # of the subtree, which may stand for several
    as_root: Ints  # those of them that are whole trees


class Shard(NamedTuple):
    """The nodes of some whole trees. Its tags come first, and then its phrases in groups."""

    first_node: int
    groups: Ints  # [groups + 1] the first node of each


def expect(
    tensors: Tensors,
    word_scores: Scores,
    nodes: Nodes,
    vectors: Vectors,
    shard: Shard,
    counts: Scores,
) -> float:
    """Fill in a shard's vectors and counts, and give its log likelihood."""
    room = Room.under(tensors)
    likelihood = inside_pass(tensors, word_scores, nodes, vectors, shard, room)
    outside_pass(tensors, nodes, vectors, shard, room, counts)
    return likelihood


@kernel
def inside_pass(
    tensors: Tensors, word_scores: Scores, nodes: Nodes, vectors: Vectors, shard: Shard, room: Room
) -> float:
    """It gives the log likelihood of the shard's trees."""
    likelihood = 0.0
    for node in range(shard.first_node, shard.groups[0]):
        _clear(vectors, node, node + 1)
        own = vectors.inside[vectors.offset[node] :]
        for subsymbol in range(tensors.size[nodes.symbol[node]]):
            own[subsymbol] = word_scores[nodes.rule[node], subsymbol]
        likelihood += _finish(nodes, vectors, node)
    for index in range(len(shard.groups) - 1):
        first = shard.groups[index]
        stop = shard.groups[index + 1]
        _clear(vectors, first, stop)
        group = Group(nodes.rule[first], first, stop)
        pull_up(tensors, group, vectors, room)
        for node in range(first, stop):
            likelihood += _finish(nodes, vectors, node)
    return likelihood


@helper
def _clear(vectors: Vectors, first: int, stop: int) -> None:
    for vector in range(vectors.offset[first] // LANES, vectors.offset[stop] // LANES):
        store(vectors.inside, vector, splat(_ZERO))
        store(vectors.outside, vector, splat(_ZERO))


@helper
def _finish(nodes: Nodes, vectors: Vectors, node: int) -> float:
    """It gives what the node adds to the log likelihood."""
    vectors.outside[vectors.offset[node]] = nodes.as_root[node]
    return float(nodes.occurrences[node] * np.log(_normalize(vectors, node)))


@helper
def _normalize(vectors: Vectors, node: int) -> np.float32:
    """Divide a node's inside scores by the greatest, and give that."""
    own = range(vectors.offset[node] // LANES, vectors.offset[node + 1] // LANES)
    most = splat(np.float32(1e-30))
    for vector in own:
        most = maximum(most, load(vectors.inside, vector))
    best = greatest(most)
    vectors.factor[node] = _ONE / best
    for vector in own:
        scores = multiply(load(vectors.inside, vector), splat(vectors.factor[node]))
        store(vectors.inside, vector, where_greater(scores, splat(_TINY), scores, splat(_ZERO)))
    return best


@kernel
def outside_pass(
    tensors: Tensors, nodes: Nodes, vectors: Vectors, shard: Shard, room: Room, counts: Scores
) -> None:
    """`counts` gets the rules' expected counts over their probabilities, laid out as those are."""
    for rule in range(len(tensors.rules)):
        first = tensors.first_vector[rule]
        for vector in range(first, first + tensors.pair_count[rule] * width_of(tensors, rule)):
            store(counts, vector, splat(_ZERO))
    for index in range(len(shard.groups) - 1, 0, -1):
        first = shard.groups[index - 1]
        stop = shard.groups[index]
        for node in range(first, stop):
            _scale_outside(vectors, node)
        group = Group(nodes.rule[first], first, stop)
        count_and_push_down(tensors, group, vectors, counts, room)


@helper
def _scale_outside(vectors: Vectors, node: int) -> None:
    zeros = splat(_ZERO)
    for vector in range(vectors.offset[node] // LANES, vectors.offset[node + 1] // LANES):
        outside = load(vectors.outside, vector)
        posterior = multiply(outside, load(vectors.inside, vector))
        scaled = multiply(outside, splat(vectors.factor[node]))
        store(vectors.outside, vector, where_greater(posterior, splat(_TINY), scaled, zeros))


@helper
def _outside_factor(nodes: Nodes, vectors: Vectors, node: int) -> np.float32:
    """What turns inside times outside into a posterior."""
    return _ONE if nodes.right[node] == NONE else _ONE / vectors.factor[node]


@kernel
def count_subsymbols(
    size: Ints, nodes: Nodes, vectors: Vectors, entries: int
) -> tuple[Floats, Floats]:
    """Expected counts: [symbols, subsymbols], and [entries, subsymbols] for the words."""
    of_symbols = np.zeros((len(size) - 1, size.max()))
    of_entries = np.zeros((entries, size.max()))
    for node in range(len(nodes.symbol)):
        at = vectors.offset[node]
        symbol = nodes.symbol[node]
        inside = vectors.inside[at : at + size[symbol]]
        outside = vectors.outside[at:]
        factor = _outside_factor(nodes, vectors, node)
        own = of_symbols[symbol]
        for subsymbol in range(len(inside)):
            own[subsymbol] += inside[subsymbol] * outside[subsymbol] * factor
        if nodes.right[node] == NONE:
            own = of_entries[nodes.rule[node]]
            for subsymbol in range(len(inside)):
                own[subsymbol] += inside[subsymbol] * outside[subsymbol]
    return of_symbols, of_entries


@kernel
def maximize(
    tensors: Tensors, counts: Scores, totals: Floats, smoothing: float, first: int, stop: int
) -> None:
    """Set rules to relative frequencies, each moved toward its mean over parent subsymbols.

    `counts` has a row from each shard's outside pass. A pair that has nothing left is dropped.
    """
    scales = np.empty(totals.shape[1] + LANES, np.float32)
    row = np.empty(len(scales), np.float32)
    for rule in range(first, stop):
        parent = tensors.rules[rule, PARENT]
        size = tensors.size[parent]
        width = width_of(tensors, rule)
        for subsymbol in range(width * LANES):
            scales[subsymbol] = 1 / max(totals[parent, subsymbol], 1e-20) if subsymbol < size else 0
        source = target = tensors.first_vector[rule]
        kept = tensors.first_pair[rule]
        for pair in pairs_of(tensors, rule):
            tensors.left[kept] = tensors.left[pair]
            tensors.right[kept] = tensors.right[pair]
            for part in range(width):
                expected = multiply(
                    _summed(counts, source + part), load(tensors.values, source + part)
                )
                store(row, part, multiply(expected, load(scales, part)))
            if _smooth(row, size, smoothing, tensors.values[LANES * target :]):
                kept += 1
                target += width
            source += width
        tensors.pair_count[rule] = kept - tensors.first_pair[rule]


@helper
def _summed(counts: Scores, vector: int) -> Scores:
    sums = splat(_ZERO)
    for shard in range(len(counts)):
        sums = add(sums, load(counts[shard], vector))
    return sums


@helper
def _smooth(row: Scores, size: int, smoothing: float, smoothed: Scores) -> bool:
    """It says whether more than zeros are left."""
    width = (size + LANES - 1) // LANES
    sums = splat(_ZERO)
    for part in range(width):
        sums = add(sums, load(row, part))
    shared = splat(np.float32(smoothing / size) * total(sums))
    lanes_left = 0
    for part in range(width):
        values = add_product(shared, splat(np.float32(1 - smoothing)), load(row, part))
        of_subsymbols = (1 << min(size - LANES * part, LANES)) - 1  # the other lanes are padding
        lanes = greater(values, splat(_TINY)) & of_subsymbols
        store(smoothed, part, choose(lanes, values, splat(_ZERO)))
        lanes_left |= lanes
    return lanes_left != 0


@kernel
def merge_losses(size: Ints, nodes: Nodes, vectors: Vectors, totals: Floats) -> Floats:
    """[symbols, pairs] about what merging subsymbols 2k and 2k + 1 costs in log likelihood.

    This is not linear in the outside scores, so no node may stand for several.
    """
    losses = np.zeros((len(size) - 1, size.max() // 2))
    for node in range(len(nodes.symbol)):
        symbol = nodes.symbol[node]
        at = vectors.offset[node]
        inside = vectors.inside[at:]
        outside = vectors.outside[at:]
        factor = _outside_factor(nodes, vectors, node)
        for pair in range(size[symbol] // 2):
            one = 2 * pair
            other = 2 * pair + 1
            apart = (
                np.float64(inside[one]) * outside[one] + np.float64(inside[other]) * outside[other]
            )
            share = totals[symbol, one] / max(totals[symbol, one] + totals[symbol, other], 1e-30)
            joined = (share * inside[one] + (1 - share) * inside[other]) * (
                outside[one] + outside[other]
            )
            losses[symbol, pair] -= np.log1p(max((joined - apart) * factor, -1 + 1e-7))
    return losses


@kernel
def likeliest_subsymbols(size: Ints, nodes: Nodes, vectors: Vectors) -> Ints:
    subsymbols = np.empty(len(nodes.symbol), np.int64)
    for node in range(len(subsymbols)):
        span = slice(vectors.offset[node], vectors.offset[node] + size[nodes.symbol[node]])
        subsymbols[node] = (vectors.inside[span] * vectors.outside[span]).argmax()
    return subsymbols
