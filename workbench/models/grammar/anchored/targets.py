"""Gold trees in a forest's terms.

Pruning may lose the gold tree. Putting it back would teach that what the pruner doubts is right,
so training aims at the forest's tree that is nearest to it (Huang 2008).
"""

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.forests.acyclic import best_tree
from workbench.chart.forests.forest import (
    END,
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    RULE,
    START,
    SYMBOL,
    Forest,
    padded,
)
from workbench.chart.rules import NO_CHILD, Floats, Ints
from workbench.models.grammar.anchored.backbone import Backbone
from workbench.models.grammar.anchored.pruner import Pruned
from workbench.scoring.brackets.spans import spans
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Tree

_TAG = 0.5  # what a right tag is worth, beside a right bracket
_SYMBOL = 0.05  # and a right annotation or intermediate node
_CONFIDENCE = 1e-4  # and, between equals, a step of the pruner's confidence
_START, _END, _SYMBOL_NUMBER, _LABEL_NUMBER = range(4)  # the columns of a gold tree's nodes


def _located(binarized: Tree) -> list[tuple[Tree, int, int]]:
    """Children first."""
    leaves, phrases = spans(binarized)
    return [*((leaf, index, index + 1) for index, leaf in enumerate(leaves)), *phrases[::-1]]


def nearest_tree(pruned: Pruned, binarized: Tree, backbone: Backbone) -> Floats:
    """1 for each of its edges."""
    nodes = []
    for node, start, end in _located(binarized):
        symbol = backbone.symbol_numbers.get(node.label, NONE)
        label = backbone.label_numbers.get(node.label.category, NONE)
        nodes.append((start, end, symbol, label if node.label.partial is None else NONE))
    gold = np.array(sorted(nodes))
    return best_tree(pruned.forest, _gains(pruned, gold, backbone.label, backbone.is_shown))


@kernel
def _gains(
    pruned: Pruned, gold: Ints, label: NDArray[np.int32], is_shown: NDArray[np.bool_]
) -> Floats:
    """[edges] `gold` has a row for each node of the gold tree, and is sorted."""
    items = pruned.forest.items
    edges = pruned.forest.edges
    is_exact = np.zeros(len(items), np.bool_)
    uses = np.zeros(len(items), np.int64)  # of its label over its span
    first_at = np.zeros(gold[-1, _START] + 2, np.int64)
    for node in range(len(gold)):
        first_at[gold[node, _START] + 1] = node + 1
    for item in range(len(items)):
        symbol = items[item, SYMBOL]
        start = items[item, START]
        for node in range(first_at[start], first_at[start + 1]):
            if gold[node, _END] == items[item, END]:
                is_exact[item] |= gold[node, _SYMBOL_NUMBER] == symbol
                uses[item] += gold[node, _LABEL_NUMBER] == label[symbol]

    gains = np.zeros(len(edges))
    for edge in range(len(edges)):
        parent = edges[edge, PARENT]
        child = edges[edge, RIGHT]
        symbol = items[parent, SYMBOL]
        is_unary = edges[edge, LEFT] == NONE and child != NONE
        repeats = is_unary and label[symbol] == label[items[child, SYMBOL]]
        if is_shown[symbol]:
            worth = _TAG / 2 if child == NONE else 1.0
            gains[edge] = worth if uses[parent] > repeats else -worth
        gains[edge] += _SYMBOL * is_exact[parent] + _CONFIDENCE * pruned.of_edges[edge]
    return gains


def as_forest(binarized: Tree, backbone: Backbone, pruned: Pruned) -> tuple[Pruned, bool]:
    """The gold tree alone, and whether the pruned forest has it.

    What the pruner left out gets its lowest confidence.
    """
    located = _located(binarized)
    symbols = [backbone.number[symbol_text(node.label)] for node, _, _ in located]
    items = np.array([(symbol, *span) for symbol, (_, *span) in zip(symbols, located, strict=True)])
    row = {id(node): index for index, (node, _, _) in enumerate(located)}
    edges = np.full((len(located), 4), NONE, np.int32)
    for index, (node, _, _) in enumerate(located):
        children = [row[id(child)] for child in node.children]
        edges[index, [PARENT, LEFT, RIGHT]] = [index, *padded(children)]
        if children:
            rule = [*items[[index, *children], SYMBOL].tolist(), NO_CHILD][:3]
            (edges[index, RULE],) = backbone.rule_numbers([rule])
    forest = Forest(items.astype(np.int32), edges, len(located) - 1)
    of_items = dict(zip(_item_keys(pruned.forest), pruned.of_items.tolist(), strict=False))
    of_edges = dict(zip(_edge_keys(pruned.forest), pruned.of_edges.tolist(), strict=True))
    gold = Pruned(
        forest,
        np.array([of_items.get(key, 0) for key in _item_keys(forest)[:-1]], np.uint8),
        np.array([of_edges.get(key, 0) for key in _edge_keys(forest)], np.uint8),
    )
    return gold, of_edges.keys() >= set(_edge_keys(forest))


def _item_keys(forest: Forest) -> list[tuple[int, ...]]:
    """The last key stands for NONE."""
    return [*map(tuple, forest.items[:, [SYMBOL, START, END]].tolist()), ()]


def _edge_keys(forest: Forest) -> list[tuple[tuple[int, ...], ...]]:
    keys = _item_keys(forest)
    rows = forest.edges[:, [PARENT, LEFT, RIGHT]].tolist()
    return [tuple(keys[item] for item in row) for row in rows]
