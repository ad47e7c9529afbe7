"""Inside and outside probabilities over a whole chart, for any grammar.

Each span's inside scores are divided by the greatest of them, whose logarithm is kept as the
span's scale, so nothing underflows however long the sentence. Outside scores are scaled to match:
inside times outside is the expected number of nodes with that symbol and span.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.lanes import (
    LANES,
    add_product,
    choose,
    greater,
    load,
    lowest_bit,
    multiply,
    splat,
    store,
    total,
)
from workbench.chart.rules import Scores, Words
from workbench.chart.sums.layout import InsideOutsideTables

NEGLIGIBLE = np.float32(1e-30)  # beside a span's best score; below this, outside could overflow
ZERO = np.float32(0)


class InsideOutsideChart(NamedTuple):
    inside: Scores  # [cells, symbols + 1]
    outside: Scores  # [cells, symbols + 1]
    scale: NDArray[np.float64]  # [cells]
    log_probability: float  # of the sentence


class _Column(NamedTuple):
    """Scratch for the spans with one end."""

    right: Scores  # [length, groups] vectors: by start, the inside score of each pair's right child
    right_outside: Scores  # the same shape
    factor: Scores  # [length] by split: the children's scales over the parent's
    pair: Scores  # one vector
    symbol: Scores  # [symbols + 1]
    starts: NDArray[np.bool_]  # [length, symbols] whether the symbol has been found with that start


@helper
def cell_of(start: int, end: int) -> int:
    return end * (end - 1) // 2 + start


def chart_bytes(tables: InsideOutsideTables, length: int) -> int:
    return 4 * length * ((length + 1) * (tables.symbols + 2) + 2 * len(tables.right))


@kernel
def inside_outside(tables: InsideOutsideTables, words: Words, least: float) -> InsideOutsideChart:
    """Outside scores are not passed down from spans with posteriors under `least` in all."""
    length = words.first_word[1]
    width = tables.symbols + 1
    cells = length * (length + 1) // 2
    inside = np.zeros((cells, width), np.float32)
    outside = np.zeros((cells, width), np.float32)
    sums = InsideOutsideChart(inside, outside, np.zeros(cells), -np.inf)
    column = _Column(
        np.zeros(length * len(tables.right), np.float32),
        np.zeros(length * len(tables.right), np.float32),
        np.zeros(length, np.float32),
        np.zeros(LANES, np.float32),
        np.zeros(width, np.float32),
        np.zeros((length, width), np.bool_),
    )
    for end in range(1, length + 1):
        for start in range(end - 1, -1, -1):
            _inside(tables, words, sums, column, start, end)
            _gather(tables, sums, column, start, end)
    top = cell_of(0, length)
    if inside[top, tables.start] == 0:
        return sums
    outside[top, tables.start] = 1 / inside[top, tables.start]
    for end in range(length, 0, -1):
        gathered = end
        for start in range(end):
            if _close_outside(tables, sums, column, start, end, gathered) > least:
                while gathered > start + 1:
                    gathered -= 1
                    _gather(tables, sums, column, gathered, end)
                _outside(tables, sums, column, start, end, least)
    return InsideOutsideChart(
        inside, outside, sums.scale, sums.scale[top] + np.log(inside[top, tables.start])
    )


@helper
def _can_be_right(
    tables: InsideOutsideTables, sums: InsideOutsideChart, group: int, start: int, end: int
) -> bool:
    """Whether a span can be the right child in a group."""
    if start == 0 or (tables.right_is_narrow[group] and end > start + 1):
        return False
    before = sums.inside[cell_of(start - 1, start), tables.left[group]]
    return bool(not tables.left_is_narrow[group] or before > 0)


@helper
def _gather(
    tables: InsideOutsideTables, sums: InsideOutsideChart, column: _Column, start: int, end: int
) -> None:
    inside = sums.inside[cell_of(start, end)]
    groups = len(tables.left)
    right = column.right[start * groups * LANES :]
    for group in range(groups):
        if _can_be_right(tables, sums, group, start, end):
            for slot in range(np.uint64(group * LANES), np.uint64((group + 1) * LANES)):
                right[slot] = inside[tables.right[slot]]


@helper
def _splits(
    tables: InsideOutsideTables, column: _Column, group: int, start: int, end: int
) -> tuple[int, int]:
    if not column.starts[start, tables.left[group]]:
        return 0, 0
    first = end - 1 if tables.right_is_narrow[group] else start + 1
    return first, start + 2 if tables.left_is_narrow[group] else end


@helper
def _pair_scores(
    tables: InsideOutsideTables,
    sums: InsideOutsideChart,
    column: _Column,
    group: int,
    start: int,
    first: int,
    stop: int,
) -> int:
    """Sum a group over its splits into `column.pair`. Gives a bit for each pair that is alive."""
    pairs = splat(ZERO)
    left = tables.left[group]
    for split in range(first, stop):
        score = (
            sums.inside[np.uint64(cell_of(start, split)), left] * column.factor[np.uint64(split)]
        )
        pairs = add_product(
            pairs, splat(score), load(column.right, split * len(tables.left) + group)
        )
    store(column.pair, 0, pairs)
    return greater(pairs, splat(ZERO))


@helper
def _set_factors(
    sums: InsideOutsideChart, column: _Column, start: int, end: int, scale: float
) -> None:
    for split in range(start + 1, end):
        children = sums.scale[cell_of(start, split)] + sums.scale[cell_of(split, end)]
        column.factor[split] = np.exp(np.float32(children - scale))


@helper
def _inside(
    tables: InsideOutsideTables,
    words: Words,
    sums: InsideOutsideChart,
    column: _Column,
    start: int,
    end: int,
) -> None:
    inside = sums.inside[cell_of(start, end)]
    bottom = column.symbol
    scale = -1e30  # that of a dead span
    for symbol in range(len(bottom)):
        bottom[symbol] = 0
    if end == start + 1:
        for entry in range(words.first_tag[start], words.first_tag[end]):
            scale = max(scale, words.weight[entry])
        for entry in range(words.first_tag[start], words.first_tag[end]):
            bottom[words.tag[entry]] = np.exp(words.weight[entry] - scale)
    for split in range(start + 1, end):
        scale = max(scale, sums.scale[cell_of(start, split)] + sums.scale[cell_of(split, end)])
    _set_factors(sums, column, start, end, scale)
    for group in range(len(tables.left) if end > start + 1 else 0):
        first, stop = _splits(tables, column, group, start, end)
        if first < stop and _pair_scores(tables, sums, column, group, start, first, stop):
            for rule in range(tables.first_rule[group], tables.first_rule[group + 1]):
                bottom[tables.parent[rule]] += (
                    column.pair[tables.lane[rule]] * tables.probability[rule]
                )
    for symbol in range(tables.symbols):
        if bottom[symbol] > 0:
            inside[symbol] += bottom[symbol]
            for chain in range(tables.first_chain[symbol], tables.first_chain[symbol + 1]):
                inside[tables.chain_top[chain]] += bottom[symbol] * tables.chain_probability[chain]
    best = ZERO
    for symbol in range(tables.symbols):
        best = max(best, inside[symbol])
    for symbol in range(tables.symbols):
        inside[symbol] = inside[symbol] / best if inside[symbol] > best * NEGLIGIBLE else ZERO
        column.starts[start, symbol] |= inside[symbol] > 0
    sums.scale[cell_of(start, end)] = scale + np.log(np.float64(best)) if best > 0 else -1e30


@helper
def _close_outside(
    tables: InsideOutsideTables,
    sums: InsideOutsideChart,
    column: _Column,
    start: int,
    end: int,
    gathered: int,
) -> float:
    """Finish a span's outside scores, and give the sum of its posteriors."""
    inside = sums.inside[cell_of(start, end)]
    outside = sums.outside[cell_of(start, end)]
    groups = len(tables.left)
    top = column.symbol
    as_right = column.right_outside[start * groups * LANES :]
    for group in range(groups if start >= gathered else 0):
        alive = greater(load(as_right, group), splat(ZERO))
        while alive:
            slot = np.uint64(group * LANES + lowest_bit(alive))
            alive &= alive - 1
            outside[tables.right[slot]] += as_right[slot]
        store(as_right, group, splat(ZERO))
    for symbol in range(tables.symbols):
        top[symbol] = outside[symbol] = outside[symbol] if inside[symbol] > 0 else ZERO
    posterior = 0.0
    for symbol in range(tables.symbols):
        if inside[symbol] > 0:
            for chain in range(tables.first_chain[symbol], tables.first_chain[symbol + 1]):
                outside[symbol] += top[tables.chain_top[chain]] * tables.chain_probability[chain]
            posterior += inside[symbol] * outside[symbol]
    return posterior


