"""Tables as Markdown, CSV and JSON. In each, users' text stays text."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from workbench.reporting.table import Record, Table


def as_json(value: Any) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_csv(records: Sequence[Record], keys: Iterable[str] = ()) -> str:
    """`keys` names columns that are to be there even if there is no record."""
    stream = io.StringIO()
    records = [dict(_flattened(record)) for record in records]
    header = list(dict.fromkeys(key for record in records for key in record) or keys)
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_not_a_formula, header))
    writer.writerows([_not_a_formula(record.get(key)) for key in header] for record in records)
    return stream.getvalue()


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """What is nested gets columns such as folds.f1.2."""
    if isinstance(value, Mapping | list):
        for name, inner in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _flattened(inner, f"{key}.{name}" if key else str(name))
    else:
        yield key, value


def _not_a_formula(value: Any) -> Any:
    """Spreadsheets run a cell that starts with = + - or @, unless an apostrophe comes first."""
    is_risky = isinstance(value, str) and re.match(r"'*[=+\-@\t\r]", value)
    return "'" + value if is_risky else value


def escaped_rows(table: Table, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    return [
        [
            bold % escape(cell) if table.is_highlighted(row, column) else escape(cell)
            for column, cell in zip(table.columns, cells, strict=True)
        ]
        for row, cells in enumerate(table.cells())
    ]


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|~$&]|<(?![\d ])", r"\\\g<0>", text)


def as_markdown(table: Table) -> str:
    rows = [
        [_markdown_text(column.header) for column in table.columns],
        ["---" if column.is_text else "---:" for column in table.columns],
        *escaped_rows(table, _markdown_text, "**%s**"),
    ]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = "\n".join(f"- {_markdown_text(note)}" for note in table.notes)
    return "\n\n".join(filter(None, [f"**{_markdown_text(table.title)}**", grid, notes])) + "\n"
