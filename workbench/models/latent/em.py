"""Expectation and maximization over trees whose brackets are known and whose subsymbols are not.

A node's inside vector is divided by its greatest entry, and its outside vector is scaled so that
their product is the posterior of each subsymbol.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import NONE
from workbench.chart.forests.tensors import pull_up, push_down
from workbench.chart.lanes import LANES, add_product, load, multiply, splat, store
from workbench.chart.rules import Floats, Ints, Scores

_TINY = np.float32(1e-14)  # flushed to 0, since products of such numbers leave float32's range
_LEAST_POSTERIOR = np.float32(1e-8)
_ZERO = np.float32(0)


class Nodes(NamedTuple):
    """Children come before parents. A unary node has no left child, and a tag has no child."""

    symbol: Ints
    left: Ints
    right: Ints
    rule: Ints  # for a tag, its row of the word scores
    is_root: NDArray[np.bool_]


class Tensors(NamedTuple):
    size: Ints  # [symbols + 1] subsymbols; the last, which NONE indexes, is 1
    rules: Ints  # [rules, 3] the symbols of parent, left child or NONE, and right child
    first: Ints  # [rules + 1] in vectors
    values: Scores


class Vectors(NamedTuple):
    offset: Ints  # [nodes + 1] in scores; the last, which NONE indexes, holds the constant 1
    inside: Scores
    outside: Scores
    factor: Scores  # [nodes] what the inside vector was multiplied by


@helper
def _sizes(tensors: Tensors, rule: int) -> tuple[int, int, int]:
    size = tensors.size
    symbols = tensors.rules[rule]
    return size[symbols[0]], size[symbols[1]], size[symbols[2]]


@kernel
def expect(
    tensors: Tensors, word_scores: Scores, nodes: Nodes, vectors: Vectors, first: int, stop: int
) -> float:
    """Fill in the vectors of a range of whole trees, and give their log likelihood."""
    offset = vectors.offset
    inside = vectors.inside
    outside = vectors.outside
    inside[offset[first] : offset[stop]] = outside[offset[first] : offset[stop]] = 0
    return _passes(tensors, word_scores, nodes, vectors, first, stop, np.zeros(LANES, np.float32))


@helper
def _passes(
    tensors: Tensors,
    word_scores: Scores,
    nodes: Nodes,
    vectors: Vectors,
    first: int,
    stop: int,
    unused: Scores,
) -> float:
    offset = vectors.offset
    inside = vectors.inside
    outside = vectors.outside
    likelihood = 0.0
    for node in range(first, stop):
        own = inside[offset[node] :]
        rule = nodes.rule[node]
        size = tensors.size[nodes.symbol[node]]
        if nodes.right[node] == NONE:
            for subsymbol in range(np.uint64(size)):
                own[subsymbol] = word_scores[rule, subsymbol]
        else:
            left = inside[offset[nodes.left[node]] :]
            right = inside[offset[nodes.right[node]] :]
            pull_up(
                tensors.values,
                tensors.first[rule],
                _sizes(tensors, rule),
                np.float32(1),
                left,
                right,
                own,
            )
        best = np.float32(1e-30)
        for subsymbol in range(np.uint64(size)):
            best = max(best, own[subsymbol])
        vectors.factor[node] = factor = np.float32(1) / best
        for subsymbol in range(np.uint64(size)):
            own[subsymbol] = own[subsymbol] * factor if own[subsymbol] * factor > _TINY else _ZERO
        likelihood += np.log(np.float64(best))
        if nodes.is_root[node]:
            outside[offset[node]] = 1
    for node in range(stop - 1, first - 1, -1):
        if nodes.right[node] != NONE:
            rule = nodes.rule[node]
            own = outside[offset[node] :]
            for subsymbol in range(np.uint64(tensors.size[nodes.symbol[node]])):
                own[subsymbol] = (
                    own[subsymbol]
                    if own[subsymbol] > _TINY and inside[np.uint64(offset[node]) + subsymbol] > 0
                    else _ZERO
                )
            left = offset[nodes.left[node]]
            right = offset[nodes.right[node]]
            to_left = unused if nodes.left[node] == NONE else outside[left:]
            tensor = tensors.first[rule]
            sizes = _sizes(tensors, rule)
            push_down(
                tensors.values,
                tensor,
                sizes,
                vectors.factor[node],
                own,
                inside[left:],
                inside[right:],
                to_left,
                outside[right:],
            )
    return likelihood


@kernel
def count_rules(
    tensors: Tensors,
    nodes: Nodes,
    vectors: Vectors,
    uses: Ints,
    first_use: Ints,
    counts: Scores,
    first: int,
    stop: int,
) -> None:
    """The expected counts of a range of rules. `uses` lists the phrase nodes by rule."""
    for rule in range(first, stop):
        own = counts[tensors.first[rule] * LANES : tensors.first[rule + 1] * LANES]
        own[:] = 0
        for node in uses[first_use[rule] : first_use[rule + 1]]:
            _add_use(_sizes(tensors, rule), nodes, vectors, node, own)
        own *= tensors.values[tensors.first[rule] * LANES : tensors.first[rule + 1] * LANES]


@helper
def _add_use(
    sizes: tuple[int, int, int], nodes: Nodes, vectors: Vectors, node: int, counts: Scores
) -> None:
    offset = vectors.offset
    width = (sizes[2] + LANES - 1) // LANES
    inside = vectors.inside[offset[node] :]
    outside = vectors.outside[offset[node] :]
    left = vectors.inside[offset[nodes.left[node]] :]
    right = vectors.inside[offset[nodes.right[node]] :]
    for subsymbol in range(sizes[0]):
        if inside[np.uint64(subsymbol)] * outside[np.uint64(subsymbol)] < _LEAST_POSTERIOR:
            continue
        weight = outside[np.uint64(subsymbol)] * vectors.factor[node]
        for vector in range(width):
            at = subsymbol * sizes[1] * width + vector
            rights = multiply(load(right, vector), splat(weight))
            for left_subsymbol in range(np.uint64(sizes[1])):
                store(
                    counts, at, add_product(load(counts, at), splat(left[left_subsymbol]), rights)
                )
                at += width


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
        own = of_symbols[symbol]
        for subsymbol in range(len(inside)):
            own[subsymbol] += inside[subsymbol] * outside[subsymbol]
        own = of_entries[nodes.rule[node] if nodes.right[node] == NONE else 0]
        for subsymbol in range(len(inside) if nodes.right[node] == NONE else 0):
            own[subsymbol] += inside[subsymbol] * outside[subsymbol]
    return of_symbols, of_entries


@kernel
def maximize(
    tensors: Tensors, counts: Scores, totals: Floats, smoothing: float, first: int, stop: int
) -> None:
    """Set rules to relative frequencies, each moved toward its mean over parent subsymbols."""
    for rule in range(first, stop):
        parent = tensors.rules[rule, 0]
        span = slice(tensors.first[rule] * LANES, tensors.first[rule + 1] * LANES)
        subsymbols = tensors.size[parent]
        values = tensors.values[span].reshape(subsymbols, -1)
        seen = counts[span].reshape(subsymbols, -1)
        mean = np.zeros(values.shape[1], np.float32)
        for subsymbol in range(subsymbols):
            scale = np.float32(1 / max(totals[parent, subsymbol], 1e-20))
            for index in range(len(mean)):
                values[subsymbol, index] = seen[subsymbol, index] * scale
                mean[index] += values[subsymbol, index]
        own = np.float32(1 - smoothing)
        shared = np.float32(smoothing / subsymbols)
        for subsymbol in range(subsymbols):
            for index in range(len(mean)):
                value = own * values[subsymbol, index] + shared * mean[index]
                values[subsymbol, index] = value if value > _TINY else _ZERO


@kernel
def merge_losses(size: Ints, nodes: Nodes, vectors: Vectors, totals: Floats) -> Floats:
    """[symbols, pairs] about what merging subsymbols 2k and 2k + 1 costs in log likelihood."""
    losses = np.zeros((len(size) - 1, size.max() // 2))
    for node in range(len(nodes.symbol)):
        symbol = nodes.symbol[node]
        at = vectors.offset[node]
        inside = vectors.inside[at:]
        outside = vectors.outside[at:]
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
            losses[symbol, pair] -= np.log1p(max(joined - apart, -1 + 1e-7))
    return losses


@kernel
def likeliest_subsymbols(size: Ints, nodes: Nodes, vectors: Vectors) -> Ints:
    subsymbols = np.empty(len(nodes.symbol), np.int64)
    for node in range(len(subsymbols)):
        span = slice(vectors.offset[node], vectors.offset[node] + size[nodes.symbol[node]])
        subsymbols[node] = (vectors.inside[span] * vectors.outside[span]).argmax()
    return subsymbols


@kernel
def sum_rows(rows: Floats, group: Ints, groups: int) -> Floats:
    sums = np.zeros((groups, rows.shape[1]))
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            sums[group[row], column] += rows[row, column]
    return sums
