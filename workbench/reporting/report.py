"""A command's results as named tables, so that each can be had as text, JSON or CSV."""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.problems import UsageError, suggestion
from workbench.reporting import formats, terminal
from workbench.reporting.table import Table

SLICES = "slices"  # the table of --by


@dataclass(frozen=True)
class View:
    """What the user asked to see."""

    tables: Sequence[str] = ()  # by name; none means the first screen
    top: int | None = None  # rows of each ranked table; 0 is all
    as_json: bool = False
    as_csv: bool = False

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise UsageError("choose one of --json and --csv")
        if self.as_csv and len(self.tables) > 1:
            raise UsageError("--csv prints one --table at a time")


@dataclass(frozen=True)
class Report:
    tables: Mapping[str, Table]
    first_screen: Mapping[str, int]  # the tables shown unasked, each with its rows; 0 is all
    facts: Mapping[str, Any] = field(default_factory=dict)  # further keys of the JSON
    hint: str = ""  # of what else the command can show
    only_if_named: Collection[str] = ()  # tables whose names are also keys of the facts

    def with_tables(self, tables: Mapping[str, Table], rows: int = 0) -> "Report":
        """They are shown unasked, after the others."""
        shown = {**self.first_screen, **dict.fromkeys(tables, rows)}
        return replace(self, tables={**self.tables, **tables}, first_screen=shown)

    def print(self, view: View) -> None:
        names = self._chosen(view)
        if view.as_json:
            names = names or [name for name in self.tables if name not in self.only_if_named]
            records = {name: self.tables[name].records for name in names}
            sys.stdout.write(formats.as_json({**self.facts, **records}))
        elif view.as_csv:
            table = self.table(names[0] if names else None)
            sys.stdout.write(
                formats.as_csv(table.records, (column.key for column in table.columns))
            )
        else:
            rows = dict.fromkeys(names, 0) if names else self.first_screen
            shown = [
                _shortened(part, name, most, view)
                for name, most in rows.items()
                for part in self.tables[name].parts()
            ]
            more = ", ".join(name for name in self.tables if name not in rows)
            footer = f"More with --table: {more}. {self.hint}".strip() if more else self.hint
            terminal.show(*shown, *([footer] if footer and not names else []))

    def _chosen(self, view: View) -> list[str]:
        for name in view.tables:
            self.table(name)
        return list(view.tables)

    def table(self, name: str | None = None) -> Table:
        """The default, which --csv prints, is that of the slices or else the first."""
        name = name or (SLICES if SLICES in self.tables else next(iter(self.first_screen)))
        check_table_name(name, self.tables)
        return self.tables[name]


def check_table_name(name: str, names: Collection[str]) -> None:
    if name not in names:
        raise UsageError(
            f"no table '{name}'.{suggestion(name, names)} There are: {', '.join(names)}"
        )


def _shortened(table: Table, name: str, most: int, view: View) -> Table:
    if view.top is not None and (most or view.tables):
        most = view.top
    if not most or len(table.records) <= most:
        return table
    note = f"{most} of {len(table.records):,} rows; --table {name} shows all."
    return replace(table.first(most), notes=[*table.notes, note])
