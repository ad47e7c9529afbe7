"""Inside and prefix probabilities, from left to right (Jelinek and Lafferty 1991; Stolcke 1995).

A symbol is predicted at a position with the summed probability of all derivations that have made
the words before it, and have that symbol next. Each word's probabilities are divided by that of
the word after its prefix, so the numbers stay near 1 however long the sentence is.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.exact.closure import Flags, spread
from workbench.chart.exact.tables import ExactTables
from workbench.chart.rules import Floats, Indices, Ints, Scores
from workbench.chart.sums.inside_outside import cell_of

ScoredTags = tuple[Ints, Floats | Scores]  # a word's symbols, and log P(word | symbol)


class InsideChart(NamedTuple):
    words: Floats  # [length, symbols] P(word | symbol) / divisor
    divisors: Floats  # [length] P(word | the words before it); 0 from the first impossible one on
    inside: Floats  # [cells, symbols] divided by the divisors of the span's words
    lefts: Indices  # [cells, symbols] those that were found and can be a left child
    left_count: Ints  # [cells]
    predicted: Floats  # [length + 1, symbols] divided by the divisors of the words before
    crosses: Flags  # [cells] whether the span crosses a given bracket

    def log_prefixes(self) -> Floats:
        """[length + 1] They end with the log probability of the whole sentence."""
        with np.errstate(divide="ignore"):
            return np.cumsum(np.log(np.append(self.divisors, self.span(0, len(self.words))[0])))

    def span(self, start: int, end: int) -> Floats:
        return self.inside[end * (end - 1) // 2 + start]


class _Scratch(NamedTuple):
    pairs: Floats
    waiting: Floats  # [symbols]
    needed: Floats  # [symbols] as the right child of a span that ends here
    allowed: Flags  # [symbols]


def chart_bytes(tables: ExactTables, length: int) -> int:
    return 6 * tables.symbols * (length + 1) * (length + 4) + 8 * len(tables.right)


def inside_chart(
    tables: ExactTables,
    tags: Sequence[ScoredTags],
    brackets: Iterable[tuple[int, int]] = (),
    predicts: bool = True,
) -> InsideChart:
    """Without prediction the chart is as full as CKY's, and its divisors mean nothing."""
    length = len(tags)
    words = np.zeros((length, tables.symbols))
    for row, (symbols, weights) in zip(words, tags, strict=True):
        row[symbols] = np.exp(weights.astype(float))
    last, start = np.tril_indices(length)
    crosses = np.zeros(len(start), bool)
    for first, stop in brackets:
        crosses |= (start < first) & (first <= last) & (last + 1 < stop)
        crosses |= (first < start) & (start < stop) & (stop <= last)
    chart = InsideChart(
        words=words,
        divisors=np.zeros(length) if predicts else words.max(axis=1, initial=1e-30),
        inside=np.zeros((len(start), tables.symbols)),
        lefts=np.empty((len(start), tables.symbols), np.uint32),
        left_count=np.zeros(len(start), np.int64),
        predicted=np.full((length + 1, tables.symbols), 0.0 if predicts else 1.0),
        crosses=crosses,
    )
    waiting, needed = np.zeros((2, tables.symbols))
    needed[0] = 1
    scratch = _Scratch(np.zeros(len(tables.right)), waiting, needed, np.ones(tables.symbols, bool))
    _fill(tables, chart, scratch, predicts)
    return chart


@kernel
def _fill(tables: ExactTables, chart: InsideChart, scratch: _Scratch, predicts: bool) -> None:
    for end in range(1, len(chart.words) + 1):
        if predicts:
            chart.divisors[end - 1] = _predict_word(tables, chart, scratch, end - 1)
        if chart.divisors[end - 1] == 0:
            return
        for start in range(end - 1, -1, -1):
            _complete(tables, chart, scratch, start, end)
            if predicts and end < len(chart.words):
                _add_needs(tables, chart, scratch, start, end)


@helper
def _predict_word(
    tables: ExactTables, chart: InsideChart, scratch: _Scratch, position: int
) -> float:
    predicted = chart.predicted[position]
    for symbol in range(len(predicted)):
        scratch.allowed[symbol] = True
    spread(tables.left_corners, scratch.needed, scratch.allowed, predicted)
    probability = 0.0
    for symbol in range(len(predicted)):
        probability += predicted[symbol] * chart.words[position, symbol]
    return probability


@subroutine
def sum_pairs(tables: ExactTables, chart: InsideChart, pairs: Floats, start: int, end: int) -> None:
    """Each pair of children gets the product of their inside scores, summed over the splits."""
    for pair in range(len(pairs)):
        pairs[pair] = 0
    for split in range(start + 1, end):
        cell = cell_of(start, split)
        rights = chart.inside[cell_of(split, end)]
        stops = tables.first_pair[1:] if end == split + 1 else tables.first_with_tag
        for left in chart.lefts[cell, : chart.left_count[cell]]:
            score = chart.inside[cell, left]
            for pair in range(tables.first_pair[left], stops[left]):
                pairs[pair] += score * rights[tables.right[pair]]


@helper
def _complete(
    tables: ExactTables, chart: InsideChart, scratch: _Scratch, start: int, end: int
) -> None:
    waiting = scratch.waiting
    cell = cell_of(start, end)
    for symbol in range(len(waiting)):
        may_stand = tables.may_cross[symbol] or not chart.crosses[cell]
        scratch.allowed[symbol] = may_stand and chart.predicted[start, symbol] > 0
    if end == start + 1:
        for symbol in range(len(waiting)):
            chart.words[start, symbol] /= chart.divisors[start]
            waiting[symbol] = chart.words[start, symbol]
    sum_pairs(tables, chart, scratch.pairs, start, end)
    for pair in range(len(scratch.pairs)):
        score = scratch.pairs[pair]
        if score > 0:
            for rule in range(tables.first_rule[pair], tables.first_rule[pair + 1]):
                waiting[tables.parent[rule]] += score * tables.probability[rule]
    spread(tables.upward, waiting, scratch.allowed, chart.inside[cell])
    count = 0
    for symbol in range(len(waiting)):
        chart.lefts[cell, count] = symbol
        is_left = tables.first_pair[symbol] < tables.first_pair[symbol + 1]
        count += is_left & (chart.inside[cell, symbol] > 0)
    chart.left_count[cell] = count


@helper
def _add_needs(
    tables: ExactTables, chart: InsideChart, scratch: _Scratch, start: int, end: int
) -> None:
    """A finished span is the left child of what was predicted at its start."""
    cell = cell_of(start, end)
    predicted = chart.predicted[start]
    for left in chart.lefts[cell, : chart.left_count[cell]]:
        score = chart.inside[cell, left]
        for pair in range(tables.first_pair[left], tables.first_pair[left + 1]):
            wanted = 0.0
            for rule in range(tables.first_rule[pair], tables.first_rule[pair + 1]):
                wanted += predicted[tables.parent[rule]] * tables.probability[rule]
            scratch.needed[tables.right[pair]] += wanted * score
