"""Binarized trees as arrays, for the kernels in fixed_trees.py."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from workbench.chart.fixed_trees import Nodes, Vectors
from workbench.chart.forest import NONE
from workbench.chart.lanes import LANES, aligned_vectors
from workbench.chart.rules import Ints
from workbench.trees.tree import Label, Tree

_SHARD = 1000  # trees; fixed, so that sums do not depend on the number of threads


class Treebank(NamedTuple):
    nodes: Nodes
    shards: list[int]  # each starts a range of nodes that holds whole trees; the last ends them
    position: Ints  # of each node, taking the trees in turn and each in reverse preorder


def flatten(
    trees: Iterable[Tree],
    symbol_of: Callable[[Label], int],
    rule_of: Callable[[tuple[int, int, int]], int],
    entry_of: Callable[[tuple[str, int]], int],
) -> Treebank:
    """A shard's nodes are sorted by height and rule, so that a rule's tensor stays in cache."""
    rows, count = [], 0  # symbol, left, right, rule, height, shard, whether a root
    for number, tree in enumerate(trees):
        own: list[tuple[int, ...]] = []
        below: list[int] = []
        for node in reversed(list(tree.nodes())):
            symbol = symbol_of(node.label)
            if node.word:
                row = symbol, NONE, NONE, entry_of((node.word, symbol)), 0
            else:
                left = below.pop() if len(node.children) == 2 else NONE
                right = below.pop()
                first, second = (
                    (NONE, 0, 0, 0, 0) if left == NONE else own[left - count],
                    own[right - count],
                )
                row = (
                    symbol,
                    left,
                    right,
                    rule_of((symbol, first[0], second[0])),
                    1 + max(first[4], second[4]),
                )
            below.append(count + len(own))
            own.append((*row, number // _SHARD, node is tree))
        rows.append(np.array(own, np.int32))
        count += len(own)
    columns = np.concatenate(rows).T.astype(np.int64)
    order = np.lexsort((columns[3], columns[4], columns[5]))
    position = np.append(np.argsort(order), NONE)
    symbols, lefts, rights, rules, _, shard, is_root = columns[:, order]
    nodes = Nodes(symbols.copy(), position[lefts], position[rights], rules.copy(), is_root == 1)
    return Treebank(nodes, np.searchsorted(shard, np.arange(shard[-1] + 2)).tolist(), position[:-1])


def room_for(nodes: Nodes, size: Ints) -> Vectors:
    offset = LANES * np.concatenate([[0], np.cumsum(-(-size[nodes.symbol] // LANES))])
    inside, outside = (aligned_vectors(int(offset[-1]) // LANES + 1) for _ in range(2))
    inside[offset[NONE] :] = np.arange(LANES) == 0
    return Vectors(offset, inside, outside, np.empty(len(nodes.symbol), np.float32))
