"""What the running command has read, so that it writes over none of it.

The functions that open users' files report here, so a command has nothing to declare.
"""

import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class _Inputs:
    files: set[Hashable] = field(default_factory=set)
    folders: list[Path] = field(default_factory=list)


_current: ContextVar[_Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def watching_inputs() -> Iterator[None]:
    """For the length of one command."""
    token = _current.set(_current.get() or _Inputs())
    try:
        yield
    finally:
        _current.reset(token)


def _identity(file: Path | int) -> Hashable:
    """The device and inode, which links share; or the path, on a drive that has no inodes."""
    status = os.stat(file)  # noqa: PTH116  (it may be a descriptor)
    if status.st_ino:
        return status.st_dev, status.st_ino
    return file if isinstance(file, int) else os.path.normcase(os.path.realpath(file))


def note_file(file: Path | int) -> None:
    if inputs := _current.get():
        with suppress(OSError):
            inputs.files.add(_identity(file))


def note_folder(folder: Path) -> None:
    if inputs := _current.get():
        inputs.folders.append(folder)


def is_input(path: Path) -> bool:
    inputs = _current.get()
    return inputs is not None and _identity(path) in inputs.files


def input_folder_around(path: Path) -> Path | None:
    inputs = _current.get() or _Inputs()
    around = (
        folder for folder in inputs.folders if path.resolve().is_relative_to(folder.resolve())
    )
    return next(around, None)
