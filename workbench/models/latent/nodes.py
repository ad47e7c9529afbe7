"""Binarized trees as arrays, for the kernels in em.py."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.forest import NONE
from workbench.chart.lanes import LANES, aligned_vectors
from workbench.chart.rules import Ints
from workbench.models.latent.em import Nodes, Vectors
from workbench.trees.tree import Label, Tree

_SHARD = 1000  # trees; fixed, so that sums do not depend on the number of threads


class Treebank(NamedTuple):
    nodes: Nodes
    shards: list[int]  # each starts a range of nodes that holds whole trees; the last ends them
    position: Ints  # of each node, taking the trees in turn and each in reverse preorder


class _Node(NamedTuple):
    symbol: int
    left: int
    right: int
    rule: int  # or, for a tag, its entry in the lexicon
    height: int
    is_root: bool


_ABSENT = _Node(NONE, NONE, NONE, NONE, height=0, is_root=False)  # the left child of a unary rule


def flatten(
    trees: Iterable[Tree],
    symbol_of: Callable[[Label], int],
    rule_of: Callable[[tuple[int, int, int]], int],
    entry_of: Callable[[tuple[str, int]], int],
) -> Treebank:
    """A shard's nodes are sorted by height and rule, so that a rule's tensor stays in cache."""
    tables = []
    first = 0  # the number of this tree's first node
    for tree in trees:
        own: list[_Node] = []
        below: list[int] = []
        for node in reversed(list(tree.nodes())):
            symbol = symbol_of(node.label)
            if node.word:
                left = right = NONE
                rule = entry_of((node.word, symbol))
                height = 0
            else:
                left = below.pop() if len(node.children) == 2 else NONE
                right = below.pop()
                left_child = _ABSENT if left == NONE else own[left - first]
                right_child = own[right - first]
                rule = rule_of((symbol, left_child.symbol, right_child.symbol))
                height = 1 + max(left_child.height, right_child.height)
            below.append(first + len(own))
            own.append(_Node(symbol, left, right, rule, height, node is tree))
        tables.append(np.array(own, np.int32))
        first += len(own)
    symbols, lefts, rights, rules, heights, is_root = np.concatenate(tables).T.astype(np.int64)
    shards = np.repeat(np.arange(len(tables)) // _SHARD, [len(table) for table in tables])
    order = np.lexsort((rules, heights, shards))
    position = np.append(np.argsort(order), NONE)
    nodes = Nodes(
        symbols[order],
        position[lefts[order]],
        position[rights[order]],
        rules[order],
        is_root[order] == 1,
    )
    starts = np.searchsorted(shards, np.arange(shards[-1] + 2))
    return Treebank(nodes, starts.tolist(), position[:-1])


def vectors_for(nodes: Nodes, size: Ints) -> Vectors:
    offset = LANES * np.concatenate([[0], np.cumsum(-(-size[nodes.symbol] // LANES))])
    inside, outside = (aligned_vectors(int(offset[-1]) // LANES + 1) for _ in range(2))
    inside[offset[NONE] :] = np.arange(LANES) == 0
    return Vectors(offset, inside, outside, np.empty(len(nodes.symbol), np.float32))
