"""Binarized trees as arrays, for the kernels in em.py."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.chart.compile import kernel
from workbench.chart.forests.forest import NONE
from workbench.chart.forests.tensors import Tensors
from workbench.chart.lanes import LANES, aligned_vectors
from workbench.chart.rules import Ints, Scores
from workbench.models.grammar.latent.em import Nodes, Shard
from workbench.models.grammar.latent.groups import Vectors
from workbench.transforms.columns import Column, zipped
from workbench.transforms.transform import GrammarTrees
from workbench.trees.tree import Label

_LARGEST_SHARD = 5000  # trees; fixed, so that sums do not depend on the number of threads
_MOST_SHARDS = 16  # each has its own counts of all the rules


class FlatTreebank(NamedTuple):
    nodes: Nodes
    shards: list[Shard]
    position: Ints  # of each row of the trees among the nodes


class Vocabularies(NamedTuple):
    symbol_of: Callable[[Label], int]
    rule_of: Callable[[tuple[int, int, int]], int]  # of parent, left child or NONE, and right child
    entry_of: Callable[[tuple[str, int]], int]  # of a word and its tag


def flatten(trees: GrammarTrees, vocabularies: Vocabularies, shares_subtrees: bool) -> FlatTreebank:
    """A shard's nodes are sorted by height and rule, so that a rule's uses come together.

    Equal subtrees have equal inside scores, and expected counts are linear in the outside ones.
    So EM can make one node of them all, which then has the sum of their outside scores.
    """
    shape = trees.shape
    is_unary = shape.right == NONE
    left = np.where(is_unary, NONE, shape.left)
    right = np.where(is_unary, shape.left, shape.right)
    symbol, rule = _symbols_and_rules(trees, left, right, vocabularies)
    height, tree = _heights_and_trees(left, right, shape.roots.astype(np.int64))
    shard = tree * _shard_count(len(shape.roots)) // len(shape.roots)

    rows = np.arange(len(left) - 1)  # without the last, which NONE indexes
    stand_in = _first_alike(shard, height, rule, left, right) if shares_subtrees else rows
    kept = np.flatnonzero(stand_in == rows)
    kept = kept[np.lexsort((rule[kept], height[kept], shard[kept]))]
    position = np.full(len(left), NONE)
    position[kept] = np.arange(len(kept))
    position[rows] = position[stand_in]
    nodes = Nodes(
        symbol[kept],
        position[left[kept]],
        position[right[kept]],
        rule[kept],
        np.bincount(position[rows]),
        np.bincount(position[shape.roots], minlength=len(kept)),
    )
    of_shards = np.split(np.arange(len(kept)), np.cumsum(np.bincount(shard[kept]))[:-1])
    shards = [_shard(own, height[kept], nodes.rule) for own in of_shards]
    return FlatTreebank(nodes, shards, position[rows])


def _shard_count(trees: int) -> int:
    """A power of two is shared out evenly among the usual numbers of cores."""
    return min(1 << ((trees - 1) // _LARGEST_SHARD).bit_length(), _MOST_SHARDS)


def _shard(rows: Ints, height: Ints, rule: Ints) -> Shard:
    """A group is of one height and one rule, so none of its nodes is the child of another."""
    phrases = rows[height[rows] > 0]
    is_new = np.diff(height[phrases], prepend=0) != 0
    is_new |= np.diff(rule[phrases], prepend=NONE) != 0
    in_run = phrases - phrases[is_new][np.cumsum(is_new) - 1]
    return Shard(rows[0].item(), np.append(phrases[in_run % LANES == 0], rows[-1] + 1))


def _symbols_and_rules(
    trees: GrammarTrees, left: Ints, right: Ints, vocabularies: Vocabularies
) -> tuple[Ints, Ints]:
    """A tag has its entry in the lexicon in place of a rule."""

    def numbers(column: Column[Any], number_of: Callable[[Any], int]) -> Ints:
        return np.array(list(map(number_of, column.values)), np.int64)[column.codes]

    symbol = numbers(trees.label, vocabularies.symbol_of)
    symbol[NONE] = NONE
    symbols = Column(symbol + 1, range(NONE, symbol.max() + 1))
    is_tag = trees.word != ""
    is_phrase = right != NONE
    entries = zipped(trees.word[is_tag], symbols[is_tag])
    rules = zipped(symbols[is_phrase], symbols[left[is_phrase]], symbols[right[is_phrase]])
    rule = np.zeros(len(left), np.int64)
    rule[is_tag] = numbers(entries, vocabularies.entry_of)
    rule[is_phrase] = numbers(rules, vocabularies.rule_of)
    return symbol, rule


@kernel
def _heights_and_trees(left: Ints, right: Ints, roots: Ints) -> tuple[Ints, Ints]:
    """Each row's height above the tags, and the number of its tree. Parents come first."""
    height = np.full(len(left), -1)
    tree = np.zeros(len(left), np.int64)
    for row in range(len(left) - 2, -1, -1):
        height[row] = 1 + max(height[left[row]], height[right[row]])
    for number in range(len(roots)):
        tree[roots[number]] = number
    for row in range(len(left) - 1):
        tree[left[row]] = tree[right[row]] = tree[row]
    return height, tree


def _first_alike(shard: Ints, height: Ints, rule: Ints, left: Ints, right: Ints) -> Ints:
    """For each row, one row of its shard that stands in for all with the same subtree."""
    stand_in = np.full(len(left), NONE)
    by_height = np.argsort(height[:-1], kind="stable")
    for rows in np.split(by_height, np.cumsum(np.bincount(height[:-1]))[:-1]):
        keys = np.stack([stand_in[left[rows]], stand_in[right[rows]], rule[rows], shard[rows]])
        order = np.lexsort(keys)
        is_first = np.append(True, np.diff(keys[:, order]).any(axis=0))
        stand_in[rows[order]] = rows[order][is_first][np.cumsum(is_first) - 1]
    return stand_in[:-1]


def vectors_for(nodes: Nodes, size: Ints) -> Vectors:
    widths = -(-size // LANES)
    offset = LANES * np.append(0, np.cumsum(widths[nodes.symbol]))
    inside = aligned_vectors(int(offset[NONE] // LANES + widths.max()))
    outside = aligned_vectors(len(inside) // LANES)
    inside[offset[NONE] :] = outside[offset[NONE] :] = 0
    inside[offset[NONE]] = 1
    factor = np.empty(len(nodes.symbol), np.float32)
    return Vectors(offset, offset[nodes.left], offset[nodes.right], inside, outside, factor)


def counts_for(tensors: Tensors, shards: int) -> Scores:
    return aligned_vectors(shards * tensors.first_vector[-1].item()).reshape(shards, -1)
