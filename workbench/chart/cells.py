"""Given brackets, as the kernels take them.

A span that crosses a given bracket has no cell. One with k given brackets has k + 1 cells, and an
item rises to the next whenever its label is the next one wanted. Only a span's top cell is of use
to a larger span. So every tree has the brackets, and has them in just one way.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper
from workbench.chart.rules import Ints
from workbench.trees.constraints import by_span, in_terms_of
from workbench.trees.sentence import ANY_LABEL, GivenBracket
from workbench.trees.tree import ROOT, Label

NO_CELL = -1

_NO_PHRASE, _NOTHING, _ANY = -1, -2, -3  # beside the numbers of categories


class Cells(NamedTuple):
    """They are numbered span by span, children first."""

    bottom: Ints  # [starts, ends]
    top: Ints  # [starts, ends]
    wanted: Ints  # [cells] the category by which an item rises from it
    category: Ints  # [symbols]


NO_CELLS = Cells(*np.zeros((2, 0, 0), np.int64), *np.zeros((2, 0), np.int64))


@helper
def cell_above(cells: Cells, cell: int, symbol: int) -> int:
    """It is the cell that a phrase goes into, if it is made from what is in this one."""
    category = cells.category[symbol]
    rises = category == cells.wanted[cell] or (cells.wanted[cell] == _ANY and category >= 0)
    return cell + rises


class Categories:
    """The categories of a grammar's symbols, of which None stands for an intermediate one."""

    def __init__(self, labels: Sequence[Label | None]) -> None:
        names = [label.category if label and label != ROOT else "" for label in labels]
        self._numbers = {name: number for number, name in enumerate(sorted(set(names) - {""}))}
        self._of_symbols = np.array([self._numbers.get(name, _NO_PHRASE) for name in names])

    def cells(self, brackets: Sequence[GivenBracket], length: int) -> Cells:
        starts, ends = np.indices((length + 1, length + 1))
        is_possible = starts < ends
        counts = np.ones_like(starts)
        for _, start, end in brackets:
            is_possible &= ~((starts < start) & (start < ends) & (ends < end))
            is_possible &= ~((start < starts) & (starts < end) & (end < ends))
            counts[start, end] += 1
        counts *= is_possible
        top = np.cumsum(counts[::-1].T).reshape(counts.shape).T[::-1] - 1
        bottom = top + 1 - counts
        wanted = np.full(counts.sum(), _NOTHING)
        for span, chain in by_span(in_terms_of(self._numbers, brackets)).items():
            names = [bracket.category for bracket in reversed(chain)]
            numbers = [_ANY if name == ANY_LABEL else self._numbers[name] for name in names]
            wanted[bottom[span] : top[span]] = numbers
        bottom, top = (np.where(is_possible, each, NO_CELL).copy("C") for each in (bottom, top))
        return Cells(bottom, top, wanted, self._of_symbols)
