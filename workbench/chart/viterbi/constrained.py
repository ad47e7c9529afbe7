"""Viterbi CKY around given brackets, and the forest of the trees that come near its best.

The usual kernel has one score for a symbol and a span, and that cannot tell whether a unary chain
has passed through a given label. This one is plainer and slower, and has the cells of cells.py.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.cells import NO_CELL, Cells, cell_above
from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, RULE, Forest
from workbench.chart.memory import Allowance
from workbench.chart.rules import NO_CHILD, Floats, Indices, Ints, Rules, Words, firsts

_BYTES_AN_EDGE = 300
_MARGIN = 1e-6  # in nats, for the rounding of sums


class RuleTables(NamedTuple):
    rules: Rules
    unary: Ints  # the numbers of those rules
    by_left: Ints  # the numbers of the binary ones
    first_of_left: Indices  # [symbols + 1]
    by_parent: Ints
    first_of_parent: Indices

    @classmethod
    def of(cls, rules: Rules, symbols: int) -> "RuleTables":
        binary = np.flatnonzero(rules.right != NO_CHILD)
        orders: list[Sequence[Ints | Indices]] = []
        for keys in (rules.left[binary], rules.parent[binary]):
            order = np.argsort(keys, kind="stable")
            orders.append((binary[order], firsts(keys[order], symbols)))
        packed = Rules(*map(np.ascontiguousarray, rules))
        return cls(packed, np.flatnonzero(rules.right == NO_CHILD), *orders[0], *orders[1])


class ConstrainedChart:
    def __init__(
        self, tables: RuleTables, start: int, words: Words, cells: Cells, allowance: Allowance
    ) -> None:
        allowance.take(16 * len(cells.wanted) * len(cells.category))
        self._parts = tables, words, cells
        self._allowance = allowance
        self._inside = _inside(tables, words, cells)
        self._root = cells.top.item(0, -1), start
        self.best = self._inside.item(self._root)

    def forest(self, beam: float, most_edges: int | None = None) -> Forest | None:
        """It has every tree within `beam` nats of the best; it is None if that takes more edges.

        A word's edge has the number of its entry. Two items may have one symbol and span.
        """
        affordable = self._allowance.left // _BYTES_AN_EDGE
        least = max(self.best - beam - _MARGIN, np.finfo(float).min)
        most = affordable if most_edges is None else min(most_edges, affordable)
        edges = _edges(*self._parts, self._inside, self._root, least, most)
        if len(edges) > affordable:
            self._allowance.run_out()
        if len(edges) > most:
            return None
        return self._numbered(edges)

    def forests(self) -> Iterator[tuple[Forest, float]]:
        """Each is wider than the last, and comes with a score above which it has every tree."""
        for beam in (2.0, 4.0, 8.0, 12.0, 18.0, 27.0, 40.0, np.inf):
            forest = self.forest(beam)
            assert forest
            yield forest, self.best - beam

    def _numbered(self, edges: Ints) -> Forest:
        cells = self._parts[-1]
        symbols = len(cells.category)
        keys = np.unique(edges[:, PARENT])
        ends = edges[:, :RULE]
        edges[:, :RULE] = np.where(ends == NONE, NONE, np.searchsorted(keys, ends))
        spans = np.argwhere(cells.top != NO_CELL)
        spans = spans[np.argsort(cells.top[*spans.T])]
        span = np.searchsorted(cells.top[*spans.T], keys // symbols)
        items = np.column_stack([keys % symbols, spans[span]])
        is_unary = (edges[:, LEFT] == NONE) & (edges[:, RIGHT] != NONE)
        order = np.lexsort((edges[:, PARENT], is_unary, span[edges[:, PARENT]]))
        root = int(np.searchsorted(keys, self._root[0] * symbols + self._root[1]))
        return Forest(items.astype(np.int32), edges[order].astype(np.int32), root)


@kernel
def _inside(tables: RuleTables, words: Words, cells: Cells) -> Floats:
    """[cells, symbols] the score of each item's best subtree."""
    inside = np.full((len(cells.wanted), len(cells.category)), -np.inf)
    for end in range(1, len(cells.top)):
        for start in range(end - 1, -1, -1):
            bottom = cells.bottom[start, end]
            if bottom == NO_CELL:
                continue
            for entry in _entries(words, start, end):
                inside[bottom, words.tag[entry]] = words.weight[entry]
            for split in range(start + 1, end):
                left = cells.top[start, split]
                right = cells.top[split, end]
                if left != NO_CELL and right != NO_CELL:
                    _combine(tables, cells, inside, bottom, left, right)
            for cell in range(bottom, cells.top[start, end] + 1):
                _close_upward(tables, cells, inside, cell)
    return inside