@helper
def _outside(
    tables: InsideOutsideTables,
    sums: InsideOutsideChart,
    column: _Column,
    start: int,
    end: int,
    least: float,
) -> None:
    """Pass a span's outside scores down to its children."""
    outside = sums.outside[cell_of(start, end)]
    groups = len(tables.left)
    _set_factors(sums, column, start, end, sums.scale[cell_of(start, end)])
    for group in range(groups if end > start + 1 else 0):
        first, stop = _splits(tables, column, group, start, end)
        alive = _pair_scores(tables, sums, column, group, start, first, stop) if first < stop else 0
        if not alive:
            continue
        inside = load(column.pair, 0)
        store(column.pair, 0, splat(ZERO))
        for rule in range(tables.first_rule[group], tables.first_rule[group + 1]):
            column.pair[tables.lane[rule]] += (
                outside[tables.parent[rule]] * tables.probability[rule]
            )
        pairs = choose(alive, load(column.pair, 0), splat(ZERO))
        left = tables.left[group]
        if total(multiply(pairs, inside)) < least / 100:
            continue
        for split in range(first, stop):
            cell = np.uint64(cell_of(start, split))
            index = split * groups + group
            weighted = multiply(pairs, splat(column.factor[np.uint64(split)]))
            sums.outside[cell, left] += total(multiply(weighted, load(column.right, index)))
            held = load(column.right_outside, index)
            store(
                column.right_outside,
                index,
                add_product(held, weighted, splat(sums.inside[cell, left])),
            )
