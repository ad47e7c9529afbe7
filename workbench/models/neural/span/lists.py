"""The best trees in order, by the grammar of cky.py."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.kbest import Edge, KBest, preorder
from workbench.models.neural.span import cky
from workbench.models.neural.span.cky import SpanScores
from workbench.trees.chains import Span


class _Item(NamedTuple):
    symbol: str
    start: int
    end: int
    chain: int = -1  # of a bracket


def ranked_trees(scores: SpanScores, length: int) -> Iterator[tuple[dict[Span, int], float]]:
    """Each as the chains of its spans, with its score."""
    chart = cky.inside(scores, length, True)

    def as_child(start: int, end: int) -> Iterator[Edge]:
        is_word = end == start + 1
        below = () if is_word else (_Item("several", start, end),)
        inner = 0.0 if is_word else chart.several.item(start, end)
        of_chains = scores[cky.span_count(end - 1) + start]
        is_bare_waiting = is_word
        for chain in np.argsort(-of_chains, kind="stable").tolist():
            score = of_chains.item(chain)
            if is_bare_waiting and score <= 0:
                is_bare_waiting = False
                yield Edge(0.0, 0.0, ())
            yield Edge(score + inner, score, (_Item("bracket", start, end, chain), *below))
        if is_bare_waiting:
            yield Edge(0.0, 0.0, ())

    def as_several(start: int, end: int) -> Iterator[Edge]:
        best = chart.child[start, start + 1 : end] + chart.children[start + 1 : end, end]
        for index in np.argsort(-best, kind="stable").tolist():
            split = start + 1 + index
            parts = _Item("child", start, split), _Item("children", split, end)
            yield Edge(best.item(index), 0.0, parts)

    def as_children(start: int, end: int) -> Iterator[Edge]:
        edges = [Edge(chart.child.item(start, end), 0.0, (_Item("child", start, end),))]
        if end > start + 1:
            edges.append(Edge(chart.several.item(start, end), 0.0, (_Item("several", start, end),)))
        return iter(sorted(edges, key=lambda edge: -edge.best))

    def incoming(item: _Item) -> Iterator[Edge]:
        if item.symbol == "bracket":
            return iter([Edge(0.0, 0.0, ())])
        ways = {"child": as_child, "several": as_several, "children": as_children}
        return ways[item.symbol](item.start, item.end)

    ranker = KBest(incoming, lambda item: item if item.symbol == "bracket" else None)
    for derivation in ranker.derivations(_Item("children", 0, length)):
        items = (node.vertex for node in preorder(derivation))
        chains = {(each.start, each.end): each.chain for each in items if each.symbol == "bracket"}
        yield chains, derivation.score