@helper
def _entries(words: Words, start: int, end: int) -> range:
    return range(words.first_tag[start], words.first_tag[start + (end == start + 1)])


@helper
def _combine(
    tables: RuleTables, cells: Cells, inside: Floats, bottom: int, left: int, right: int
) -> None:
    rules = tables.rules
    for symbol in range(inside.shape[1]):
        if inside[left, symbol] == -np.inf:
            continue
        for index in range(tables.first_of_left[symbol], tables.first_of_left[symbol + 1]):
            rule = tables.by_left[index]
            score = inside[left, symbol] + inside[right, rules.right[rule]] + rules.weight[rule]
            if score > -np.inf:
                parent = rules.parent[rule]
                cell = cell_above(cells, bottom, parent)
                inside[cell, parent] = max(inside[cell, parent], score)


@helper
def _close_upward(tables: RuleTables, cells: Cells, inside: Floats, cell: int) -> None:
    rules = tables.rules
    improved = True
    while improved:
        improved = False
        for rule in tables.unary:
            parent = rules.parent[rule]
            above = cell_above(cells, cell, parent)
            score = inside[cell, rules.left[rule]] + rules.weight[rule]
            if score > inside[above, parent]:
                inside[above, parent] = score
                improved = True


@helper
def _close_downward(tables: RuleTables, cells: Cells, outside: Floats, cell: int) -> None:
    rules = tables.rules
    improved = True
    while improved:
        improved = False
        for rule in tables.unary:
            parent = rules.parent[rule]
            score = outside[cell_above(cells, cell, parent), parent] + rules.weight[rule]
            if score > outside[cell, rules.left[rule]]:
                outside[cell, rules.left[rule]] = score
                improved = True


@kernel
def _edges(
    tables: RuleTables,
    words: Words,
    cells: Cells,
    inside: Floats,
    root: tuple[int, int],
    least: float,
    most: int,
) -> Ints:
    """[edges, 4] those in some tree that scores `least`. An item is cell * symbols + symbol.

    It stops soon after it has found `most`.
    """
    rules = tables.rules
    symbols = inside.shape[1]
    outside = np.full(inside.shape, -np.inf)
    outside[root] = 0
    edges = [(0, 0, 0, 0)]  # the first entry only tells numba the type
    for end in range(len(cells.top) - 1, 0, -1):
        for start in range(end):
            bottom = cells.bottom[start, end]
            if bottom == NO_CELL or len(edges) > most + 1:
                continue
            for cell in range(cells.top[start, end], bottom - 1, -1):
                _close_downward(tables, cells, outside, cell)
                for rule in tables.unary:
                    parent = rules.parent[rule]
                    child = rules.left[rule]
                    above = cell_above(cells, cell, parent)
                    if outside[above, parent] + rules.weight[rule] + inside[cell, child] >= least:
                        edges.append((above * symbols + parent, NONE, cell * symbols + child, rule))
            for entry in _entries(words, start, end):
                if outside[bottom, words.tag[entry]] + words.weight[entry] >= least:
                    edges.append((bottom * symbols + words.tag[entry], NONE, NONE, entry))
            for parent in range(symbols):
                cell = cell_above(cells, bottom, parent)
                if outside[cell, parent] + inside[cell, parent] >= least:
                    item = cell, parent, start, end
                    _add_binaries(tables, cells, inside, outside, item, least, edges)
    return np.array(edges)[1:]


@kernel
def _add_binaries(
    tables: RuleTables,
    cells: Cells,
    inside: Floats,
    outside: Floats,
    item: tuple[int, int, int, int],
    least: float,
    edges: list[tuple[int, int, int, int]],
) -> None:
    rules = tables.rules
    symbols = inside.shape[1]
    cell, parent, start, end = item
    for split in range(start + 1, end):
        left_cell = cells.top[start, split]
        right_cell = cells.top[split, end]
        if left_cell == NO_CELL or right_cell == NO_CELL:
            continue
        for index in range(tables.first_of_parent[parent], tables.first_of_parent[parent + 1]):
            rule = tables.by_parent[index]
            left = left_cell, rules.left[rule]
            right = right_cell, rules.right[rule]
            above = outside[cell, parent] + rules.weight[rule]
            if above + inside[left] + inside[right] >= least:
                outside[left] = max(outside[left], above + inside[right])
                outside[right] = max(outside[right], above + inside[left])
                left_item = left_cell * symbols + left[1]
                right_item = right_cell * symbols + right[1]
                edges.append((cell * symbols + parent, left_item, right_item, rule))
