"""A digest of all that goes into a kernel, so that an upgrade compiles only what has changed.

It follows the names in the kernel's bytecode, to the functions, constants and records behind them.
"""

import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher
from numba.core.types.containers import BaseNamedTuple, BaseTuple

from workbench.source_code import source_digest

_PLAIN = (int, float, str, bytes, range, type(None), type(...), np.generic, np.dtype)


def kernel_digest(function: Callable[..., Any], signature: tuple[types.Type, ...]) -> str:
    walk = _Walk()
    facts = [*walk.function(function), *map(_type_text, signature)]
    return hashlib.sha256("\0".join(facts).encode()).hexdigest()


def _type_text(numba_type: types.Type) -> str:
    """numba's name for a record's type does not have the names of its fields."""
    if isinstance(numba_type, BaseNamedTuple):
        fields = ", ".join(map(_type_text, numba_type))
        return f"{_record_text(numba_type.instance_class)}({fields})"
    if isinstance(numba_type, BaseTuple):
        return f"({', '.join(map(_type_text, numba_type))})"
    return repr(numba_type)


def _record_text(record: Any) -> str:
    return f"{record.__module__}.{record.__qualname__}{record._fields}{record._field_defaults}"


def _all_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_code(constant)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "workbench"


class _Walk:
    def __init__(self) -> None:
        self._numbers: dict[int, int] = {}  # of the functions that were met, by their identity

    def function(self, function: Any) -> Iterator[str]:
        if id(function) in self._numbers:
            yield f"function {self._numbers[id(function)]}"
            return
        self._numbers[id(function)] = len(self._numbers)
        yield f"{function.__module__}.{function.__qualname__}"
        names = [name for code in _all_code(function.__code__) for name in code.co_names]
        used = [function.__code__, function.__defaults__]
        used += [cell.cell_contents for cell in function.__closure__ or ()]
        used += [function.__globals__.get(name) for name in dict.fromkeys(names)]
        for value in used:
            yield from self._value(value, names)

    def _value(self, value: Any, names: list[str]) -> Iterator[str]:
        """`names` are those that the function may look up in a module."""
        if isinstance(value, _PLAIN):
            yield repr(value)
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype} {value.tolist()}"
        elif isinstance(value, frozenset):
            yield repr(sorted(map(repr, value)))
        elif isinstance(value, tuple):
            yield f"{len(value)} of {getattr(value, '_fields', 'a tuple')}"
            for member in value:
                yield from self._value(member, names)
        elif isinstance(value, CodeType):
            yield repr((value.co_code, value.co_names, value.co_argcount, value.co_exceptiontable))
            yield from self._value(value.co_consts, names)
        elif isinstance(value, Dispatcher):
            yield repr(sorted(value.targetoptions.items()))
            yield from self.function(value.py_func)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if _is_ours(value.__name__):
                members = [vars(value).get(name) for name in dict.fromkeys(names)]
                for member in members:
                    if not isinstance(member, ModuleType):
                        yield from self._value(member, names)
        elif isinstance(value, type) and hasattr(value, "_fields"):
            yield _record_text(value)
        else:
            yield _opaque_text(value)


def _opaque_text(value: Any) -> str:
    """An intrinsic makes its code in Python, so all the source that it may use counts."""
    module = getattr(value, "__module__", None) or type(value).__module__
    name = getattr(value, "__qualname__", None) or type(value).__qualname__
    return f"{module}.{name} {source_digest(module) if _is_ours(module) else ''}"
