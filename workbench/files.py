"""Atomic writing, and the files that ship with the product."""

import os
import secrets
from pathlib import Path

from workbench.problems import WorkbenchError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write all of the content or leave the file as it was."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise WorkbenchError(f"{path}: cannot write: {error.strerror}") from error


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial_files(folder: Path) -> None:
    """What `write_atomically` leaves behind if the process is killed."""
    for path in folder.glob(".????????????.partial"):
        path.unlink(missing_ok=True)


def bundled_treebanks() -> Path:
    """The treebanks/ folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "treebanks"
    return installed if installed.is_dir() else package.parent / "treebanks"
