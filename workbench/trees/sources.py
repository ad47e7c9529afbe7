"""From a PATH, as users write it, to the files that it names."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from workbench.problems import WorkbenchError, listed, notice, suggestion
from workbench.trees.catalog import files_named
from workbench.trees.text import STANDARD_INPUT

_NOT_TREES = re.compile(
    r"\..*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|.*~"
    r"|(?:\d*read_?me|licen[cs]e|copying|copyright|notice|citation|changelog)(?:[-._].*)?"
    r"|.*\.(?:md|pdf|docx?|html?|json|tsv|csv|toml|ya?ml|log|prm|py|zip)",
    re.IGNORECASE,
)


def tree_files(paths: Iterable[str | Path]) -> list[Path]:
    return [file for path in paths for file in _files_of(Path(path))]


def first_file(path: str | Path) -> Path | None:
    """The file with which a path starts, found without any notice."""
    path, files = Path(path), list[Path]()
    if not path.is_dir():
        return path
    _walk(path, files, [], {path.resolve()})
    return next(iter(files), None)


def _files_of(path: Path) -> list[Path]:
    if str(path) == STANDARD_INPUT:
        return [path]
    if not path.exists():
        if (named := files_named(str(path))) is None:
            raise missing(path)
        return tree_files(named)
    if not path.is_dir():
        return [path]
    files: list[Path] = []
    passed_over: list[Path] = []
    _walk(path, files, passed_over, {path.resolve()})
    if passed_over:
        names = [str(entry.relative_to(path)) for entry in passed_over]
        notice(f"{path}: passed over, as not tree files: {listed(names)}")
    return files


def _walk(folder: Path, files: list[Path], passed_over: list[Path], visited: set[Path]) -> None:
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name)
    except OSError as error:
        raise WorkbenchError(f"{folder}: cannot read: {error.strerror}") from error
    for entry in entries:
        if _NOT_TREES.fullmatch(entry.name) or (entry.is_dir() and entry.resolve() in visited):
            passed_over.append(entry)
        elif entry.is_dir():
            visited.add(entry.resolve())
            _walk(entry, files, passed_over, visited)
        else:
            files.append(entry)


def missing(path: Path) -> WorkbenchError:
    readable = path.parent.is_dir() and os.access(path.parent, os.R_OK)
    neighbours = [entry.name for entry in path.parent.iterdir()] if readable else []
    return WorkbenchError(f"{path}: no such file or folder.{suggestion(path.name, neighbours)}")
