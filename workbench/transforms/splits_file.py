"""Users' own splits, merges and features in a TOML file. The manual describes it."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from workbench.formats.text import read_text
from workbench.formats.toml_files import read_toml
from workbench.problems import WorkbenchError, notice
from workbench.transforms.options import Option
from workbench.transforms.own_options import (
    DERIVED_KEYS,
    check_name,
    own_option,
    with_earlier_splits,
)
from workbench.transforms.splits import EARLIER

FORMAT_VERSION = 1
TABLES = ("split", "merge", "features", "bundle")


class Restrictions(NamedTuple):
    """What the models ask of users' items."""

    reserved: Collection[str] = ()  # names
    # Gives a group's first wrong template and the cause.
    template_fault: Callable[[Sequence[str]], tuple[str, str] | None] = lambda _: None


def read_splits(paths: Iterable[str | Path], restrictions: Restrictions) -> dict[str, Option]:
    options: dict[str, Option] = {}
    for path in paths:
        text = read_text(path)
        document = read_toml(text, str(path), FORMAT_VERSION)
        if unknown := sorted(document.keys() - set(TABLES)):
            raise WorkbenchError(
                f"{path}: expected [[split]], [[merge]], [[features]] and [[bundle]], "
                f"found '{unknown[0]}'"
            )
        count = len(options)
        add_splits(document, text, str(path), options, restrictions)
        if len(options) == count:
            notice(f"{path}: the file has no [[split]], [[merge]] or [[features]]")
    return options


def add_splits(
    document: Mapping[str, Any],
    text: str,
    name: str,
    options: dict[str, Option],
    restrictions: Restrictions,
) -> None:
    for kind in TABLES:
        tables = document.get(kind, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise WorkbenchError(f"{name}: write each {kind} under [[{kind}]], with two brackets")
        headers = re.finditer(rf"(?m)^[ \t]*\[\[ *{kind} *\]\]", text)
        lines = [text.count("\n", 0, header.start()) + 1 for header in headers]
        for index, table in enumerate(tables):
            line = lines[index] if len(lines) == len(tables) else 0
            place = f"{name}:{line}" if line else name
            try:
                if isinstance(table.get("name"), str):
                    check_name(table["name"], {*options, *restrictions.reserved})
                if derived := [key for key in DERIVED_KEYS if key in table]:
                    raise WorkbenchError(f"a {kind} has no key '{derived[0]}'")
                definition = with_earlier_splits({**table, "kind": kind}, options)
                option = replace(own_option(definition), place=place)
            except WorkbenchError as error:
                at = f"{name}:{_line_at_fault(str(error), table, text, line)}" if line else name
                raise WorkbenchError(f"{at}: {error}") from error
            if option.templates and (fault := restrictions.template_fault(option.templates)):
                template, cause = fault
                raise WorkbenchError(f"{name}:{_line_of(template, text, line or 1)}: {cause}")
            options[option.name] = option


def _line_of(string: str, text: str, first_line: int) -> int:
    lines = enumerate(text.split("\n")[first_line - 1 :], first_line)
    quoted = re.compile(rf"""[^#]*["']{re.escape(string)}["']""")
    return next((number for number, line in lines if quoted.match(line)), first_line)


def _line_at_fault(cause: str, table: Mapping[str, Any], text: str, header_line: int) -> int:
    """It is the line of the first key that the cause quotes, or else the table's own."""
    for key in re.findall(r"'([\w-]+)'", cause.replace("pattern '", "'pattern' ", 1)):
        if key in table and key != "name":
            lines = enumerate(text.split("\n")[header_line:], header_line + 1)
            setting = re.compile(rf"\s*{key}\s*=")
            return next((number for number, line in lines if setting.match(line)), header_line)
    return header_line


def as_tables(options: Iterable[Option]) -> str:
    """The options as the tables of such a file, each after those whose marks it tests."""
    tables: dict[str, str] = {}

    def add(definition: Mapping[str, Any]) -> None:
        for earlier in definition.get(EARLIER, ()):
            add(earlier)
        table = {key: value for key, value in definition.items() if key not in DERIVED_KEYS}
        tables[table["name"]] = f"\n[[{table.pop('kind')}]]\n{tomli_w.dumps(table)}"

    for option in options:
        add(option.definition or {})
    return "".join(tables.values())
