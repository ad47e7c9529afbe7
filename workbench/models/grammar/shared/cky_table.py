"""The CKY table of one sentence, for people to read."""

import math
from collections.abc import Callable, Collection, Sequence
from itertools import combinations, islice
from typing import Any

import numpy as np

from workbench.chart.exact.expectations import expectations
from workbench.chart.exact.prefixes import inside_chart
from workbench.chart.exact.tables import ExactTables, exact_tables
from workbench.chart.forests.kbest import Edge, preorder
from workbench.chart.rules import Ints
from workbench.chart.viterbi.decoder import ViterbiDecoder, WordTags
from workbench.models.batching import chart_memory
from workbench.models.capabilities import CellEntry, NodeSums, Way
from workbench.models.grammar.shared.counts import START, Counts
from workbench.models.interface import Search
from workbench.problems import WorkbenchError
from workbench.transforms.notation import symbol_text

_TREEBANK_TOP = 3


def treebank_table(
    counts: Counts, contexts: Ints, words: Sequence[WordTags], top: int | None, search: Search
) -> list[CellEntry]:
    """Intermediate symbols are the last to be shown."""
    names = [symbol_text(label) for label in counts.symbols]
    intermediate = {number for number, label in enumerate(counts.symbols) if label.partial}
    decoder = ViterbiDecoder(counts.relative_frequencies(), START, contexts, whole_chart=True)
    shown = _TREEBANK_TOP if top is None else top
    sums = treebank_tables(counts) if search.details else None
    return cky_table(decoder, words, names.__getitem__, shown, search, intermediate, sums)


def treebank_tables(counts: Counts) -> ExactTables:
    """Relative frequencies lose no mass to infinite trees (Chi and Geman 1998)."""
    return exact_tables(counts.relative_frequencies(), np.ones(len(counts.symbols)))


def cky_table(
    decoder: ViterbiDecoder,
    words: Sequence[WordTags],
    name_of: Callable[[int], str],
    top: int,
    search: Search,
    shown_last: Collection[int] = (),
    tables: ExactTables | None = None,
) -> list[CellEntry]:
    """With the grammar's `tables`, each entry has its sums."""
    memory = chart_memory(search)
    if decoder.chart_bytes(len(words)) > memory.budget:
        raise WorkbenchError("the chart would not fit in memory; try a shorter sentence")
    sums_of = _Sums(tables, words).of if tables else lambda *_: None
    entries = []
    with decoder.opened(words, memory) as chart:
        best = next(chart.ranked(range(len(chart.own_number))), None)
        in_best = {node.vertex for node in preorder(best)} if best else set()
        for start, end in combinations(range(len(words) + 1), 2):
            scores = chart.scores(start, end)
            ranked = sorted(scores, key=lambda symbol: (symbol in shown_last, -scores[symbol]))
            for rank, symbol in enumerate(ranked):
                vertex = symbol, start, end
                if top and rank >= top and vertex not in in_best:
                    continue
                edges = islice(chart.incoming(vertex), top or None)
                ways = [_way(edge, name_of) for edge in edges]
                more_ways = chart.count_incoming(vertex) - len(ways)
                name = name_of(symbol)
                is_best = vertex in in_best
                entry = CellEntry(start, end, name, scores[symbol], ways, more_ways, is_best)
                entries.append(entry._replace(sums=sums_of(*vertex)))
    return entries


class _Sums:
    def __init__(self, tables: ExactTables, words: Sequence[WordTags]) -> None:
        self._inside = inside_chart(tables, words, predicts=False)
        self._expected = expectations(tables, self._inside).nodes
        self._log_probability = self._inside.log_prefixes()[-1]

    def of(self, symbol: int, start: int, end: int) -> NodeSums:
        inside = self._inside.span(start, end)[symbol]
        posterior = float(self._expected.span(start, end)[symbol])
        if not inside:
            return NodeSums(None, None, 0.0)
        log_inside = math.log(inside) + float(np.log(self._inside.divisors[start:end]).sum())
        if not posterior:
            return NodeSums(log_inside, None, 0.0)
        log_outside = math.log(posterior) + float(self._log_probability) - log_inside
        return NodeSums(log_inside, log_outside, posterior)


def _way(edge: Edge, name_of: Callable[[int], str]) -> Way:
    children: Any = edge.children
    split = children[0][2] if len(children) == 2 else None
    return Way([name_of(symbol) for symbol, _, _ in children], split, edge.best)
