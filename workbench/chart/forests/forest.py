"""A parse forest: the symbols and rules over spans that survive pruning, in a coarse grammar.

Finer models rescore a forest (refinement.py) and prune it further; decoders then work on it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.rules import NO_CHILD, Indices, Ints, Rules, Scores, Words, firsts
from workbench.chart.sums.inside_outside import InsideOutsideChart, cell_of

SYMBOL, START, END = range(3)  # the columns of `items`
PARENT, LEFT, RIGHT, RULE = range(4)  # of `edges`
NONE = -1  # a unary edge has no left child; a word's edge has no child and no rule
TOO_LARGE = -2  # in place of a root


Edges = NDArray[np.int32]


class Forest(NamedTuple):
    """Items and edges come span by span, children first; a span's unary edges come last."""

    items: NDArray[np.int32]  # [items, 3]
    edges: NDArray[np.int32]  # [edges, 4]
    root: int  # NONE if the sentence has no parse

    def keeping(self, chosen: NDArray[Any]) -> "Forest":
        return Forest(self.items, self.edges.compress(chosen, axis=0), self.root)


@helper
def is_unary(edges: Edges, edge: int) -> bool:
    return edges[edge, LEFT] == NONE and edges[edge, RIGHT] != NONE


class RuleIndex(NamedTuple):
    """A coarse grammar's rules by their children."""

    first_rule: Indices  # [(symbols + 1) * symbols + 1] by (left + 1) * symbols + right
    rule: Ints  # the rule's position among those given
    parent: Ints
    probability: Scores


def index_rules(rules: Rules, symbols: int) -> RuleIndex:
    keys = np.where(rules.right == NO_CHILD, rules.left, (rules.left + 1) * symbols + rules.right)
    order = np.argsort(keys, kind="stable")
    probability = np.exp(rules.weight[order]).astype(np.float32)
    return RuleIndex(
        firsts(keys[order], (symbols + 1) * symbols), order, rules.parent[order], probability
    )


class _Draft(NamedTuple):
    item_of: NDArray[np.int32]  # [cells, symbols]; NONE for what is pruned
    items: NDArray[np.int32]
    bounds: Ints  # [cells, 2] each cell's range of items
    made: Ints  # [1] edges so far, which may be more than there is room for


@kernel
def build_forest(
    index: RuleIndex,
    words: Words,
    posteriors: Scores,
    least: float,
    sums: InsideOutsideChart,
    least_edge: float,
    most_edges: int,
) -> Forest:
    """The items with posteriors over `least`, and the edges between them. Symbol 0 starts.

    If `least_edge` is not 0, `sums` are this grammar's own, and less likely edges are left out.
    Otherwise they may be a finer grammar's, and have no effect.
    If there would be more than `most_edges`, the forest has none, and its root is TOO_LARGE.
    """
    length = words.first_word[1]
    draft = _Draft(
        np.full(posteriors.shape, NONE, np.int32),
        np.empty(((posteriors > least).sum(), 3), np.int32),
        np.zeros((len(posteriors), 2), np.int64),
        np.zeros(1, np.int64),
    )
    edges = np.empty((4096, 4), np.int32)
    items = 0
    for end in range(1, length + 1):
        for start in range(end - 1, -1, -1):
            items = _add_items(draft, posteriors, least, start, end, items)
            before = draft.made[0]
            _add_edges(index, words, sums, least_edge, draft, edges, start, end)
            if draft.made[0] > most_edges:
                return Forest(draft.items, edges[:0], np.int64(TOO_LARGE))
            if draft.made[0] > len(edges):
                edges = np.concatenate((edges[:before], np.empty((draft.made[0], 4), np.int32)))
                draft.made[0] = before
                _add_edges(index, words, sums, least_edge, draft, edges, start, end)
    root = np.int64(draft.item_of[cell_of(0, length), 0])
    return Forest(draft.items, edges[: draft.made[0]], root)


@helper
def _add_items(
    draft: _Draft, posteriors: Scores, least: float, start: int, end: int, item: int
) -> int:
    cell = cell_of(start, end)
    draft.bounds[cell, 0] = item
    for symbol in range(posteriors.shape[1]):
        if posteriors[cell, symbol] > least:
            draft.item_of[cell, symbol] = item
            row = draft.items[item]
            row[SYMBOL] = symbol
            row[START] = start
            row[END] = end
            item += 1
    draft.bounds[cell, 1] = item
    return item


