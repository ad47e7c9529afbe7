"""Checked conversion of what a model file holds. The kernels trust every index they are given."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.chart.rules import Ints
from workbench.trees.tree import Label, Mark, Partial


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(what)


def strings(stored: Any) -> list[str]:
    require(isinstance(stored, list) and all(type(item) is str for item in stored), "not strings")
    "".join(stored).encode("utf-8")  # JSON can spell half a surrogate pair
    return list(stored)


def table(stored: Any, *bounds: tuple[int, int]) -> Ints:
    """Rows of whole numbers, each column within its bounds; the upper one is exclusive."""
    rows = np.array(stored)
    require(rows.dtype.kind == "i" and rows.shape[1:] == (len(bounds),), "not a table of numbers")
    least, beyond = np.array(bounds).T
    require(((least <= rows) & (rows < beyond)).all(), "a number is out of range")
    return rows.astype(np.int64)


def packed(array: NDArray[Any]) -> str:
    """An array too large for a JSON list: its bytes, in base 64."""
    return base64.b64encode(array.tobytes()).decode("ascii")


def unpacked(stored: Any, dtype: str) -> NDArray[Any]:
    return np.frombuffer(base64.b64decode(stored, validate=True), dtype)


def label_to_json(label: Label) -> list[Any]:
    return [label.category, label.marks, label.partial]


def label_from_json(stored: Any) -> Label:
    category, marks, partial = stored
    strings([category, *(name for name, _ in marks)])
    if partial is not None:
        before, after, head = partial
        partial = Partial(tuple(strings(before)), tuple(strings(after)), strings([head])[0])
    return Label(category, "", tuple(Mark(name, tuple(strings(of))) for name, of in marks), partial)
