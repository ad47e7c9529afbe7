"""Treebanks known by name, and where their files are kept once fetched."""

import csv
import hashlib
import tomllib
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from workbench.files import bundled_treebanks, cache_folder
from workbench.problems import WorkbenchError, suggestion

NLTK_SAMPLE = "nltk:treebank"


class RemoteFile(NamedTuple):
    split: str
    path: str  # below the treebank's source
    sha256: str


class CatalogEntry(NamedTuple):
    name: str
    title: str
    credit: str
    licence: str
    source: str
    files: list[RemoteFile]

    def of_split(self, split: str | None) -> list[RemoteFile]:
        chosen = [file for file in self.files if split in (None, file.split)]
        if not chosen:
            splits = ", ".join(dict.fromkeys(file.split for file in self.files))
            raise WorkbenchError(f"{self.name} has no split '{split}'; it has {splits}")
        return chosen

    def local_path(self, file: RemoteFile) -> Path:
        return cache_folder() / self.name / file.split / PurePosixPath(file.path).name

    def is_fetched(self, file: RemoteFile) -> bool:
        path = self.local_path(file)
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256

    def fetched_files(self, split: str) -> list[Path]:
        """A whole split, intact, or an error: a part of one would give a wrong score."""
        files = self.of_split(split)
        if lacking := sum(not self.is_fetched(file) for file in files):
            state = "is not fetched" if lacking == len(files) else f"lacks {lacking} intact files"
            raise WorkbenchError(f"{self.name}:{split} {state}; run `workbench fetch {self.name}`")
        return sorted(map(self.local_path, files))


@cache
def catalog() -> dict[str, CatalogEntry]:
    folder = bundled_treebanks()
    entries = {}
    for name, fields in tomllib.loads((folder / "catalog.toml").read_text("utf-8")).items():
        rows = csv.DictReader(
            (folder / f"{name}.tsv").read_text("utf-8").splitlines(), delimiter="\t"
        )
        entries[name] = CatalogEntry(name, files=[RemoteFile(**row) for row in rows], **fields)
    return entries


def entry_named(name: str) -> CatalogEntry:
    if name not in catalog():
        hint = suggestion(name, catalog())
        raise WorkbenchError(f"no treebank is called '{name}'.{hint} Known: {', '.join(catalog())}")
    return catalog()[name]


def is_name(text: str) -> bool:
    return text == NLTK_SAMPLE or text.partition(":")[0] in ("sample", *catalog())


def files_named(text: str) -> list[Path] | None:
    """The files or folders that a name such as craft:dev stands for; None if it is no such name."""
    if text == NLTK_SAMPLE:
        return [_nltk_sample()]
    name, _, split = text.partition(":")
    if name == "sample":
        return [bundled_treebanks() / "sample" / part for part in _sample_parts(split)]
    if name not in catalog():
        return None
    if not split:
        raise WorkbenchError(f"name a split of {name}, as in {name}:train or {name}:dev")
    return catalog()[name].fetched_files(split)


def _sample_parts(split: str) -> list[str]:
    if split not in ("", "train", "dev"):
        raise WorkbenchError(f"sample has no split '{split}'; it has train, dev")
    return [split] if split else ["train", "dev"]


def _nltk_sample() -> Path:
    import nltk.data

    for root in nltk.data.path:
        folder = Path(root, "corpora", "treebank", "combined")
        if folder.is_dir():
            return folder
        if (archive := Path(root, "corpora", "treebank.zip")).is_file():
            raise WorkbenchError(f"{NLTK_SAMPLE}: unzip {archive} where it is")
    raise WorkbenchError(
        f"{NLTK_SAMPLE} is not installed; run `python -m nltk.downloader treebank`"
    )
