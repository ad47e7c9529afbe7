"""Trying a symbol's binary rules on one span of a filled chart, a block of splits at a time."""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper
from workbench.chart.lanes import add, dead_score, load, lowest_bit, splat, store
from workbench.chart.rules import Ints, Scores
from workbench.chart.viterbi.layout import Expansions
from workbench.chart.viterbi.tiles import Chart, block_of, dead_vector, lane_count, lane_of


class Rights(NamedTuple):
    """Right children's scores by start, for one end. The chart has them far apart."""

    scores: Scores  # [symbols, blocks] vectors
    end: Ints  # [symbols] for which each was gathered
    by_split: Scores  # one vector, of a rule's scores


class Splits(NamedTuple):
    """Those of a span that lie in one block."""

    start: int
    end: int
    block: int
    lanes: int  # bits


@helper
def best_children(chart: Chart, start: int, end: int) -> np.float32:
    best = np.float32(dead_score(chart.scores))
    for split in range(start + 1, end):
        left = np.float32(chart.best[start * chart.places + split])
        best = max(best, left + np.float32(chart.best[split * chart.places + end]))
    return best


@helper
def first_lighter(rules: Expansions, symbol: int, weight: np.float32) -> int:
    """Of a symbol's binary rules, which are sorted by weight."""
    rule = np.int64(rules.first_rule[symbol])
    count = rules.first_unary[symbol] - rule
    while count:
        half = count >> 1
        is_heavy = rules.weight[np.uint64(rule + half)] >= weight
        rule += (count - half) * is_heavy
        count = half
    return rule


@helper
def with_children(rules: Expansions, chart: Chart, splits: Splits, first: int, stop: int) -> int:
    """A bit for each of up to 64 rules: the chart has both its children."""
    first_split = lane_count(chart) * splits.block
    left_starts = chart.starts[splits.block, splits.start >> 6]
    right_starts = chart.starts[block_of(chart, splits.end), first_split >> 6]
    start = 1 << (splits.start & 63)
    places = splits.lanes << (first_split & 63)
    alive = 0
    for bit in range(stop - first):
        has_left = left_starts[np.uint64(rules.left[np.uint64(first + bit)])] & start != 0
        has_right = right_starts[np.uint64(rules.right[np.uint64(first + bit)])] & places != 0
        alive |= (has_left & has_right) << bit
    return alive


@helper
def scores_by_split(
    rules: Expansions, chart: Chart, rights: Rights, splits: Splits, rule: int
) -> Scores:
    left = np.uint64(rules.left[np.uint64(rule)])
    right = rules.right[np.uint64(rule)]
    if rights.end[np.uint64(right)] != splits.end:
        _gather_right(chart, rights, right, splits.end)
    children = add(
        load(chart.scores, chart.strip[np.uint64(splits.block), left] + splits.start),
        load(rights.scores, right * len(chart.strip) + splits.block),
    )
    return add(children, splat(rules.weight[np.uint64(rule)]))


@helper
def _gather_right(chart: Chart, rights: Rights, symbol: int, end: int) -> None:
    rights.end[symbol] = end
    width = lane_count(chart)
    end_block = block_of(chart, end)
    first_vector = symbol * len(chart.strip)
    for block in range(end_block + 1):
        store(rights.scores, first_vector + block, dead_vector(chart))
    strip = chart.strip[end_block, symbol]
    for group in range((end >> 6) + 1):
        starts = chart.starts[end_block, group, symbol]
        while starts:
            place = 64 * group + lowest_bit(starts)
            starts &= starts - 1
            score = chart.scores[np.uint64((strip + place) * width + lane_of(chart, end))]
            rights.scores[np.uint64(first_vector * width + place)] = score
