"""Viterbi CKY, a tile of spans at a time (see tiles.py for the layout).

All spans of a tile share their first word and the words before it. That rules out most of the
grammar at no cost in exactness: only symbols that are alive there are tried as left children,
and only rules whose parent can follow those words. The words after a span rule out its lane.

Within a tile a span may be the left child of a longer one, so the rules that make corners run
until nothing improves, as in Bellman-Ford. That also closes unary chains and cycles, since no
cycle raises a score. The other rules, which are most, then run once.
"""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.lanes import (
    add,
    as_score,
    choose,
    dead_score,
    greater,
    highest_bit,
    lane_bits,
    load,
    lowest_bit,
    maximum,
    nonzero_bits,
    splat,
    store,
)
from workbench.chart.rules import Ints, Kept, Scores, Words
from workbench.chart.viterbi.contexts import (
    contexts_by_word,
    lanes_by_kind,
    prune_tile,
    wanted_by_start,
)
from workbench.chart.viterbi.layout import CellBeam, ChildPairs, ViterbiTables, Wanted
from workbench.chart.viterbi.tiles import (
    Chart,
    Tile,
    blank_vector,
    block_of,
    dead_vector,
    is_written,
    lane_count,
    lane_of,
    write,
)

SPARE_VECTORS = 42  # that a chart's buffer needs beside a vector for each symbol in each tile
_FIRST_STRIP = 32  # so that no strip's index is 0, which means none
_SPLITS_AT_ONCE = 4
_ONE = np.uint64(1)


class _Corners(NamedTuple):
    """[corners / 64] bits."""

    alive: Ints  # those that the chart has at the tile's start
    improved: Ints  # in the tile
    usable: Ints  # those of them that are wanted, in some lane that is allowed


