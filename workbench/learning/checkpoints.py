"""Where a long training keeps its last finished round, to resume from after an interruption."""

import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from workbench.files import cache_folder, write_atomically
from workbench.formats.archive import Archive, unzipped, zipped
from workbench.problems import WorkbenchError, notice


class Checkpoints:
    """A name must differ for any other data, setting or code."""

    def __init__(self) -> None:
        self._is_writable = True

    def _path(self, name: str) -> Path:
        return cache_folder() / "training" / f"{name}.zip"

    def load(self, name: str) -> Archive | None:
        try:
            with zipfile.ZipFile(self._path(name)) as file:
                return unzipped(file)
        except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error):
            return None

    def save(self, name: str, archive: Archive) -> None:
        if not self._is_writable:
            return
        try:
            write_atomically(self._path(name), zipped(archive, {}))
        except WorkbenchError as error:
            self._is_writable = False
            notice(f"{error}; if this training is interrupted, it will have to start again")

    def remove(self, name: str) -> None:
        with suppress(OSError):
            self._path(name).unlink()
