"""From a PATH, as users write it, to the files that it names."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from workbench.corpora.catalog import files_named
from workbench.corpora.run_files import written_entries
from workbench.corpora.second_versions import named_as_output
from workbench.formats.other_formats import is_json
from workbench.formats.text import STANDARD_INPUT, peek_text
from workbench.inputs import note_folder
from workbench.problems import WorkbenchError, listed, notice, suggestion

_NOT_TREES = re.compile(
    r"\..*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|.*~"
    r"|(?:\d*read_?me|licen[cs]e|copying|copyright|notice|citation|changelog)(?:[-._].*)?"
    r"|.*\.(?:md|pdf|docx?|html?|json|tsv|csv|toml|ya?ml|log|prm|heads|py|zip|model|svg|tex|png|json\.gz)",
    re.IGNORECASE,
)

_UD_WORKING_FOLDER = "not-to-release"  # it often has the same sentences again

PassedOver = dict[str, list[Path]]  # by the reason


def tree_files(paths: Iterable[str | Path]) -> list[Path]:
    return [file for path in paths for file in _files_of(Path(path))]


def files_in(path: str | Path) -> list[Path]:
    """Those of a file or a folder, found without any notice."""
    path = Path(path)
    files = list[Path]()
    if not path.is_dir():
        return [path]
    _walk(path, files, defaultdict(list), {path.resolve()})
    return files


def _files_of(path: Path) -> list[Path]:
    if str(path) == STANDARD_INPUT:
        return [path]
    if not path.exists():
        if (named := files_named(str(path))) is None:
            raise missing(path)
        return tree_files(named)
    if not path.is_dir():
        return [path]
    note_folder(path)
    files: list[Path] = []
    passed_over: PassedOver = defaultdict(list)
    _walk(path, files, passed_over, {path.resolve()})
    report_passed_over(path, passed_over)
    return files


def report_passed_over(folder: Path, passed_over: PassedOver) -> None:
    for reason, entries in passed_over.items():
        names = [str(entry.relative_to(folder)) for entry in entries]
        notice(f"{folder}: passed over, as {reason}: {listed(names)}")


def tree_entries(folder: Path, passed_over: PassedOver) -> list[Path]:
    """The files and subfolders that may hold a treebank's trees, in order."""
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name)
    except OSError as error:
        raise WorkbenchError(f"{folder}: cannot read: {error.strerror}") from error
    written = written_entries(folder)
    candidates = []
    for entry in entries:
        if entry.name in written:
            passed_over["written by a run"].append(entry)
        elif entry.name == _UD_WORKING_FOLDER:
            passed_over["no part of a Universal Dependencies treebank"].append(entry)
        elif is_passed_over(entry):
            passed_over["not tree files"].append(entry)
        else:
            candidates.append(entry)
    outputs = named_as_output(candidates)
    if outputs:
        passed_over["a parser's output"] += sorted(outputs)
    return [entry for entry in candidates if entry not in outputs]


def is_passed_over(path: Path) -> bool:
    if path.suffix == ".json" and path.name[0] != "." and is_json(peek_text(path, None)):
        return False
    return bool(_NOT_TREES.fullmatch(path.name))


def _walk(folder: Path, files: list[Path], passed_over: PassedOver, visited: set[Path]) -> None:
    for entry in tree_entries(folder, passed_over):
        if not entry.is_dir():
            files.append(entry)
        elif entry.resolve() in visited:
            passed_over["not tree files"].append(entry)
        else:
            visited.add(entry.resolve())
            _walk(entry, files, passed_over, visited)


def missing(path: Path) -> WorkbenchError:
    readable = path.parent.is_dir() and os.access(path.parent, os.R_OK)
    neighbours = [entry.name for entry in path.parent.iterdir()] if readable else []
    return WorkbenchError(f"{path}: no such file or folder.{suggestion(path.name, neighbours)}")


def short_names(paths: Sequence[str]) -> list[str]:
    """A path is named by as few of its last parts as tell it from the others."""
    parts = [PurePath(path).parts for path in paths]
    for kept in range(1, max(map(len, parts), default=0)):
        if len({each[-kept:] for each in parts}) == len(set(parts)):
            return [str(PurePath(*each[-kept:])) for each in parts]
    return list(paths)
