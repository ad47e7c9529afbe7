"""A table of results, apart from how it is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

Record = Mapping[str, Any]


class Column(NamedTuple):
    """`shown` is a format for the value under `key`, or a function of the whole record.

    A column without one is text: it is set flush left, and wraps when room is short.
    """

    key: str
    header: str
    shown: str | Callable[[Record], str] | None = None

    @property
    def is_text(self) -> bool:
        return self.shown is None

    def cell(self, record: Record) -> str:
        if callable(self.shown):
            return self.shown(record)
        value = record.get(self.key)
        return "" if value is None else format(value, self.shown or "")


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    records: Sequence[Record]  # CSV and JSON have every key, unrounded, shown or not
    notes: Sequence[str] = ()
    highlight: tuple[int, str] | None = None  # the row and column key of the best value

    def cells(self) -> list[list[str]]:
        return [[column.cell(record) for column in self.columns] for record in self.records]

    def is_highlighted(self, row: int, column: Column) -> bool:
        return self.highlight == (row, column.key)
