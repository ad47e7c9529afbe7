"""Reading the TOML files that users write."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from workbench.problems import UsageError, WorkbenchError


def read_toml(text: str, name: str, newest: int) -> dict[str, Any]:
    """A TOML document, without its `version`, which must be one that we read."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise WorkbenchError(f"{name}{':' + line[1] if line else ''}: not TOML: {error}") from error
    if (version := document.pop("version", 1)) not in range(1, newest + 1):
        raise WorkbenchError(
            f"{name}: version {version!r} is not one that this workbench reads ({newest})"
        )
    return document


@contextmanager
def at_key(name: str, text: str, key_pattern: str) -> Iterator[None]:
    """Gives a bad value the file and line at which it is set."""
    try:
        yield
    except UsageError as error:
        found = re.search(rf"(?m)^[ \t]*\[*({key_pattern})\b", text)
        line = text.count("\n", 0, found.start()) + 1 if found else 1
        raise WorkbenchError(f"{name}:{line}: {error}") from error