@helper
def _add_edge(draft: _Draft, edges: Edges, parent: int, left: int, right: int, rule: int) -> None:
    if draft.made[0] < len(edges):
        row = edges[draft.made[0]]
        row[PARENT] = parent
        row[LEFT] = left
        row[RIGHT] = right
        row[RULE] = rule
    draft.made[0] += 1


@subroutine
def _add_edges(
    index: RuleIndex,
    words: Words,
    sums: InsideOutsideChart,
    least: float,
    draft: _Draft,
    edges: Edges,
    start: int,
    end: int,
) -> None:
    cell = cell_of(start, end)
    if draft.bounds[cell, 0] == draft.bounds[cell, 1]:
        return
    for entry in range(words.first_tag[start], words.first_tag[start + (end == start + 1)]):
        if draft.item_of[cell, words.tag[entry]] != NONE:
            _add_edge(draft, edges, draft.item_of[cell, words.tag[entry]], NONE, NONE, NONE)
    for split in range(start + 1, end):
        lefts = cell_of(start, split)
        rights = cell_of(split, end)
        factor = np.exp(sums.scale[lefts] + sums.scale[rights] - sums.scale[cell])
        for left in range(draft.bounds[lefts, 0], draft.bounds[lefts, 1]):
            weight = factor * sums.inside[lefts, draft.items[left, SYMBOL]]
            _add_rules(index, sums, least, draft, edges, cell, left, rights, weight)
    _add_rules(index, sums, least, draft, edges, cell, NONE, cell, 1.0)


@helper
def _add_rules(
    index: RuleIndex,
    sums: InsideOutsideChart,
    least: float,
    draft: _Draft,
    edges: Edges,
    cell: int,
    left: int,
    rights: int,
    weight: float,
) -> None:
    """Add the edges from one left child, whose scaled inside score is `weight`, and a cell."""
    row = 0 if left == NONE else (draft.items[left, SYMBOL] + 1) * draft.item_of.shape[1]
    for right in range(draft.bounds[rights, 0], draft.bounds[rights, 1]):
        symbol = draft.items[right, SYMBOL]
        children = weight * sums.inside[rights, symbol]
        for rule in range(index.first_rule[row + symbol], index.first_rule[row + symbol + 1]):
            parent = index.parent[rule]
            posterior = children * index.probability[rule] * sums.outside[cell, parent]
            if draft.item_of[cell, parent] != NONE and not posterior < least:
                _add_edge(draft, edges, draft.item_of[cell, parent], left, right, index.rule[rule])


def full_forest(rules: Ints, symbols: int, tags: Ints, length: int) -> Forest:
    """Every symbol over every span, with every edge. Symbol 0 starts.

    `rules` has rows of parent, left (or NONE) and right; `tags` has rows of position and symbol.
    """
    spans = [(start, end) for end in range(1, length + 1) for start in range(end - 1, -1, -1)]
    first = {span: symbols * index for index, span in enumerate(spans)}
    unary = rules[rules[:, 1] == NONE]
    binary = rules[rules[:, 1] != NONE]
    edges: list[Any] = [
        [[first[start, start + 1] + tag, NONE, NONE] for start, tag in tags.tolist()]
    ]
    for start, end in spans:
        here = first[start, end]
        for split in range(start + 1, end):
            edges.append(np.add(binary, [here, first[start, split], first[split, end]]))
        edges.append(np.add(unary, [here, 0, here]))
    items = np.array([(symbol, *span) for span in spans for symbol in range(symbols)], np.int32)
    return Forest(
        items, np.pad(np.concatenate(edges), ((0, 0), (0, 1))).astype(np.int32), first[0, length]
    )


Child = TypeVar("Child")


def padded(children: Sequence[Child]) -> tuple[Child | int, Child | int]:
    """An edge's left and right child. An only child is the right one."""
    left = children[0] if len(children) == 2 else NONE
    right = children[-1] if children else NONE
    return left, right
