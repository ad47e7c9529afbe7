"""Which kernels each kind of model calls, and with which types.

numba learns a kernel's types only from a call, so they are recorded in plans.json, which
`python tests/plans.py` writes. A kernel that is missing there is compiled when it is called.
"""

import json
import os
import re
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from workbench.files import cache_folder

PLANS_FILE = Path(__file__).with_name("plans.json")

_COLUMN = re.compile(r"(\w+)\[type=(\w+);")  # in numba's name for a structured NumPy type


def kernel_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder()) / "kernels"


class Planned(NamedTuple):
    """A kernel with one signature."""

    function: str  # such as chart.viterbi.kernel:fill_chart
    types: list[str]
    calls: list[str]  # the names of the planned kernels that are compiled into it

    def dispatcher(self) -> Any:
        return _named(self.function)

    def signature(self) -> tuple[Any, ...]:
        return tuple(map(_numba_type, self.types))

    @property
    def effort(self) -> int:
        """A kernel that takes more arrays and numbers usually takes longer to compile."""
        return sum(map(_field_count, self.types))


@cache
def _recorded() -> dict[str, Any]:
    recorded: dict[str, Any] = json.loads(PLANS_FILE.read_bytes())
    return recorded


def planned(name: str) -> Planned:
    return Planned(*_recorded()["kernels"][name])


def kernels_of(plan: str) -> list[str]:
    """They are in the order in which they are needed, each after those that it calls."""
    return list(_recorded()["plans"].get(plan, ()))


def _field_count(text: str) -> int:
    _, *fields = _recorded()["records"].get(text, [""])
    return sum(map(_field_count, fields)) or 1


def _named(name: str) -> Any:
    module, _, member = name.partition(":")
    return getattr(import_module(f"workbench.{module}"), member)


def _numba_type(text: str) -> Any:
    """The text is a record's name, or is like int64, = 0, or int64 2 C readonly."""
    import numpy as np
    from numba import from_dtype, types

    if text in _recorded()["records"]:
        record, *fields = _recorded()["records"][text]
        members = list(map(_numba_type, fields))
        return types.BaseTuple.from_types(members, _named(record) if record else None)
    if " " not in text and (columns := _COLUMN.findall(text)):
        return from_dtype(np.dtype(columns))
    match text.split():
        case ["=", value]:
            return types.literal(json.loads(value))
        case [scalar, dimensions, layout, *flags]:
            is_readonly = "readonly" in flags
            return types.Array(_numba_type(scalar), int(dimensions), layout, readonly=is_readonly)
    return types.boolean if text == "bool" else getattr(types, text)