@kernel
def fill_chart(
    tables: ViterbiTables, words: Words, first: int, length: int, buffer: Scores, keep: Kept
) -> Chart:
    """The chart of the sentence that starts at word `first`. It lives in `buffer`."""
    surroundings = tables.surroundings
    lanes = 1 << lane_bits(buffer)
    blocks = length // lanes + 1
    left = buffer[:64]
    floor = buffer[64:96]
    tile_scores = buffer[96 : 96 + lanes * tables.symbols]
    chart = Chart(
        length,
        lanes * blocks - 1 - length,
        lanes * blocks,
        buffer[96 + len(tile_scores) :],
        np.zeros((blocks, tables.symbols), np.int64),
        np.zeros((blocks, (lanes * blocks + 63) // 64, tables.symbols), np.int64),
        np.full(1, _FIRST_STRIP, np.int64),
        np.full((lanes * blocks) ** 2, dead_score(buffer), buffer.dtype),
    )
    touched = np.zeros(tables.symbols + 64, np.uint8)
    improved = np.zeros(tables.corners + 64, np.uint32)
    in_beam = np.zeros(tables.corners, np.uint32)
    met = contexts_by_word(surroundings, words, first, length)
    wanted = wanted_by_start(surroundings.may_follow, met)
    bits = np.zeros((length + 2, tables.corners // 64 + 1), np.int64)
    for block in range(blocks):
        first_end = lanes * block - chart.shift
        possible = lanes_by_kind(surroundings.may_precede, met, first_end, lanes)
        for symbol, kind in enumerate(surroundings.kind):
            store(tile_scores, symbol, blank_vector(chart, possible[kind]))
        for start in range(first_end + lanes - 2, -1, -1):
            own = wanted[start]
            allowed = possible
            if len(keep):
                spans = keep[start * length : (start + 1) * length]
                own, allowed = prune_tile(
                    surroundings, spans, start, first_end, lanes, own, allowed
                )
            place = start + chart.shift
            tile = Tile(
                block,
                place,
                tile_scores,
                touched,
                improved,
                in_beam,
                floor,
                left,
                possible,
                allowed,
            )
            corners = _Corners(bits[start], bits[length], bits[length + 1])
            _fill_tile(tables, words, first + start, chart, tile, own, corners)
    return chart


@helper
def _fill_tile(
    tables: ViterbiTables,
    words: Words,
    word: int,
    chart: Chart,
    tile: Tile,
    bits: Ints,
    corners: _Corners,
) -> None:
    at = tables.wanted_columns
    wanted = Wanted(bits, bits[at[1] :], bits[at[2] :], bits[at[3] :], bits[at[4] :])
    feeding = wanted.feeding_pairs, wanted.feeding_rules
    closing = wanted.closing_pairs, wanted.closing_rules
    store(tile.floor, 0, dead_vector(chart))
    if block_of(chart, tile.place + 1) == tile.block:
        _enter_word(words, word, chart, tile)
    else:
        _extend(tables.feeding, feeding, corners.alive, chart, tile, True)
    _settle_corners(tables, feeding, wanted.symbols, chart, tile, corners)
    for column in range(len(corners.alive)):
        corners.alive[column] |= corners.usable[column]
        _flush(tables, column, corners.usable[column], chart, tile)
        _discard(tables, column, corners.improved[column] & ~corners.usable[column], chart, tile)
        corners.usable[column] = corners.improved[column] = 0
    _extend(tables.closing, closing, corners.alive, chart, tile, False)
    for column in range(tables.corners // 64, tables.symbols // 64 + 1):
        _flush(tables, column, nonzero_bits(tile.touched, column), chart, tile)


@helper
def _enter_word(words: Words, word: int, chart: Chart, tile: Tile) -> None:
    lane = lane_of(chart, tile.place + 1)
    for entry in range(words.first_tag[word], words.first_tag[word + 1]):
        tag = words.tag[entry]
        tile.scores[tag * lane_count(chart) + lane] = words.weight[entry]
        tile.improved[tag] = 1 << lane


@helper
def _extend(
    pairs: ChildPairs,
    wanted: tuple[Ints, Ints],
    alive: Ints,
    chart: Chart,
    tile: Tile,
    feeding: bool,
) -> None:
    """Build on each corner that the chart has at this start."""
    last_group = (tile.block * lane_count(chart)) >> 6
    for group in range((tile.place + 1) >> 6, last_group + 1):
        for column in range(len(alive)):
            corners = alive[column] & pairs.is_left[column]
            while corners:
                corner = np.uint64(64 * column + lowest_bit(corners))
                corners &= corners - 1
                ends = _gather_left(chart, corner, group, tile)
                if ends:
                    _combine(pairs, wanted, corner, ends, group, chart, tile, feeding)


@helper
def _gather_left(chart: Chart, corner: int, group: int, tile: Tile) -> int:
    """Put a corner's scores up to a group's places in `tile.left`. Gives a bit for each it has."""
    first_block = block_of(chart, 64 * group)
    ends = 0
    for offset in range(block_of(chart, 64)):  # a constant, so no loop is left
        block = first_block + offset
        if block <= tile.block and is_written(chart, block, corner, tile.place):
            scores = load(chart.scores, chart.strip[np.uint64(block), corner] + tile.place)
            store(tile.left, offset, scores)
            ends |= greater(scores, dead_vector(chart)) << (block * lane_count(chart) & 63)
    return ends


@helper
def _settle_corners(
    tables: ViterbiTables,
    wanted: tuple[Ints, Ints],
    wanted_symbols: Ints,
    chart: Chart,
    tile: Tile,
    corners: _Corners,
) -> None:
    """Build on the corners inside the tile until none improves."""
    unaries = tables.unaries
    group, first_end = divmod(tile.block * lane_count(chart), 64)
    settled = False
    while not settled:
        settled = True
        for column in range(len(corners.alive)):
            waiting = nonzero_bits(tile.improved, column)
            corners.improved[column] |= waiting
            waiting &= wanted_symbols[column]
            while waiting:
                bit = lowest_bit(waiting)
                waiting &= waiting - 1
                corner = np.uint64(64 * column + bit)
                allowed = np.int64(tile.allowed[tables.surroundings.kind[corner]])
                lanes = tile.improved[corner] & allowed
                tile.improved[corner] = 0
                if len(tables.cell_beam.weight):
                    lanes = _admit(tables.cell_beam, corner, lanes, chart, tile)
                    allowed = np.int64(tile.in_beam[corner])
                if not lanes:
                    continue
                settled = False
                corners.usable[column] |= 1 << bit
                scores = choose(allowed, load(tile.scores, corner), dead_vector(chart))
                store(tile.left, block_of(chart, first_end), scores)
                for rule in range(unaries.first_rule[corner], unaries.first_rule[corner + _ONE]):
                    _offer(tile, unaries.parent[rule], add(scores, splat(unaries.weight[rule])))
                _combine(
                    tables.feeding, wanted, corner, lanes << first_end, group, chart, tile, True
                )


@helper
def _admit(beam: CellBeam, corner: int, lanes: int, chart: Chart, tile: Tile) -> int:
    """Give those of the lanes that are in the beam. One that has been built upon stays in it."""
    merit = _merit(beam, corner, tile)
    floor = load(tile.floor, 0)
    lanes &= greater(merit, floor) | tile.in_beam[corner]
    tile.in_beam[corner] |= lanes
    own_floor = add(merit, splat(as_score(chart.scores, -beam.width)))
    store(tile.floor, 0, maximum(floor, choose(lanes, own_floor, dead_vector(chart))))
    return lanes


@helper
def _merit(beam: CellBeam, symbol: int, tile: Tile) -> Scores:
    return add(load(tile.scores, symbol), splat(beam.weight[symbol]))


@helper
def _combine(
    pairs: ChildPairs,
    wanted: tuple[Ints, Ints],
    corner: int,
    ends: int,
    group: int,
    chart: Chart,
    tile: Tile,
    feeding: bool,
) -> None:
    """Apply the rules with this left child, which ends at these places of a group."""
    wanted_pairs, wanted_rules = wanted
    starts = chart.starts[tile.block, group]
    strip = chart.strip[tile.block]
    first = np.int64(pairs.first_pair[corner])
    stop = np.int64(pairs.first_pair[corner + _ONE])
    for column in range(first >> 6, (stop + 63) >> 6):
        candidates = wanted_pairs[np.uint64(column)] & (-1 << max(0, first - 64 * column))
        if stop - 64 * column < 64:
            candidates &= (1 << (stop - 64 * column)) - 1
        # The processor cannot guess whether a pair is alive, so that is found without a branch.
        alive = 0
        while candidates:
            bit = lowest_bit(candidates)
            candidates &= candidates - 1
            alive |= (ends & starts[pairs.right[np.uint64(64 * column + bit)]] != 0) << bit
        while alive:
            pair = np.uint64(64 * column + lowest_bit(alive))
            alive &= alive - 1
            right = pairs.right[pair]
            best = _best_split(chart, tile, strip[right] + 64 * group, ends & starts[right])
            rule_column = pairs.rule_column[pair]
            rules = pairs.rule_bits[pair] & wanted_rules[rule_column]
            while rules:
                rule = np.uint64(64 * np.int64(rule_column) + lowest_bit(rules))
                rules &= rules - 1
                parent = pairs.parent[rule]
                scores = add(best, splat(pairs.weight[rule]))
                if feeding:
                    _offer(tile, parent, scores)
                else:
                    store(tile.scores, parent, maximum(scores, load(tile.scores, parent)))
                    tile.touched[parent] = 1


@helper
def _best_split(chart: Chart, tile: Tile, first_right: int, splits: int) -> Scores:
    best = dead_vector(chart)
    last = 1 << highest_bit(splits)
    while splits:
        # Trying the last split again does no harm, and costs less than a wrong guess at the end.
        for _ in range(_SPLITS_AT_ONCE):
            split = lowest_bit(splits | last)
            splits &= splits - 1
            left = splat(tile.left[np.uint64(split)])
            best = maximum(add(left, load(chart.scores, first_right + split)), best)
    return best


@helper
def _offer(tile: Tile, corner: int, scores: Scores) -> None:
    held = load(tile.scores, corner)
    store(tile.scores, corner, maximum(scores, held))
    tile.improved[corner] |= greater(scores, held)


@helper
def _flush(tables: ViterbiTables, column: int, symbols: int, chart: Chart, tile: Tile) -> None:
    """Move some of 64 symbols from the tile to the chart."""
    of_tile = tile.place * len(chart.strip) + tile.block
    best = load(chart.best, of_tile)
    while symbols:
        symbol = np.uint64(64 * column + lowest_bit(symbols))
        symbols &= symbols - 1
        kind = tables.surroundings.kind[symbol]
        lanes = np.int64(tile.allowed[kind])
        if len(tables.cell_beam.weight):
            lanes &= _left_in_beam(tables, symbol, tile)
        scores = choose(lanes, load(tile.scores, symbol), dead_vector(chart))
        if lanes:
            write(chart, tile.block, symbol, tile.place, scores)
        store(tile.scores, symbol, blank_vector(chart, tile.possible[kind]))
        tile.touched[symbol] = 0
        best = maximum(best, scores)
    store(chart.best, of_tile, best)


@helper
def _left_in_beam(tables: ViterbiTables, symbol: int, tile: Tile) -> int:
    if symbol >= tables.corners:
        return greater(_merit(tables.cell_beam, symbol, tile), load(tile.floor, 0))
    lanes = np.int64(tile.in_beam[symbol])
    tile.in_beam[symbol] = 0
    return lanes


@helper
def _discard(tables: ViterbiTables, column: int, corners: int, chart: Chart, tile: Tile) -> None:
    """Take some of 64 corners off the tile."""
    while corners:
        corner = np.uint64(64 * column + lowest_bit(corners))
        corners &= corners - 1
        kind = tables.surroundings.kind[corner]
        store(tile.scores, corner, blank_vector(chart, tile.possible[kind]))
        tile.improved[corner] = 0
