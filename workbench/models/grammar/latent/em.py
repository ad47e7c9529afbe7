"""Expectation and maximization over trees whose brackets are known and whose subsymbols are not.

A node's inside vector is divided by its greatest entry, and its outside vector is scaled so that
their product is the posterior of each subsymbol. Once that has been passed down, a phrase's outside
vector is divided by the same entry, which is the form in which its children and its rule need it.
"""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.forests.forest import NONE
from workbench.chart.lanes import (
    LANES,
    greatest,
    load,
    maximum,
    multiply,
    splat,
    store,
    where_greater,
)
from workbench.chart.rules import Floats, Ints, Scores
from workbench.models.grammar.latent.blocks import (
    BLOCK,
    Block,
    count_block,
    pull_up_block,
    push_down_block,
)
from workbench.models.grammar.latent.tensors import pull_up, push_down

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


class Uses(NamedTuple):
    """The phrase nodes by rule, filled up to whole blocks with ones whose parent is NONE."""

    first: Ints  # [rules + 1]
    parent: Ints
    left: Ints
    right: Ints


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


@helper
def _block(offset: Ints, nodes: Ints, first: int) -> Block:
    return (
        offset[nodes[first]],
        offset[nodes[first + 1]],
        offset[nodes[first + 2]],
        offset[nodes[first + 3]],
    )


@helper
def _own_block(offset: Ints, first: int) -> Block:
    return offset[first], offset[first + 1], offset[first + 2], offset[first + 3]


@helper
def _is_block(nodes: Nodes, first: int, lowest: int, stop: int) -> bool:
    """Whether the nodes from `first` on have one rule, and none is the child of another."""
    if first < lowest or first + BLOCK > stop:
        return False
    is_block = True
    for node in range(first, first + BLOCK):
        is_block &= nodes.rule[node] == nodes.rule[first]
        is_block &= (nodes.left[node] < first) & (nodes.right[node] < first)
        is_block &= nodes.right[node] != NONE
    return is_block


@kernel
def expect(
    tensors: Tensors, word_scores: Scores, nodes: Nodes, vectors: Vectors, first: int, stop: int
) -> float:
    """Fill in the vectors of a range of whole trees, and give their log likelihood."""
    likelihood = _inside_pass(tensors, word_scores, nodes, vectors, first, stop)
    _outside_pass(tensors, nodes, vectors, first, stop, np.zeros(LANES, np.float32))
    return likelihood


@subroutine
def _inside_pass(
    tensors: Tensors, word_scores: Scores, nodes: Nodes, vectors: Vectors, first: int, stop: int
) -> float:
    offset = vectors.offset
    inside = vectors.inside
    likelihood = 0.0
    node = first
    while node < stop:
        rule = nodes.rule[node]
        count = BLOCK if _is_block(nodes, node, first, stop) else 1
        for vector in range(offset[node] // LANES, offset[node + count] // LANES):
            store(inside, vector, splat(_ZERO))
            store(vectors.outside, vector, splat(_ZERO))
        if nodes.right[node] == NONE:
            for subsymbol in range(tensors.size[nodes.symbol[node]]):
                inside[np.uint64(offset[node] + subsymbol)] = word_scores[rule, subsymbol]
        elif count == BLOCK:
            parents = _own_block(offset, node)
            lefts = _block(offset, nodes.left, node)
            rights = _block(offset, nodes.right, node)
            tensor = tensors.first[rule]
            pull_up_block(
                tensors.values, tensor, _sizes(tensors, rule), inside, parents, lefts, rights
            )
        else:
            own = inside[offset[node] :]
            left = inside[offset[nodes.left[node]] :]
            right = inside[offset[nodes.right[node]] :]
            pull_up(
                tensors.values, tensors.first[rule], _sizes(tensors, rule), _ONE, left, right, own
            )
        for done in range(node, node + count):
            likelihood += nodes.occurrences[done] * np.log(_normalize(vectors, done))
            vectors.outside[offset[done]] = nodes.as_root[done]
        node += count
    return likelihood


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


@subroutine
def _outside_pass(
    tensors: Tensors, nodes: Nodes, vectors: Vectors, first: int, stop: int, unused: Scores
) -> None:
    offset = vectors.offset
    inside = vectors.inside
    outside = vectors.outside
    node = stop
    while node > first and nodes.right[node - 1] != NONE:  # the tags come first
        count = BLOCK if _is_block(nodes, node - BLOCK, first, stop) else 1
        node -= count
        for phrase in range(node, node + count):
            _scale_outside(vectors, phrase)
        tensor = tensors.first[nodes.rule[node]]
        sizes = _sizes(tensors, nodes.rule[node])
        is_unary = nodes.left[node] == NONE
        if count == BLOCK:
            parents = _own_block(offset, node)
            lefts = _block(offset, nodes.left, node)
            rights = _block(offset, nodes.right, node)
            push_down_block(
                tensors.values, tensor, sizes, inside, outside, parents, lefts, rights, is_unary
            )
        else:
            left = offset[nodes.left[node]]
            right = offset[nodes.right[node]]
            push_down(
                tensors.values,
                tensor,
                sizes,
                _ONE,
                outside[offset[node] :],
                inside[left:],
                inside[right:],
                unused if is_unary else outside[left:],
                outside[right:],
            )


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
def count_rules(
    tensors: Tensors, uses: Uses, vectors: Vectors, counts: Scores, first: int, stop: int
) -> None:
    """The expected counts of a range of rules."""
    offset = vectors.offset
    for rule in range(first, stop):
        own = counts[tensors.first[rule] * LANES : tensors.first[rule + 1] * LANES]
        own[:] = 0
        sizes = _sizes(tensors, rule)
        for use in range(uses.first[rule], uses.first[rule + 1], BLOCK):
            parents = _block(offset, uses.parent, use)
            lefts = _block(offset, uses.left, use)
            rights = _block(offset, uses.right, use)
            count_block(own, sizes, vectors.inside, vectors.outside, parents, lefts, rights)
        own *= tensors.values[tensors.first[rule] * LANES : tensors.first[rule + 1] * LANES]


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
