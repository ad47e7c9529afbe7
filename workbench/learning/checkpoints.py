"""Where a long training keeps its last finished round, to resume from after an interruption."""

import time
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from workbench.files import cache_folder, write_atomically
from workbench.formats.archive import Archive, read_manifest, unzipped, zipped
from workbench.problems import WorkbenchError, notice


class Checkpoints:
    """Of one training, with all its parts. A name differs for other data, settings or code."""

    def __init__(self, clock: Callable[[], float] = time.process_time) -> None:
        self._is_writable = True
        self._names: set[str] = set()
        self._clock = clock
        self._started = clock()
        self._earlier_seconds = 0.0

    @property
    def seconds(self) -> float:
        """Of CPU time, with those of the interrupted runs that this one goes on from."""
        return self._earlier_seconds + self._clock() - self._started

    def _path(self, name: str) -> Path:
        return cache_folder() / "training" / f"{name}.zip"

    def load(self, name: str) -> Archive | None:
        try:
            with zipfile.ZipFile(self._path(name)) as file:
                seconds = float(read_manifest(file)["seconds"])
                archive = unzipped(file)
        except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
            return None
        self._names.add(name)
        self._earlier_seconds = max(self._earlier_seconds, seconds)
        return archive

    def save(self, name: str, archive: Archive) -> None:
        if not self._is_writable:
            return
        try:
            write_atomically(self._path(name), zipped(archive, {"seconds": self.seconds}))
            self._names.add(name)
        except WorkbenchError as error:
            self._is_writable = False
            notice(f"{error}; if this training is interrupted, it will have to start again")

    def remove_all(self) -> None:
        """Only at the very end, so that an interruption loses no part that was finished."""
        for name in self._names:
            with suppress(OSError):
                self._path(name).unlink()
