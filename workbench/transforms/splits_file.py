"""Users' own splits and merges in a TOML file. docs/variants.md describes it."""

import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from workbench.formats.text import read_text
from workbench.formats.toml_files import read_toml
from workbench.problems import WorkbenchError, notice
from workbench.transforms.options import Option
from workbench.transforms.own_options import check_name, own_option

FORMAT_VERSION = 1
_TABLES = ("split", "merge")


def read_splits(paths: Iterable[str | Path], reserved: Collection[str]) -> dict[str, Option]:
    options: dict[str, Option] = {}
    for path in paths:
        text = read_text(path)
        document = read_toml(text, str(path), FORMAT_VERSION)
        if unknown := sorted(document.keys() - set(_TABLES)):
            raise WorkbenchError(f"{path}: expected [[split]] and [[merge]], found '{unknown[0]}'")
        count = len(options)
        add_splits(document, text, str(path), options, reserved)
        if len(options) == count:
            notice(f"{path}: the file has no [[split]] or [[merge]]")
    return options


def add_splits(
    document: Mapping[str, Any],
    text: str,
    name: str,
    options: dict[str, Option],
    reserved: Collection[str],
) -> None:
    for kind in _TABLES:
        tables = document.get(kind, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise WorkbenchError(f"{name}: write each {kind} under [[{kind}]], with two brackets")
        headers = re.finditer(rf"(?m)^[ \t]*\[\[ *{kind} *\]\]", text)
        lines = [text.count("\n", 0, header.start()) + 1 for header in headers]
        for index, table in enumerate(tables):
            try:
                option = own_option({**table, "kind": kind})
                check_name(option.name, {*options, *reserved})
            except WorkbenchError as error:
                place = f"{name}:{lines[index]}" if len(lines) == len(tables) else name
                raise WorkbenchError(f"{place}: {error}") from error
            options[option.name] = option


def as_tables(options: Iterable[Option]) -> str:
    """The options as [[split]] and [[merge]] tables."""
    text = ""
    for option in options:
        table = dict(option.definition or {})
        text += f"\n[[{table.pop('kind')}]]\n{tomli_w.dumps(table)}"
    return text
