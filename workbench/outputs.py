"""The one guard on all output: no command overwrites what it did not write.

An input or a read-only file is never replaced. Any other file is replaced if that loses nothing,
if it is an earlier output of the same kind, or if the user says --force. A model or a report is
known by its content. Trees and drawings could as well be the user's own work, so the checksum of
each is recorded: in the cache for a single file, and in the folder for a folder of results.
"""

import hashlib
import json
import os
import stat
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from workbench.files import (
    Content,
    Draft,
    as_chunks,
    cache_folder,
    checksum,
    drafted,
    naming_failures,
    remove_partial_files,
    undone_on_failure,
    write_atomically,
)
from workbench.inputs import is_input
from workbench.problems import WorkbenchError

FOLDER_RECORD = ".workbench-files.json"
_RECORD_VERSION = 1
_START_BYTES = 1 << 16


class OutputKind(NamedTuple):
    name: str  # as in "is not a model that the workbench wrote"
    is_start_of: Callable[[bytes], bool] | None = None  # if the content says what it is


class _Record:
    """The checksums of files that the product wrote, by name."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.checksums: dict[str, list[str]] = {}
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            files = json.loads(path.read_bytes())["files"]
            self.checksums = {name: list(checksums) for name, checksums in files.items()}

    def save(self) -> None:
        document = {"version": _RECORD_VERSION, "files": self.checksums}
        write_atomically(self._path, json.dumps(document, indent=1) + "\n")


def was_changed(folder: Path, name: str) -> bool:
    """Whether a file of a folder of results is known to differ from what was written."""
    recorded = _Record(folder / FOLDER_RECORD).checksums.get(name)
    return bool(recorded) and checksum(folder / name) not in (recorded or ())


def recorded_names(folder: Path) -> list[str]:
    return list(_Record(folder / FOLDER_RECORD).checksums)


def _results_around(path: Path) -> Path | None:
    """The folder of results that a file belongs to, if any."""
    path = path.resolve()
    for folder in path.parents[:2]:
        if path.relative_to(folder).as_posix() in recorded_names(folder):
            return folder
    return None


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout")


def _refuse_protected(path: Path, may_be_input: bool = False) -> None:
    """What not even --force replaces."""
    if path.is_dir():
        raise WorkbenchError(f"{path}: cannot write: it is a folder")
    if not path.is_file():
        return
    if is_input(path) and not may_be_input:
        raise WorkbenchError(
            f"{path} is an input of this command, and would be lost; name another output"
        )
    # The mode is looked at too, since the system lets root write anything.
    if not path.stat().st_mode & stat.S_IWUSR or not os.access(path, os.W_OK):
        raise WorkbenchError(f"{path} is read-only, and would be lost; name another output")
    path.open("r+b").close()  # on Windows this fails while a spreadsheet program has the file


def _holds_something(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _would_be_lost(path: Path, kind: str, was_changed: bool) -> WorkbenchError:
    if was_changed:
        reason = "has been changed since the workbench wrote it"
    else:
        reason = f"is not {kind} that the workbench wrote"
    return WorkbenchError(
        f"{path} {reason}, and would be lost; name another output, or replace it with --force"
    )


class OutputFile:
    def __init__(self, path: Path, kind: OutputKind, force: bool = False) -> None:
        self._path = path
        self._kind = kind
        self._force = force
        name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]
        self._record = _Record(cache_folder() / "outputs" / f"{name}.json")

    def check(self, new_checksum: str | None = None) -> None:
        """Call this once the inputs are read, to fail before long work and not after it."""
        path = self._path
        if is_standard_output(path):
            return
        with naming_failures(path):
            _refuse_protected(path)
            if self._force or not _holds_something(path):
                return
            if folder := _results_around(path):
                raise WorkbenchError(
                    f"{path} is a part of the results in {folder}, and would be lost; "
                    "name another output, or replace it with --force"
                )
            if self._is_of_this_kind(path):
                return
            recorded = self._record.checksums.get(self._kind.name, [])
            if checksum(path) not in (*recorded, new_checksum):
                raise _would_be_lost(path, self._kind.name, bool(recorded))

    def _is_of_this_kind(self, path: Path) -> bool:
        if self._kind.is_start_of is None:
            return False
        with path.open("rb") as stream:
            return self._kind.is_start_of(stream.read(_START_BYTES))

    def write(self, content: Content) -> None:
        """All of the content, or nothing."""
        if is_standard_output(self._path):
            sys.stdout.flush()
            sys.stdout.buffer.writelines(as_chunks(content))
            return
        with naming_failures(self._path):
            _refuse_protected(self._path)
            if self._path.exists() and not self._path.is_file():  # a device or a pipe
                with self._path.open("wb") as stream:
                    stream.writelines(as_chunks(content))
                return
        with drafted(self._path, content) as draft:
            self.check(draft.sha256)
            draft.put_in_place()
            if self._is_of_this_kind(self._path):
                return
        self._record.checksums = {self._kind.name: [draft.sha256]}
        with suppress(WorkbenchError):
            self._record.save()


class OutputFolder:
    """Files that belong together, in a folder that may hold the user's own as well."""

    def __init__(
        self,
        folder: Path,
        kind: str,
        force: bool,
        unrecorded: Collection[str] = (),
        absorbed: Collection[str] = (),
    ) -> None:
        """`unrecorded` names the files that are known to be ours where the record is silent.

        `absorbed` names those that may be inputs too, since what replaces them holds all they say.
        """
        self._folder = folder
        self._kind = kind
        self._force = force
        self._unrecorded = unrecorded
        self._absorbed = absorbed
        self._record = _Record(folder / FOLDER_RECORD)

    @property
    def recorded(self) -> list[str]:
        return list(self._record.checksums)

    def _is_ours(self, name: str) -> bool:
        if name in self._record.checksums:
            return checksum(self._folder / name) in self._record.checksums[name]
        return name in self._unrecorded

    def is_intact(self) -> bool:
        """Whether every file that was written is still there, unchanged."""
        names = self.recorded
        return bool(names) and all((self._folder / n).is_file() and self._is_ours(n) for n in names)

    def check(self, names: Iterable[str]) -> None:
        for name in names:
            path = self._folder / name
            with naming_failures(path):
                _refuse_protected(path, name in self._absorbed)
                if _holds_something(path) and not self._force and not self._is_ours(name):
                    raise _would_be_lost(path, self._kind, name in self._record.checksums)

    def claim(self, names: Collection[str]) -> None:
        """Fail before the work, and not after it, if these files could not be written."""
        self.check(names)
        for subfolder in {(self._folder / name).parent for name in names}:
            remove_partial_files(subfolder)
        self._record.save()

    def write(self, files: Mapping[str, Content], outdated: Iterable[str] = ()) -> None:
        """Nothing is replaced until all is on the disk. The last file says that the others are
        whole, so its old form goes first. Of the outdated files, those still ours are removed.
        """
        self.check(files)
        checksums = self._record.checksums
        with ExitStack() as stack:
            drafts = {
                name: stack.enter_context(drafted(self._folder / name, content))
                for name, content in files.items()
            }
            removed = [name for name in outdated if name not in files and self._may_remove(name)]
            # Until the last is in place, a kill could leave either form of each file.
            for name in (*drafts, *removed):
                forms = [drafts[name].sha256] if name in drafts else []
                if (self._folder / name).is_file():
                    forms.append(checksum(self._folder / name))
                checksums[name] = forms
            self._record.save()
            self._replace(drafts, removed)
        for name in removed:
            del checksums[name]
            with suppress(OSError):  # unless it has other files
                (self._folder / name).parent.rmdir()
        for name, draft in drafts.items():
            checksums[name] = [draft.sha256]
        self._record.save()

    def _replace(self, drafts: Mapping[str, Draft], removed: Sequence[str]) -> None:
        """If one file cannot be replaced, the others are put back."""
        last = list(drafts)[-1:] if len(drafts) > 1 else []
        with ExitStack() as stack:
            for name in dict.fromkeys([*last, *removed, *drafts]):
                stack.enter_context(undone_on_failure(self._folder / name))
            for name in last:
                with naming_failures(self._folder / name):
                    drafts[name].target.unlink(missing_ok=True)
            for name in removed:
                with naming_failures(self._folder / name):
                    (self._folder / name).unlink()
            for name, draft in drafts.items():
                with naming_failures(self._folder / name):
                    draft.put_in_place()

    def _may_remove(self, name: str) -> bool:
        path = self._folder / name
        if not path.is_file() or not self._is_ours(name):
            return False
        try:
            _refuse_protected(path)
        except (WorkbenchError, OSError):
            return False
        return True


def replace_with_backups(files: Mapping[Path, tuple[bytes, bytes]]) -> list[Path]:
    """Each file has its old content and its new. All are replaced, or none; it gives the backups.

    Nothing is replaced until every new file and every backup is on the disk.
    """
    backups = [_unused_backup(path) for path in files]
    with ExitStack() as stack:
        drafts: list[Draft] = []
        for (path, (old, new)), backup in zip(files.items(), backups, strict=True):
            with naming_failures(path):
                _refuse_protected(path, may_be_input=True)
                if path.read_bytes() != old:
                    raise WorkbenchError(f"{path} has changed meanwhile; nothing was written")
            drafts.insert(0, stack.enter_context(drafted(backup, old)))
            drafts.append(stack.enter_context(drafted(path, new)))
        for draft in drafts:
            stack.enter_context(undone_on_failure(draft.target))
        for draft in drafts:
            with naming_failures(draft.target):
                draft.put_in_place()
    return backups


def _unused_backup(path: Path) -> Path:
    """Its name ends in ~, so that it is not read as a part of the folder."""
    names = (path.with_name(f"{path.name}.~{number}~") for number in count(1))
    return next(name for name in names if not name.exists())
