"""The CKY table of one sentence, for people to read."""

from collections.abc import Callable, Collection, Sequence
from itertools import combinations, islice
from typing import Any

from workbench.chart.forests.kbest import Edge, preorder
from workbench.chart.rules import Ints
from workbench.chart.viterbi.decoder import ViterbiDecoder, WordTags
from workbench.models.batching import chart_memory
from workbench.models.capabilities import CellEntry, Way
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
    return cky_table(decoder, words, names.__getitem__, shown, search, intermediate)


def cky_table(
    decoder: ViterbiDecoder,
    words: Sequence[WordTags],
    name_of: Callable[[int], str],
    top: int,
    search: Search,
    shown_last: Collection[int] = (),
) -> list[CellEntry]:
    memory = chart_memory(search)
    if decoder.chart_bytes(len(words)) > memory.budget:
        raise WorkbenchError("the chart would not fit in memory; try a shorter sentence")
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
                entries.append(
                    CellEntry(start, end, name, scores[symbol], ways, more_ways, is_best)
                )
    return entries


def _way(edge: Edge, name_of: Callable[[int], str]) -> Way:
    children: Any = edge.children
    split = children[0][2] if len(children) == 2 else None
    return Way([name_of(symbol) for symbol, _, _ in children], split, edge.best)
