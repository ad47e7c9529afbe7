"""Exact Viterbi CKY, a tile of 16 spans at a time (see tiles.py for the layout).

All spans of a tile share their first word and the word before it. That rules out most of the
grammar at no cost in exactness: only symbols that are alive there are tried as left children,
and only pairs of children whose parent can follow the previous word.

Within a tile a span may be the left child of a longer one, so the rules that make corners run
until nothing improves, as in Bellman-Ford. That also closes unary chains and cycles, since no
cycle raises a score. The other rules, which are most, then run once.
"""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.lanes import (
    LANES,
    add,
    choose,
    greater,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
    take_flags,
)
from workbench.chart.rules import Ints, Kept, Scores, Words
from workbench.chart.viterbi.best_tree import read_best_tree
from workbench.chart.viterbi.layout import ChildPairs, ViterbiTables
from workbench.chart.viterbi.tiles import (
    ALIVE_ABOVE,
    DEAD,
    Chart,
    Tile,
    block_count,
    gather_left,
    score_at,
    write,
)


class Wanted(NamedTuple):
    """[rows, n / 64] bits: what can be part of a tree.

    There is a row for each start, given the word before it, and a last for the tile, given pruning.
    """

    feeding: Ints
    closing: Ints
    symbols: Ints


@kernel
def best_trees(
    tables: ViterbiTables, words: Words, buffer: Scores, keep: Kept
) -> tuple[Ints, Ints, Scores]:
    """The best tree of each sentence.

    Gives [nodes, 2] of symbol and number of children, parents first; [sentences + 1], where each
    tree starts; and each tree's log probability. A sentence without a parse has no nodes.
    """
    sentences = len(words.first_word) - 1
    nodes = [(0, 0)]  # the first entry only tells numba the type
    first_node = np.zeros(sentences + 1, np.int64)
    scores = np.zeros(sentences, np.float32)
    for sentence in range(sentences):
        first = words.first_word[sentence]
        length = words.first_word[sentence + 1] - first
        chart = fill_chart(tables, words, first, length, buffer, keep)
        keep = keep[length * length :]
        scores[sentence] = score_at(chart, tables.start, chart.shift, chart.shift + length)
        if scores[sentence] > ALIVE_ABOVE:
            read_best_tree(tables, words, first, chart, nodes)
        first_node[sentence + 1] = len(nodes) - 1
    return np.array(nodes, np.int64)[1:], first_node, scores


