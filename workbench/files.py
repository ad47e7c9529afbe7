"""Atomic writing, and where the product's own files are."""

import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from workbench.problems import WorkbenchError

Content = str | bytes | Iterable[str] | Iterable[bytes]


def as_chunks(content: Content) -> Iterator[bytes]:
    for chunk in [content] if isinstance(content, str | bytes) else content:
        yield chunk.encode("utf-8") if isinstance(chunk, str) else chunk


class Draft(NamedTuple):
    """A file's new content, whole and on the disk, but not yet in its place."""

    partial: Path
    target: Path
    sha256: str

    def put_in_place(self) -> None:
        if self.target.exists():
            shutil.copymode(self.target, self.partial)
        self.partial.replace(self.target)


@contextmanager
def naming_failures(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"{path}: cannot write: {error.strerror or error}"
        if isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113
            message += "; if another program has it open, close it there and run this again"
        raise WorkbenchError(message) from error


def _partial_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.partial")


@contextmanager
def drafted(path: Path, content: Content) -> Iterator[Draft]:
    """The draft is removed afterwards, unless it was put in place."""
    target = Path(os.path.realpath(path))
    partial = _partial_beside(target)
    digest = hashlib.sha256()
    with naming_failures(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("xb") as stream:
                for chunk in as_chunks(content):
                    stream.write(chunk)
                    digest.update(chunk)
                stream.flush()
                os.fsync(stream.fileno())
            yield Draft(partial, target, digest.hexdigest())
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def undone_on_failure(path: Path) -> Iterator[None]:
    """If the block fails, the file is as it was before, or absent again."""
    target = Path(os.path.realpath(path))
    backup = _partial_beside(target)
    existed = target.is_file()
    try:
        if existed:
            with naming_failures(path):
                _link_or_copy(target, backup)
        try:
            yield
        except BaseException:
            with suppress(OSError):  # a file that cannot be replaced has not been changed either
                if existed:
                    backup.replace(target)
                else:
                    target.unlink()
            raise
    finally:
        with suppress(OSError):
            backup.unlink()


def _link_or_copy(source: Path, copy: Path) -> None:
    # On Windows, a link to a file that another program has open could not be removed again.
    if os.name == "posix":
        with suppress(OSError):  # some file systems have no links
            copy.hardlink_to(source)
            return
    shutil.copy2(source, copy)


def write_atomically(path: Path, content: Content) -> None:
    """For the product's own caches. A path that a user named goes through outputs.py."""
    with drafted(path, content) as draft:
        draft.put_in_place()


def remove_partial_files(folder: Path) -> None:
    """The drafts that a killed process leaves behind."""
    for path in folder.glob(".????????????.partial"):
        path.unlink(missing_ok=True)


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("WORKBENCH_CACHE") or user_cache_path("treebank-workbench"))


def bundled_treebanks() -> Path:
    """The treebanks/ folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "treebanks"
    return installed if installed.is_dir() else package.parent / "treebanks"


def from_home(name: str) -> Path:
    """With ~ for the home folder, which no shell puts in after an "=" in a variant."""
    try:
        return Path(name).expanduser()
    except RuntimeError:  # there is no such user
        return Path(name)


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
