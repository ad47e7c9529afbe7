"""The Viterbi chart of one sentence, and how scores get in and out of it.

A tile is the spans with one start and 16 neighbouring ends; a symbol's scores in it are one
vector. Ends are cut into blocks of 16, counted back from the end of the sentence so that short
spans fill their lanes. A symbol's vectors for a block lie in one strip, by start, which is the
order in which the search over splits reads them. Bit masks say which vectors were written, so
the scores are never cleared and dead symbols are never stored.

Masks number the gaps between words as places: gap g is place g + shift, where the shift puts
the ends of the first block on places 16 to 31.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.lanes import LANES, greater, load, splat, store
from workbench.chart.rules import Ints, Scores

DEAD = np.float32(-1e30)  # finite, so that sums of dead scores need no special case
ALIVE_ABOVE = np.float32(-1e29)


class Chart(NamedTuple):
    length: int
    shift: int
    scores: Scores  # the strips
    strip: Ints  # [blocks, symbols] a start's vector is at this index plus the start's place
    starts: Ints  # [blocks, places / 64, symbols] bits: the places at which the strip is written
    used: Ints  # [1] vectors given out to strips


class Tile(NamedTuple):
    """The tile being filled. Between tiles, every score is dead and every flag clear."""

    scores: Scores  # [symbols] vectors
    touched: NDArray[np.uint8]  # [symbols]
    improved: Ints  # [corners] bits: lanes that have changed since the corner was built upon
    pending: NDArray[np.uint8]  # [corners] whether any has
    left: Scores  # [64] a left child's scores by place
    allowed: Ints  # [classes] bits: the lanes that pruning leaves to each class of symbol


def tile_count(length: int) -> int:
    return sum(range(length, 0, -LANES))


@helper
def block_count(length: int) -> int:
    return (length + LANES - 1) // LANES


@helper
def is_written(chart: Chart, block: int, symbol: int, place: int) -> bool:
    return bool(chart.starts[block, place >> 6, symbol] >> (place & 63) & 1)


@helper
def write(chart: Chart, block: int, symbol: int, place: int, scores: Scores) -> None:
    """Store a symbol's vector. Starts come last to first."""
    if chart.strip[block, symbol] == 0:
        chart.strip[block, symbol] = chart.used[0] - chart.shift
        chart.used[0] += place - chart.shift + 1
    store(chart.scores, chart.strip[block, symbol] + place, scores)
    chart.starts[block, place >> 6, symbol] |= 1 << (place & 63)


@helper
def score_at(chart: Chart, symbol: int, start: int, end: int) -> np.float32:
    """The score of a symbol between two places."""
    block = (end >> 4) - 1
    if not is_written(chart, block, symbol, start):
        return DEAD
    score: np.float32 = chart.scores[(chart.strip[block, symbol] + start) * LANES + (end & 15)]
    return score


@helper
def gather_left(chart: Chart, symbol: int, start: int, group: int, blocks: int, tile: Tile) -> int:
    """Put a symbol's scores from a start to a group of 64 places into `tile.left`.

    Looks in the first `blocks` blocks. Returns a bit for each place at which the symbol ends.
    """
    ends = 0
    for block in range(max(0, 4 * group - 1), min(blocks, 4 * group + 3)):
        if is_written(chart, block, symbol, start):
            scores = load(chart.scores, chart.strip[block, symbol] + start)
            quarter = (block + 1) & 3
            store(tile.left, quarter, scores)
            ends |= greater(scores, splat(ALIVE_ABOVE)) << (LANES * quarter)
    return ends
