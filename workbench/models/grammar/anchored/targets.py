"""Gold trees in a forest's terms.

Pruning may lose the gold tree. Putting it back would teach that what the pruner doubts is right,
so training aims at the forest's tree that is nearest to it (Huang 2008).
"""

from typing import Any

import numpy as np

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


def _located(binarized: Tree) -> list[tuple[Tree, int, int]]:
    """Children first."""
    leaves, phrases = spans(binarized)
    return [*((leaf, index, index + 1) for index, leaf in enumerate(leaves)), *phrases[::-1]]


def _key(number: Any, start: Any, end: Any) -> Any:
    return number << 20 | start << 10 | end


def _occurrences(keys: Ints, among: list[int]) -> Ints:
    in_order = np.array(sorted(among))
    return in_order.searchsorted(keys, "right") - in_order.searchsorted(keys)


def nearest_tree(pruned: Pruned, binarized: Tree, backbone: Backbone) -> Floats:
    """1 for each of its edges."""
    symbol, start, end = pruned.forest.items.T.astype(np.int64)
    is_shown = backbone.is_shown[symbol]
    exact = []
    shown = []
    for node, *span in _located(binarized):
        exact.append(_key(backbone.symbol_numbers.get(node.label, NONE), *span))
        if node.label.partial is None:
            shown.append(_key(backbone.label_numbers.get(node.label.category, NONE), *span))
    is_exact = _occurrences(_key(symbol, start, end), exact) > 0
    uses = _occurrences(_key(backbone.label[symbol].astype(np.int64), start, end), shown)

    edges = pruned.forest.edges
    parent = edges[:, PARENT]
    label = backbone.label[symbol]
    is_word = edges[:, RIGHT] == NONE
    repeats = (edges[:, LEFT] == NONE) & ~is_word & (label[parent] == label[edges[:, RIGHT]])
    gains = np.where(uses[parent] > repeats, 1.0, -1.0) * is_shown[parent]
    gains *= np.where(is_word, _TAG / 2, 1)
    gains += _SYMBOL * is_exact[parent] + _CONFIDENCE * pruned.of_edges
    return best_tree(pruned.forest, gains)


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