@kernel
def fill_chart(
    tables: ViterbiTables, words: Words, first: int, length: int, buffer: Scores, keep: Kept
) -> Chart:
    """The chart of the sentence that starts at word `first`. It lives in `buffer`."""
    scratch = LANES * (tables.symbols + 4)
    tile = Tile(
        buffer[4 * LANES : scratch],
        np.zeros(tables.symbols + 64, np.uint8),
        np.zeros(tables.corners, np.int64),
        np.zeros(tables.corners + 64, np.uint8),
        buffer[: 4 * LANES],
        np.full(len(tables.of_class), -1, np.int64),
    )
    tile.scores[:] = DEAD
    blocks = block_count(length)
    chart = Chart(
        length,
        LANES * (blocks + 1) - 1 - length,
        buffer[scratch:],
        np.zeros((blocks, tables.symbols), np.int64),
        np.zeros((blocks, blocks // 4 + 1, tables.symbols), np.int64),
        np.full(1, 2 * LANES, np.int64),  # so that no strip's index is 0, which means none
    )
    wanted = Wanted(
        _after_each_word(tables.feeding.may_follow, tables.context, words, first, length),
        _after_each_word(tables.closing.may_follow, tables.context, words, first, length),
        _after_each_word(tables.may_follow, tables.context, words, first, length),
    )
    alive = np.zeros((length, tables.corners // 64 + 1), np.int64)  # bits: corners by start
    for block in range(blocks):
        for start in range(LANES * (block + 2) - 2 - chart.shift, -1, -1):
            row = start
            if len(keep):
                row = length
                _prune(tables, keep, chart, block, start, tile, wanted)
            bits = wanted.feeding[row], wanted.closing[row], wanted.symbols[row]
            _fill_tile(tables, words, first, chart, block, start, tile, bits, alive[start])
    return chart


@kernel
def _after_each_word(bits: Ints, context: Ints, words: Words, first: int, length: int) -> Ints:
    allowed = np.zeros((length + 1, bits.shape[1]), np.int64)
    for start in range(length):
        before = first + max(start - 1, 0)
        tags = words.tag[words.first_tag[before] : words.first_tag[before + (start > 0)]]
        for index in range(max(len(tags), 1)):  # after a word without tags, as at the start
            row = context[tags[index]] if len(tags) else 0
            for column in range(bits.shape[1]):
                allowed[start, column] |= bits[row, column]
    return allowed


@helper
def _prune(
    tables: ViterbiTables,
    keep: Kept,
    chart: Chart,
    block: int,
    start: int,
    tile: Tile,
    wanted: Wanted,
) -> None:
    first_end = LANES * (block + 1) - chart.shift
    for coarse in range(keep.shape[1]):
        tile.allowed[coarse] = 0
    for end in range(max(first_end, start + 1), first_end + LANES):
        kept = keep[start * chart.length + end - 1]
        for coarse in range(len(kept)):
            tile.allowed[coarse] |= kept[coarse] << (end - first_end)
    tables_of_class = tables.feeding.of_class, tables.closing.of_class, tables.of_class
    for kind in range(len(wanted)):
        bits = wanted[kind]
        of_class = tables_of_class[kind]
        of_tile = bits[chart.length]
        for column in range(len(of_tile)):
            of_tile[column] = 0
        for coarse in range(keep.shape[1]):
            for column in range(len(of_tile) if tile.allowed[coarse] else 0):
                of_tile[column] |= of_class[coarse, column] & bits[start, column]


@helper
def _fill_tile(
    tables: ViterbiTables,
    words: Words,
    first: int,
    chart: Chart,
    block: int,
    start: int,
    tile: Tile,
    wanted: tuple[Ints, Ints, Ints],
    alive: Ints,
) -> None:
    feeding, closing, symbols = wanted
    place = start + chart.shift
    if (place + 1) >> 4 == block + 1:
        _enter_word(tables, words, first + start, (place + 1) & 15, tile)
    else:
        _extend(tables.feeding, feeding, alive, chart, block, place, tile, True)
    _settle_corners(tables, feeding, symbols, chart, block, tile)
    _flush(tables, symbols, tables.corners, alive, chart, block, place, tile)
    _extend(tables.closing, closing, alive, chart, block, place, tile, False)
    _flush(tables, symbols, tables.symbols, alive[:0], chart, block, place, tile)


@helper
def _enter_word(tables: ViterbiTables, words: Words, word: int, lane: int, tile: Tile) -> None:
    for entry in range(words.first_tag[word], words.first_tag[word + 1]):
        tag = words.tag[entry]
        tile.scores[tag * LANES + lane] = words.weight[entry]
        tile.touched[tag] = 1
        if tag < tables.corners:
            tile.improved[tag] = 1 << lane
            tile.pending[tag] = 1


@helper
def _extend(
    pairs: ChildPairs,
    wanted: Ints,
    alive: Ints,
    chart: Chart,
    block: int,
    place: int,
    tile: Tile,
    feeding: bool,
) -> None:
    """Build on each corner that the chart has at this start."""
    for column in range(len(alive)):
        corners = alive[column]
        while corners:
            corner = 64 * column + lowest_bit(corners)
            corners &= corners - 1
            if pairs.first_pair[corner] == pairs.first_pair[corner + 1]:
                continue
            for group in range((place + 1) >> 6, ((block + 1) >> 2) + 1):
                ends = gather_left(chart, corner, place, group, block + 1, tile)
                if ends:
                    _combine(pairs, wanted, corner, ends, group, chart, block, tile, feeding)


@helper
def _settle_corners(
    tables: ViterbiTables, wanted: Ints, wanted_symbols: Ints, chart: Chart, block: int, tile: Tile
) -> None:
    """Build on the corners inside the tile until none improves."""
    unaries = tables.unaries
    group = (block + 1) >> 2
    quarter = (block + 1) & 3
    settled = False
    while not settled:
        settled = True
        for column in range(tables.corners // 64 + 1):
            corners = take_flags(tile.pending, column) & wanted_symbols[column]
            while corners:
                settled = False
                corner = 64 * column + lowest_bit(corners)
                corners &= corners - 1
                allowed = tile.allowed[tables.coarse[corner]]
                ends = (tile.improved[corner] & allowed) << (LANES * quarter)
                tile.improved[corner] = 0
                if not ends:
                    continue
                scores = choose(allowed, load(tile.scores, corner), splat(DEAD))
                store(tile.left, quarter, scores)
                for rule in range(unaries.first_rule[corner], unaries.first_rule[corner + 1]):
                    _offer(tile, unaries.parent[rule], add(scores, splat(unaries.weight[rule])))
                _combine(tables.feeding, wanted, corner, ends, group, chart, block, tile, True)


@helper
def _combine(
    pairs: ChildPairs,
    wanted: Ints,
    corner: int,
    ends: int,
    group: int,
    chart: Chart,
    block: int,
    tile: Tile,
    feeding: bool,
) -> None:
    """Apply the rules with this left child, which ends at these places of a group of 64."""
    starts = chart.starts[block, group]
    strip = chart.strip[block]
    first = np.int64(pairs.first_pair[corner])
    stop = np.int64(pairs.first_pair[corner + 1])
    for column in range(first >> 6, (stop + 63) >> 6):
        candidates = wanted[column] & (-1 << max(0, first - 64 * column))
        if stop - 64 * column < 64:
            candidates &= (1 << (stop - 64 * column)) - 1
        while candidates:
            pair = np.uint64(64 * column + lowest_bit(candidates))
            candidates &= candidates - 1
            right = pairs.right[pair]
            splits = ends & starts[right]
            if not splits:
                continue
            base = strip[right] + 64 * group
            best = splat(DEAD)
            while splits:
                split = lowest_bit(splits)
                splits &= splits - 1
                left = splat(tile.left[np.uint64(split)])
                best = maximum(add(left, load(chart.scores, base + split)), best)
            for rule in range(pairs.first_rule[pair], pairs.first_rule[pair + np.uint64(1)]):
                parent = pairs.parent[rule]
                scores = add(best, splat(pairs.weight[rule]))
                if feeding:
                    _offer(tile, parent, scores)
                else:
                    store(tile.scores, parent, maximum(scores, load(tile.scores, parent)))
                    tile.touched[parent] = 1


@helper
def _offer(tile: Tile, corner: int, scores: Scores) -> None:
    held = load(tile.scores, corner)
    gains = greater(scores, held)
    store(tile.scores, corner, maximum(scores, held))
    tile.improved[corner] |= gains
    tile.pending[corner] |= gains != 0
    tile.touched[corner] = 1


@helper
def _flush(
    tables: ViterbiTables,
    wanted: Ints,
    symbols: int,
    alive: Ints,
    chart: Chart,
    block: int,
    place: int,
    tile: Tile,
) -> None:
    """Move the touched symbols among the first `symbols` from the tile to the chart."""
    for column in range(symbols // 64 + 1):
        touched = take_flags(tile.touched, column)
        kept = touched & wanted[column]
        if column < len(alive):
            alive[column] |= kept
        while kept:
            symbol = np.uint64(64 * column + lowest_bit(kept))
            allowed = tile.allowed[np.uint64(tables.coarse[symbol])]
            write(
                chart, block, symbol, place, choose(allowed, load(tile.scores, symbol), splat(DEAD))
            )
            kept &= kept - 1
        while touched:
            store(tile.scores, 64 * column + lowest_bit(touched), splat(DEAD))
            touched &= touched - 1
