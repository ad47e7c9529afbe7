"""Where a long training keeps its last finished round, to resume from after an interruption."""

import os
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from workbench.clock import Stopwatch
from workbench.files import cache_folder, write_atomically
from workbench.formats.archive import (
    CONTENT_DAMAGE,
    ZIP_DAMAGE,
    Archive,
    read_manifest,
    unzipped,
    zipped,
)
from workbench.formats.archive_checks import require
from workbench.problems import WorkbenchError, notice

State = TypeVar("State")

_STEM = 16  # characters, with which the names of all the parts of one training start


def name_of_part(whole: str, *part: object) -> str:
    return whole and whole[:_STEM] + sha256(repr((whole, part)).encode()).hexdigest()[:_STEM]


class Checkpoints:
    """One training has these, for all its parts. A part without a name keeps none."""

    def __init__(self, stopwatch: Stopwatch | None = None) -> None:
        self._is_writable = True
        self._has_resumed = False
        self._started = time.monotonic()
        self._stopwatch = stopwatch or Stopwatch()
        self._earlier_seconds = 0.0

    @property
    def seconds(self) -> float:
        """The CPU time includes that of the interrupted runs which this one goes on from."""
        return self._earlier_seconds + self._stopwatch.seconds

    @property
    def age(self) -> float:
        """It is the wall time since this run of the training began."""
        return time.monotonic() - self._started

    def _path(self, name: str) -> Path:
        return cache_folder() / "training" / f"{name}.zip"

    def load(self, name: str, restore: Callable[[Archive], State]) -> State | None:
        """`restore` must check the archive as strictly as a model file: kernels will trust it."""
        path = self._path(name)
        if not name or not os.path.isfile(path):  # noqa: PTH113  (the cache may be unreadable)
            return None
        try:
            with zipfile.ZipFile(path) as file:
                manifest = read_manifest(file)
                require(manifest["name"] == name, "it is another training's")
                require(0 <= manifest["seconds"] < 1e9, "its time is impossible")
                state = restore(unzipped(file))
        except (*ZIP_DAMAGE, *CONTENT_DAMAGE):
            notice(f"{path}: this checkpoint is damaged, so that part of the training starts again")
            return None
        if not self._has_resumed:
            self._has_resumed = True
            notice("going on with an interrupted training, from its checkpoints")
        self._earlier_seconds = max(self._earlier_seconds, manifest["seconds"])
        return state

    def save(self, name: str, archive: Archive) -> None:
        if not name or not self._is_writable:
            return
        try:
            manifest = {"name": name, "seconds": self.seconds}
            write_atomically(self._path(name), zipped(archive, manifest))
        except WorkbenchError as error:
            self._is_writable = False
            notice(f"{error}; if this training is interrupted, it will have to start again")

    def remove_all(self, name: str) -> None:
        """Only at the very end, so that an interruption loses no part that was finished."""
        with suppress(OSError):
            for path in self._path(name).parent.glob(f"{name[:_STEM]}*.zip"):
                path.unlink()
