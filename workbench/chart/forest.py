"""A parse forest: the symbols and rules over spans that survive pruning, in a coarse grammar.

Finer models rescore a forest (refined.py) and prune it further; decoders then work on it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.inside_outside import Sums, cell_of
from workbench.chart.rules import NO_CHILD, Indices, Ints, Rules, Scores, Words, firsts

SYMBOL, START, END = range(3)  # the columns of `items`
PARENT, LEFT, RIGHT, RULE = range(4)  # of `edges`
NONE = -1  # a unary edge has no left child; a word's edge has no child and no rule


class Forest(NamedTuple):
    """Items and edges come span by span, children first; a span's unary edges come last."""

    items: NDArray[np.int32]  # [items, 3]
    edges: NDArray[np.int32]  # [edges, 4]
    root: int  # NONE if the sentence has no parse

    def keeping(self, chosen: NDArray[Any]) -> "Forest":
        return Forest(self.items, self.edges[chosen], self.root)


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


@kernel
def build_forest(
    index: RuleIndex, words: Words, posteriors: Scores, least: float, sums: Sums, least_edge: float
) -> Forest:
    """The items with posteriors over `least`, and the edges between them. Symbol 0 starts.

    If `least_edge` is not 0, `sums` are this grammar's own, and less likely edges are left out.
    """
    length, symbols = words.first_word[1], posteriors.shape[1]
    items = np.empty(((posteriors > least).sum(), 3), np.int32)
    bounds = np.zeros((len(posteriors), 2), np.int64)  # each cell's items
    item_of = np.full(symbols, NONE, np.int64)
    edges, edge_count, count = np.empty((4096, 4), np.int32), 0, 0
    for end in range(1, length + 1):
        for start in range(end - 1, -1, -1):
            cell, first = cell_of(start, end), count
            for symbol in range(symbols):
                item_of[symbol] = count if posteriors[cell, symbol] > least else NONE
                if item_of[symbol] != NONE:
                    items[count, SYMBOL], items[count, START], items[count, END] = (
                        symbol,
                        start,
                        end,
                    )
                    count += 1
            bounds[cell, 0], bounds[cell, 1] = first, count
            if first == count:
                continue
            for entry in range(words.first_tag[start], words.first_tag[start + (end == start + 1)]):
                if item_of[words.tag[entry]] != NONE:
                    edges = _with_edge(
                        edges, edge_count, item_of[words.tag[entry]], NONE, NONE, NONE
                    )
                    edge_count += 1
            for split in range(start + 1, end + 1):  # a split at the end stands for unary rules
                is_unary = split == end
                left_cell = cell_of(start, split)
                right_cell = cell if is_unary else cell_of(split, end)
                lefts = (NONE, 0) if is_unary else (bounds[left_cell, 0], bounds[left_cell, 1])
                factor = 1.0
                if least_edge and not is_unary:
                    factor = np.exp(
                        sums.scale[left_cell] + sums.scale[right_cell] - sums.scale[cell]
                    )
                for left in range(lefts[0], lefts[1]):
                    left_symbol = NONE if is_unary else items[left, SYMBOL]
                    weight = factor * (
                        sums.inside[left_cell, left_symbol] if least_edge and not is_unary else 1.0
                    )
                    for right in range(bounds[right_cell, 0], bounds[right_cell, 1]):
                        key = (left_symbol + 1) * symbols + items[right, SYMBOL]
                        for rule in range(index.first_rule[key], index.first_rule[key + 1]):
                            parent = index.parent[rule]
                            if item_of[parent] == NONE:
                                continue
                            if least_edge:
                                children = weight * sums.inside[right_cell, items[right, SYMBOL]]
                                if (
                                    children * index.probability[rule] * sums.outside[cell, parent]
                                    < least_edge
                                ):
                                    continue
                            edges = _with_edge(
                                edges, edge_count, item_of[parent], left, right, index.rule[rule]
                            )
                            edge_count += 1
    return Forest(items, edges[:edge_count], item_of[0])


@kernel
def _with_edge(
    edges: NDArray[np.int32], count: int, parent: int, left: int, right: int, rule: int
) -> NDArray[np.int32]:
    if count == len(edges):
        edges = np.concatenate((edges, edges))
    edges[count, PARENT], edges[count, LEFT] = parent, left
    edges[count, RIGHT], edges[count, RULE] = right, rule
    return edges


def full_forest(rules: Ints, symbols: int, tags: Ints, length: int) -> Forest:
    """Every symbol over every span, with every edge. Symbol 0 starts.

    `rules` has rows of parent, left (or NONE) and right; `tags` has rows of position and symbol.
    """
    spans = [(start, end) for end in range(1, length + 1) for start in range(end - 1, -1, -1)]
    first = {span: symbols * index for index, span in enumerate(spans)}
    unary, binary = rules[rules[:, 1] == NONE], rules[rules[:, 1] != NONE]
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
