"""Checks of what a model file holds. The kernels trust every index that they are given."""

import base64
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(what)


def strings(stored: Any) -> list[str]:
    require(isinstance(stored, list) and all(type(item) is str for item in stored), "not strings")
    "".join(stored).encode("utf-8")  # JSON can spell half a surrogate pair
    return list(stored)


def table(rows: "NDArray[Any]", *bounds: tuple[int, int]) -> "NDArray[Any]":
    """Rows of whole numbers, each column within its bounds; the upper one is exclusive."""
    require(rows.dtype.kind == "i" and rows.shape[1:] == (len(bounds),), "not a table of numbers")
    require(len(rows), "an empty table")
    for column, (least, beyond) in zip(rows.T, bounds, strict=True):
        require(least <= column.min() and column.max() < beyond, "a number is out of range")
    return rows.astype("int64")


def from_base_64(stored: Any, dtype: str) -> "NDArray[Any]":
    """An array as format 1 had it."""
    import numpy as np

    return np.frombuffer(base64.b64decode(stored, validate=True), dtype)
