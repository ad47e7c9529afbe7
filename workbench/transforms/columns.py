"""A value for every node of a treebank, held as a code for each node and a list of the values.

Python runs once for each distinct value, and numpy does what has to be done for each node.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Value = TypeVar("Value", bound=Hashable, covariant=True)
Other = TypeVar("Other", bound=Hashable)

Codes = NDArray[np.integer[Any]]
Rows = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_LARGEST_TABLE = 1 << 22


class Column(Generic[Value]):
    def __init__(self, codes: Codes, values: Sequence[Value]) -> None:
        """No value is listed twice, but some may have no row."""
        self.codes = codes
        self.values = values

    def __getitem__(self, rows: Rows | Mask) -> "Column[Value]":
        codes = self.codes[rows] if rows.dtype == bool else self.codes.take(rows)  # the quicker
        return Column(codes, self.values)

    def __eq__(self, wanted: object) -> Mask:  # type: ignore[override]
        return self.test(lambda value: value == wanted)

    def __ne__(self, unwanted: object) -> Mask:  # type: ignore[override]
        return self.test(lambda value: value != unwanted)

    def among(self, wanted: Collection[Hashable]) -> Mask:
        return self.test(wanted.__contains__)

    def test(self, holds: Callable[[Value], object]) -> Mask:
        return np.array([bool(holds(value)) for value in self.values], bool).take(self.codes)

    def map(self, function: Callable[[Value], Other]) -> "Column[Other]":
        results = column_of(map(function, self.values))
        return Column(results.codes.take(self.codes), results.values)

    def where(self, mask: Mask) -> "Column[Value | None]":
        """With None in the other rows."""
        values = list(dict.fromkeys([*self.values, None]))
        return Column(np.where(mask, self.codes, np.int32(values.index(None))), values)

    def compacted(self) -> "Column[Value]":
        """Without the values that no row has, and in the least memory."""
        used, codes = numbered_densely(self.codes, len(self.values))
        values = [self.values[code] for code in used.tolist()]
        return Column(codes.astype(np.min_scalar_type(len(values))), values)

    @cached_property
    def in_order(self) -> "Column[Value]":
        """With its values sorted."""
        values: Sequence[Any] = self.values
        order = sorted(range(len(values)), key=values.__getitem__)
        return Column(np.argsort(order).take(self.codes), [values[code] for code in order])

    def counts(self) -> Counter[Value]:
        counts = np.bincount(self.codes, minlength=len(self.values)).tolist()
        return Counter({value: n for value, n in zip(self.values, counts, strict=True) if n})

    def tolist(self) -> list[Value]:
        return list(map(self.values.__getitem__, self.codes.tolist()))


class Coder(defaultdict[Any, int]):
    """Numbers values in the order in which they are met."""

    def __init__(self) -> None:
        super().__init__(count().__next__)

    def codes(self, values: Iterable[Hashable]) -> Codes:
        return np.fromiter(map(self.__getitem__, values), np.int32)


def column_of(values: Iterable[Other]) -> Column[Other]:
    coder = Coder()
    return Column(coder.codes(values), list(coder))


def cases(conditions: dict[str, Mask]) -> Column[str | None]:
    """For each row, the name of the first condition that holds, or None."""
    masks = list(conditions.values())
    codes = np.select(masks, list(np.arange(len(masks), dtype=np.int32)), len(masks))
    return Column(codes, [*conditions, None])


def zipped(*columns: Column[Any]) -> Column[tuple[Any, ...]]:
    """Each row's values as a tuple."""
    keys: Codes = np.zeros(len(columns[0].codes), np.int64)
    bound = 1
    for column in columns:
        if bound * len(column.values) > _LARGEST_TABLE and bound > 1:
            distinct, codes = numbered_densely(keys, bound)
            keys = codes.astype(np.int64)
            bound = len(distinct)
        keys *= len(column.values)
        keys += column.codes
        bound *= len(column.values)
    distinct, codes = numbered_densely(keys, bound)
    examples = np.empty(len(distinct), np.int64)
    examples[codes] = np.arange(len(codes))
    return Column(codes, list(zip(*(column[examples].tolist() for column in columns), strict=True)))


def numbered_densely(keys: Codes, bound: int) -> tuple[Codes, Codes]:
    """The distinct keys in order, and each key's place among them. All are under `bound`."""
    if bound > 16 * len(keys):  # sorting is then quicker than a table of every possible key
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(bound, bool)
    is_used[keys.astype(np.intp, copy=False)] = True
    distinct = np.flatnonzero(is_used)
    place = np.empty(bound, np.int32)
    place[distinct] = np.arange(len(distinct))
    return distinct, place.take(keys)
