"""One command at a time in a folder of results.

The lock is the system's own, so a killed command leaves none. The filelock package does the same,
but takes a third of a second to import.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workbench.files import naming_failures
from workbench.problems import WorkbenchError

LOCK_FILE = ".workbench-lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / LOCK_FILE
    with naming_failures(folder):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    # A command that was just finishing may have removed the file since it was opened.
    if not _acquire(descriptor) or not path.exists():
        os.close(descriptor)
        raise WorkbenchError(
            f"{folder}: another command is writing its results here; wait for that one to "
            "finish, or name another folder"
        )
    try:
        yield
    finally:
        _release(descriptor, path)


def _acquire(descriptor: int) -> bool:
    """A file system without locks counts as free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _release(descriptor: int, path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError:  # Windows removes no file that is open
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()
    else:
        os.close(descriptor)
