"""The forest of all the trees that come near the best, read top down off a Viterbi chart.

An edge's loss is how far the best subtree with it falls short of its parent's best. An item's slack
is the least sum of losses on a way down to it, and so how far the best tree with the item falls
short of the best of all. Only what has a slack within the beam is ever looked at.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import (
    END,
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    RULE,
    START,
    SYMBOL,
    TOO_LARGE,
    Forest,
)
from workbench.chart.lanes import (
    LANES,
    as_score,
    dead_score,
    greater,
    lowest_bit,
    splat,
    store,
)
from workbench.chart.rules import Ints, Scores, Words
from workbench.chart.viterbi.layout import Expansions, ViterbiTables
from workbench.chart.viterbi.splits import (
    Rights,
    Splits,
    best_children,
    first_lighter,
    scores_by_split,
    with_children,
)
from workbench.chart.viterbi.tiles import (
    Chart,
    block_of,
    lane_count,
    score_at,
)

BYTES_AN_EDGE = 80  # with an item, and with their copies in the forest that is given back

_ITEMS, _EDGES = range(2)
_ZERO = np.float32(0)
_MARGIN = np.float32(0.01)  # for the rounding of sums in float32


class _Draft(NamedTuple):
    """Spans are places in the chart. A child is a symbol until its own span's turn comes."""

    items: NDArray[np.int32]
    item_slack: Scores
    item_of: Ints  # [symbols] the latest item
    edges: NDArray[np.int32]
    edge_slack: Scores
    first_waiting: NDArray[
        np.int32
    ]  # [places, places] lists of 2 * edge + side, by the child's span
    next_waiting: NDArray[np.int32]
    made: Ints  # items and edges


def scratch_bytes(tables: ViterbiTables, length: int) -> int:
    return tables.symbols * (4 * length + 4 * LANES + 16) + 4 * (length + 2 * LANES) ** 2


@kernel
def near_best_forest(
    tables: ViterbiTables, words: Words, first: int, chart: Chart, beam: float, capacity: int
) -> Forest:
    """In the kernel's symbols. An edge has the number of its expansion, or of its word's entry.

    If there would be as many as `capacity` items or edges, the root is TOO_LARGE.
    """
    places = chart.places
    draft = _Draft(
        np.empty((capacity + 1, 3), np.int32),
        np.empty(capacity + 1, np.float32),
        np.full(tables.symbols, NONE, np.int64),
        np.empty((capacity + 1, 4), np.int32),
        np.empty(capacity + 1, np.float32),
        np.full((places, places), NONE, np.int32),
        np.empty(2 * capacity + 2, np.int32),
        np.zeros(2, np.int64),
    )
    rights = Rights(
        np.empty(tables.symbols * len(chart.strip) * lane_count(chart), chart.scores.dtype),
        np.zeros(tables.symbols, np.int64),
        np.empty(lane_count(chart), chart.scores.dtype),
    )
    if score_at(chart, tables.start, chart.shift, places - 1) - beam > dead_score(chart.scores):
        _descend(tables, words, first, chart, np.float32(beam), draft, rights)
    item_count = draft.made[_ITEMS]
    edge_count = draft.made[_EDGES]
    if max(item_count, edge_count) == capacity:
        return Forest(draft.items[:0], draft.edges[:0], np.int64(TOO_LARGE))

    # A forest has children first, which is the other way round.
    items = np.empty((item_count, 3), np.int32)
    edges = np.empty((edge_count, 4), np.int32)
    for item in range(item_count):
        for column in (SYMBOL, START, END):
            shift = 0 if column == SYMBOL else chart.shift
            items[item_count - 1 - item, column] = draft.items[item, column] - shift
    for edge in range(edge_count):
        for column in (PARENT, LEFT, RIGHT):
            item = draft.edges[edge, column]
            edges[edge_count - 1 - edge, column] = NONE if item == NONE else item_count - 1 - item
        edges[edge_count - 1 - edge, RULE] = draft.edges[edge, RULE]
    return Forest(items, edges, item_count - 1)


@helper
def _descend(
    tables: ViterbiTables,
    words: Words,
    first: int,
    chart: Chart,
    beam: np.float32,
    draft: _Draft,
    rights: Rights,
) -> None:
    rules = tables.expansions
    first_item = 0
    _reach(draft, first_item, tables.start, chart.shift, chart.shift + chart.length, np.float32(0))
    for end in range(chart.shift + chart.length, chart.shift, -1):
        for start in range(chart.shift, end):
            waiting = draft.first_waiting[start, end]
            while waiting != NONE:
                edge = draft.edges[waiting >> 1]
                side = LEFT + (waiting & 1)
                slack = draft.edge_slack[waiting >> 1]
                edge[side] = _reach(draft, first_item, edge[side], start, end, slack)
                waiting = draft.next_waiting[waiting]
            _add_unaries(rules, chart, beam, draft, first_item, start, end)
            bound = best_children(chart, start, end) if draft.made[_ITEMS] > first_item else _ZERO
            for item in range(first_item, draft.made[_ITEMS]):
                if end == start + 1:
                    _add_word(words, first + start - chart.shift, chart, beam, draft, item)
                else:
                    _add_binaries(rules, chart, beam, draft, rights, item, bound)
            first_item = draft.made[_ITEMS]
            if max(first_item, draft.made[_EDGES]) == len(draft.edges) - 1:
                return


