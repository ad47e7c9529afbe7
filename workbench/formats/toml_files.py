"""Reading the TOML files that users write."""

import re
import tomllib
from typing import Any

from workbench.problems import WorkbenchError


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
