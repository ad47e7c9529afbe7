"""A filled Viterbi chart to look around in, in the caller's symbol numbers."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.forests.forest import NONE, TOO_LARGE, Forest
from workbench.chart.forests.kbest import Edge, KBest, Ranked
from workbench.chart.rules import NO_CHILD, Ints, Scores, Words
from workbench.chart.viterbi.best_tree import incoming_edges
from workbench.chart.viterbi.layout import Expansions, ViterbiTables
from workbench.chart.viterbi.tiles import ALIVE_ABOVE, Chart, score_at

Vertex = tuple[int, int, int]  # symbol, start and end


class OpenChart(NamedTuple):
    tables: ViterbiTables
    words: Words
    chart: Chart
    kernel_number: Ints
    own_number: Ints

    def scores(self, start: int, end: int) -> dict[int, float]:
        """The best log probability of each symbol that spans these words."""
        scores = _span_scores(self.chart, self.tables.symbols, start, end)[self.kernel_number]
        alive = np.flatnonzero(scores > ALIVE_ABOVE)
        return dict(zip(alive.tolist(), scores[alive].tolist(), strict=True))

    def incoming(self, vertex: Any) -> Iterator[Edge]:
        """The ways to make a vertex, best first. Of thousands, only the next few are held."""
        _, start, end = vertex
        given = 0
        while len(edges := self._ranked_edges(vertex)[given : 8 * given + 8].copy()):
            given += len(edges)
            for best, weight, *numbers in edges.tolist():
                left, right, place = map(int, numbers)
                split = place - self.chart.shift
                children = tuple(
                    (self.own_number.item(symbol), *span)
                    for symbol, *span in ((left, start, split), (right, split, end))
                    if symbol != NO_CHILD
                )
                yield Edge(best, weight, children)

    def count_incoming(self, vertex: Vertex) -> int:
        return len(self._ranked_edges(vertex))

    def _ranked_edges(self, vertex: Vertex) -> NDArray[np.float64]:
        own, start, end = vertex
        symbol = self.kernel_number[own]
        shift = self.chart.shift
        words = self.words
        expansions = self.tables.expansions
        edges = incoming_edges(expansions, self.chart, symbol, start + shift, end + shift)
        if end == start + 1:
            entries = slice(words.first_tag[start], words.first_tag[end])
            for weight in words.weight[entries][words.tag[entries] == symbol]:
                edges = np.vstack([edges, [weight, weight, NO_CHILD, NO_CHILD, 0]])
        return edges[np.argsort(-edges[:, 0], kind="stable")]

    def ranked(self, labels: Sequence[Hashable | None]) -> Iterator[Ranked]:
        root = self.own_number.item(self.tables.start), 0, self.chart.length
        return KBest(self.incoming, lambda vertex: labels[vertex[0]]).derivations(root)

    def forest(self, most: int) -> Forest:
        """Every item and edge of every parse, with edges grouped by parent and no rule numbers.

        If items and edges together would be more than `most`, the root is TOO_LARGE.
        """
        items, edges = _whole_forest(
            self.tables.expansions, self.words, self.chart, self.tables.start, most
        )
        if len(items) + len(edges) > most:
            return Forest(items[:0], edges[:0], TOO_LARGE)
        items[:, 0] = self.own_number[items[:, 0]]
        return Forest(items, edges, 0 if len(edges) else NONE)


@kernel
def _span_scores(chart: Chart, symbols: int, start: int, end: int) -> Scores:
    scores = np.empty(symbols, np.float32)
    for symbol in range(symbols):
        scores[symbol] = score_at(chart, symbol, start + chart.shift, end + chart.shift)
    return scores


@kernel
def _whole_forest(
    rules: Expansions, words: Words, chart: Chart, root: int, most: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    shift = chart.shift
    size = chart.length + 1
    items = [(root, 0, chart.length)]
    numbers = {root * size * size + chart.length: 0}
    edges = np.empty((1024, 4), np.int32)
    count = 0
    parent = 0
    while parent < len(items) and len(items) + count <= most:
        symbol, start, end = items[parent]
        found = incoming_edges(rules, chart, symbol, start + shift, end + shift)
        while count + len(found) + 1 > len(edges):
            edges = np.concatenate((edges, edges))
        if (
            end == start + 1
            and (words.tag[words.first_tag[start] : words.first_tag[end]] == symbol).any()
        ):
            edges[count] = (parent, NONE, NONE, NONE)
            count = count + 1
        for row in range(len(found)):
            left = int(found[row, 2])
            right = int(found[row, 3])
            split = int(found[row, 4]) - shift
            edges[count] = parent, NONE, NONE, NONE
            for column, child in (
                (1 + (right == NO_CHILD), (left, start, split)),
                (2, (right, split, end)),
            ):
                if child[0] != NO_CHILD:
                    key = (child[0] * size + child[1]) * size + child[2]
                    if key not in numbers:
                        numbers[key] = len(items)
                        items.append(child)
                    edges[count, column] = numbers[key]
            count += 1
        parent += 1
    return np.array(items, np.int32), edges[:count]