@helper
def _reach(
    draft: _Draft, first_item: int, symbol: int, start: int, end: int, slack: np.float32
) -> int:
    """The span's item for a symbol, which has at most this slack. It is made if need be."""
    item = draft.item_of[symbol]
    if item < first_item:
        item = draft.item_of[symbol] = draft.made[_ITEMS]
        draft.made[_ITEMS] = min(item + 1, len(draft.edges) - 1)
        draft.items[item, SYMBOL] = symbol
        draft.items[item, START] = start
        draft.items[item, END] = end
        draft.item_slack[item] = slack
    draft.item_slack[item] = min(draft.item_slack[item], slack)
    return item


@helper
def _add_edge(
    draft: _Draft, parent: int, left: int, right: int, rule: int, loss: np.float32, beam: np.float32
) -> int:
    edge = draft.made[_EDGES]
    draft.made[_EDGES] = min(edge + 1, len(draft.edges) - 1)
    draft.edges[edge, PARENT] = parent
    draft.edges[edge, LEFT] = left
    draft.edges[edge, RIGHT] = right
    draft.edges[edge, RULE] = rule
    draft.edge_slack[edge] = min(draft.item_slack[parent] + loss, beam)  # in spite of rounding
    return edge


@helper
def _add_unaries(
    rules: Expansions,
    chart: Chart,
    beam: np.float32,
    draft: _Draft,
    first_item: int,
    start: int,
    end: int,
) -> None:
    """Where an edge lowers the slack of an item that has had its turn, all are made again."""
    first_edge = draft.made[_EDGES]
    item = first_item
    while item < draft.made[_ITEMS]:
        symbol = draft.items[item, SYMBOL]
        best = score_at(chart, symbol, start, end)
        is_settled = True
        for rule in range(rules.first_unary[symbol], rules.first_rule[symbol + 1]):
            child_symbol = rules.left[rule]
            loss = best - (
                score_at(chart, child_symbol, start, end) + np.float32(rules.weight[rule])
            )
            slack = draft.item_slack[item] + max(loss, np.float32(0))
            if slack <= beam:
                child = draft.item_of[child_symbol]
                is_settled &= not (first_item <= child <= item and slack < draft.item_slack[child])
                child = _reach(draft, first_item, child_symbol, start, end, slack)
                _add_edge(draft, item, NONE, child, rule, loss, beam)
        item += 1
        if not is_settled:
            item = first_item
            draft.made[_EDGES] = first_edge


@helper
def _add_word(
    words: Words, word: int, chart: Chart, beam: np.float32, draft: _Draft, item: int
) -> None:
    symbol = draft.items[item, SYMBOL]
    start = draft.items[item, START]
    for entry in range(words.first_tag[word], words.first_tag[word + 1]):
        if words.tag[entry] == symbol:
            loss = score_at(chart, symbol, start, start + 1) - np.float32(words.weight[entry])
            if draft.item_slack[item] + loss <= beam:
                _add_edge(draft, item, NONE, NONE, entry, loss, beam)


@helper
def _add_binaries(
    rules: Expansions,
    chart: Chart,
    beam: np.float32,
    draft: _Draft,
    rights: Rights,
    item: int,
    bound: np.float32,
) -> None:
    """Each rule is tried at a whole block of splits at once. No two children exceed `bound`.

    The processor cannot guess which rules pass a test, so each test first gives 64 of them a bit.
    """
    start = np.int64(draft.items[item, START])
    end = np.int64(draft.items[item, END])
    width = lane_count(chart)
    symbol = draft.items[item, SYMBOL]
    best = score_at(chart, symbol, start, end)
    least = as_score(chart.scores, best - (beam - draft.item_slack[item]))
    stop = first_lighter(rules, symbol, np.float32(least) - bound - _MARGIN)
    for block in range(block_of(chart, start + 1), block_of(chart, end - 1) + 1):
        first_split = width * block
        lanes = (-1 << max(start + 1 - first_split, 0)) & ((1 << min(end - first_split, width)) - 1)
        splits = Splits(start, end, block, lanes)
        for first in range(np.int64(rules.first_rule[symbol]), stop, 64):
            alive = with_children(rules, chart, splits, first, min(first + 64, stop))
            near = 0
            while alive:
                bit = lowest_bit(alive)
                alive &= alive - 1
                scores = scores_by_split(rules, chart, rights, splits, first + bit)
                near |= (lanes & ~greater(splat(least), scores) != 0) << bit
            while near:
                rule = np.uint64(first + lowest_bit(near))
                near &= near - 1
                scores = scores_by_split(rules, chart, rights, splits, np.int64(rule))
                left = rules.left[rule]
                right = rules.right[rule]
                store(rights.by_split, 0, scores)
                chosen = lanes & ~greater(splat(least), scores)
                while chosen:
                    lane = lowest_bit(chosen)
                    chosen &= chosen - 1
                    loss = best - np.float32(rights.by_split[np.uint64(lane)])
                    edge = _add_edge(draft, item, left, right, rule, loss, beam)
                    _wait(draft, 2 * edge, start, first_split + lane)
                    _wait(draft, 2 * edge + 1, first_split + lane, end)


@helper
def _wait(draft: _Draft, child: int, start: int, end: int) -> None:
    draft.next_waiting[child] = draft.first_waiting[start, end]
    draft.first_waiting[start, end] = child
