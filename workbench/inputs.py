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
    files: dict[Hashable, Path | int] = field(default_factory=dict)  # by their identities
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


class Stamps(dict[Path, Hashable]):
    """Each file that was read, as it was just before."""

    def changed(self) -> list[Path]:
        return [path for path, stamp in self.items() if stamp_of(path) != stamp]


_stamps: ContextVar[Stamps | None] = ContextVar("stamps", default=None)


def stamp_of(path: Path) -> Hashable:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


@contextmanager
def stamping() -> Iterator[Stamps]:
    """What is read inside counts for an outer one too, even if the reading fails."""
    stamps = Stamps()
    token = _stamps.set(stamps)
    try:
        yield stamps
    finally:
        _stamps.reset(token)
        note_stamps(stamps)


@contextmanager
def unstamped() -> Iterator[None]:
    token = _stamps.set(None)
    try:
        yield
    finally:
        _stamps.reset(token)


def note_stamps(stamps: Stamps) -> None:
    if (current := _stamps.get()) is not None:
        current.update({**stamps, **current})


def note_file(file: Path | int) -> None:
    if (stamps := _stamps.get()) is not None and isinstance(file, Path):
        stamps.setdefault(file, stamp_of(file))
    if inputs := _current.get():
        with suppress(OSError):
            inputs.files[_identity(file)] = file


def note_folder(folder: Path) -> None:
    if inputs := _current.get():
        inputs.folders.append(folder)


def is_input(path: Path) -> bool:
    """An editor saves a file under a new inode, and the old one may go to any other file."""
    identity = _identity(path)
    file = (_current.get() or _Inputs()).files.get(identity)
    with suppress(OSError):
        return file is not None and _identity(file) == identity
    return False


def input_folder_around(path: Path) -> Path | None:
    inputs = _current.get() or _Inputs()
    around = (
        folder for folder in inputs.folders if path.resolve().is_relative_to(folder.resolve())
    )
    return next(around, None)
