"""The Viterbi chart of one sentence, and how scores get in and out of it.

A tile is the spans with one start and a block of neighbouring ends; a symbol's scores in it are
one vector. Blocks are counted back from the end of the sentence, so that short spans fill their
lanes. A symbol's vectors for a block lie in one strip, by start, which is the order in which the
search over splits reads them. Bit masks say which vectors were written, so the scores are never
cleared and dead symbols are never stored.

The gaps between words are numbered as places: gap g is place g + shift, where the shift puts the
end of the sentence in the last lane of a block. Masks are for groups of 64 places.

Scores are float32 with 16 lanes to a block, or int16 with 32.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.lanes import (
    LANES,
    VECTOR_BYTES,
    as_score,
    choose,
    dead_score,
    lane_bits,
    prefetch,
    splat,
    store,
)
from workbench.chart.rules import Ints, Scores

ALIVE_ABOVE = np.float32(-1e29)  # in a chart of float32
_UNBEATABLE = 2**15 - 1


class Chart(NamedTuple):
    length: int
    shift: int
    places: int
    scores: Scores  # the strips
    strip: Ints  # [blocks, symbols] a start's vector is at this index plus the start's place
    starts: Ints  # [blocks, groups, symbols] bits: the places at which the strip is written
    used: Ints  # [1] vectors given out to strips
    best: Scores  # [places * places] by start and end, the best score of any symbol


class Tile(NamedTuple):
    """The tile being filled. Between tiles, every vector is blank and every flag clear."""

    block: int
    place: int  # of its start
    scores: Scores  # [symbols] vectors
    touched: NDArray[np.uint8]  # [symbols] of those that are not corners
    improved: NDArray[np.uint32]  # [corners] bits: lanes changed since the corner was built upon
    in_beam: NDArray[np.uint32]  # [corners] bits: lanes that were built upon under a cell beam
    floor: Scores  # one vector: the merit that a cell beam asks for, as far as is known
    left: Scores  # [64] a left child's scores, by place in a group
    possible: NDArray[np.uint32]  # [kinds] bits: the lanes that the words after them allow
    allowed: NDArray[np.uint32]  # [kinds] bits: those of them that are not pruned


def tile_count(length: int) -> int:
    return sum(range(length, 0, -LANES))


def score_of_whole(chart: Chart, symbol: int) -> float:
    """It is the symbol's score over the whole sentence, whose end is the last lane."""
    group, bit = divmod(chart.shift, 64)
    if not chart.starts.item(-1, group, symbol) >> bit & 1:
        return -math.inf
    lanes = VECTOR_BYTES // chart.scores.itemsize
    return float(chart.scores.item((chart.strip.item(-1, symbol) + chart.shift + 1) * lanes - 1))


@helper
def lane_count(chart: Chart) -> int:
    return 1 << lane_bits(chart.scores)


@helper
def block_of(chart: Chart, place: int) -> int:
    return place >> lane_bits(chart.scores)


@helper
def lane_of(chart: Chart, place: int) -> int:
    return place & (lane_count(chart) - 1)


@helper
def dead_vector(chart: Chart) -> Scores:
    return splat(dead_score(chart.scores))


@helper
def blank_vector(chart: Chart, possible: int) -> Scores:
    """The lanes that are not possible start too high to improve, so they cause no work."""
    return choose(possible, dead_vector(chart), splat(as_score(chart.scores, _UNBEATABLE)))


@helper
def is_written(chart: Chart, block: int, symbol: int, place: int) -> bool:
    return bool(chart.starts[np.uint64(block), np.uint64(place >> 6), symbol] >> (place & 63) & 1)


@helper
def write(chart: Chart, block: int, symbol: int, place: int, scores: Scores) -> None:
    """Store a symbol's vector. Starts come last to first."""
    strip = chart.strip[np.uint64(block)]
    if strip[symbol] == 0:
        strip[symbol] = chart.used[0] - chart.shift
        chart.used[0] += place - chart.shift + 1
    store(chart.scores, strip[symbol] + place, scores)
    prefetch(chart.scores, strip[symbol] + place - 1)
    chart.starts[np.uint64(block), np.uint64(place >> 6), symbol] |= 1 << (place & 63)


@helper
def score_at(chart: Chart, symbol: int, start: int, end: int) -> np.float32:
    """The score of a symbol between two places."""
    block = block_of(chart, end)
    if not is_written(chart, block, symbol, start):
        return np.float32(dead_score(chart.scores))
    vector = chart.strip[np.uint64(block), symbol] + start
    return np.float32(chart.scores[np.uint64(vector * lane_count(chart) + lane_of(chart, end))])
