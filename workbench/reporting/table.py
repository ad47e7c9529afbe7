"""A table of results, apart from how it is shown."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

Record = Mapping[str, Any]


class Column(NamedTuple):
    """`shown` is a format for the value under `key`, or a function of the whole record.

    A column without one is text: it is set flush left, and wraps when room is short.
    """

    key: str
    header: str
    shown: str | Callable[[Record], str] | None = None
    most: int | None = None  # characters of a long text to show
    is_left: bool = False  # set flush left though it is not text

    @property
    def is_text(self) -> bool:
        return self.shown is None

    def cell(self, record: Record) -> str:
        if callable(self.shown):
            return self.shown(record)
        value = record.get(self.key)
        text = "" if value is None else format(value, self.shown or "")
        return text[: self.most - 3] + "..." if self.most and len(text) > self.most else text


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    records: Sequence[Record]  # CSV and JSON have every key, unrounded, shown or not
    notes: Sequence[str] = ()
    highlight: tuple[int, str] | None = None  # the row and column key of the best value
    group: str | None = None  # a key whose values divide the records, each part shown by itself
    shown_as: Sequence["Table"] = ()  # if people get other tables than CSV and JSON do

    def parts(self) -> list["Table"]:
        if self.shown_as:
            return list(self.shown_as)
        if not self.group or not self.records:
            return [self]
        return [
            replace(self, title=f"{name}: {self.title}", records=list(records), group=None)
            for name, records in groupby(self.records, key=itemgetter(self.group))
        ]

    def without_rows(self, is_empty: Callable[[Record], object]) -> "Table":
        """Only people are spared those, since a program may look for each."""
        kept = [record for record in self.records if not is_empty(record)]
        return replace(self, shown_as=[replace(self, records=kept)])

    def first(self, count: int) -> "Table":
        return replace(self, records=self.records[:count])

    def cells(self) -> list[list[str]]:
        return [[column.cell(record) for column in self.columns] for record in self.records]

    def is_highlighted(self, row: int, column: Column) -> bool:
        return self.highlight == (row, column.key)


def parts_of(tables: Iterable[Table]) -> list[Table]:
    return [part for table in tables for part in table.parts()]
