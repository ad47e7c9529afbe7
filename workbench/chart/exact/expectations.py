"""The outside pass: how often a sentence's parses are expected to use each node and rule."""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.exact.closure import Flags, spread
from workbench.chart.exact.prefixes import InsideChart, sum_pairs
from workbench.chart.exact.tables import ExactTables
from workbench.chart.rules import Floats
from workbench.chart.sums.inside_outside import cell_of


class Expectations(NamedTuple):
    nodes: InsideChart  # with expected counts in place of the words' and the spans' scores
    rules: Floats  # in the order in which the tables were given them


class _Outside(NamedTuple):
    scores: Floats  # [cells, symbols] scaled so that inside times outside is an expected count
    binary_counts: Floats
    unary_counts: Floats
    pairs: Floats
    waiting: Floats  # [symbols]
    allowed: Flags  # [symbols]


def expectations(tables: ExactTables, chart: InsideChart) -> Expectations:
    """All are 0 if the sentence has no parse."""
    length = len(chart.words)
    outside = _Outside(
        scores=np.zeros_like(chart.inside),
        binary_counts=np.zeros(len(tables.parent)),
        unary_counts=np.zeros(len(tables.unary_parent)),
        pairs=np.zeros(len(tables.right)),
        waiting=np.zeros(tables.symbols),
        allowed=np.zeros(tables.symbols, bool),
    )
    nodes = chart._replace(inside=outside.scores)
    if whole := chart.span(0, length)[0]:
        nodes.span(0, length)[0] = 1 / whole
        _fill(tables, chart, outside)
    words = chart.words * [nodes.span(start, start + 1) for start in range(length)]
    np.multiply(nodes.inside, chart.inside, out=nodes.inside)
    rules = np.zeros(len(tables.order))
    rules[tables.order] = np.append(outside.binary_counts, outside.unary_counts)
    return Expectations(nodes._replace(words=words), rules)


@kernel
def _fill(tables: ExactTables, chart: InsideChart, outside: _Outside) -> None:
    for end in range(len(chart.words), 0, -1):
        for start in range(end):
            _through_unary_rules(tables, chart, outside, cell_of(start, end))
            _to_pairs(tables, chart, outside, start, end)
            for split in range(start + 1, end):
                _to_children(tables, chart, outside, cell_of(start, split), cell_of(split, end))


@helper
def _through_unary_rules(
    tables: ExactTables, chart: InsideChart, outside: _Outside, cell: int
) -> None:
    inside = chart.inside[cell]
    scores = outside.scores[cell]
    for symbol in range(len(scores)):
        outside.allowed[symbol] = inside[symbol] > 0
        outside.waiting[symbol] = scores[symbol]
        scores[symbol] = 0
    spread(tables.downward, outside.waiting, outside.allowed, scores)
    for rule in range(len(tables.unary_parent)):
        above = scores[tables.unary_parent[rule]] * tables.unary_probability[rule]
        outside.unary_counts[rule] += above * inside[tables.unary_child[rule]]


@helper
def _to_pairs(
    tables: ExactTables, chart: InsideChart, outside: _Outside, start: int, end: int
) -> None:
    """Count the binary rules, and leave each pair's outside score in `outside.pairs`."""
    scores = outside.scores[cell_of(start, end)]
    sum_pairs(tables, chart, outside.pairs, start, end)
    for pair in range(len(outside.pairs)):
        below = outside.pairs[pair]
        if below > 0:
            total = 0.0
            for rule in range(tables.first_rule[pair], tables.first_rule[pair + 1]):
                above = scores[tables.parent[rule]] * tables.probability[rule]
                outside.binary_counts[rule] += above * below
                total += above
            outside.pairs[pair] = total


@helper
def _to_children(
    tables: ExactTables, chart: InsideChart, outside: _Outside, left_cell: int, right_cell: int
) -> None:
    rights = chart.inside[right_cell]
    for left in chart.lefts[left_cell, : chart.left_count[left_cell]]:
        score = chart.inside[left_cell, left]
        for pair in range(tables.first_pair[left], tables.first_pair[left + 1]):
            right = tables.right[pair]
            outside.scores[left_cell, left] += outside.pairs[pair] * rights[right]
            outside.scores[right_cell, right] += outside.pairs[pair] * score
