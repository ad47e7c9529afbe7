"""A TREEBANK, as users name one, and its train, dev and test parts."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from workbench.corpora.catalog import catalog
from workbench.corpora.corpus import Corpus
from workbench.corpora.division import divided, division_rule, part_indices
from workbench.corpora.paths import PassedOver, files_in, report_passed_over, tree_entries
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_files
from workbench.corpora.second_versions import stem
from workbench.formats.code_pages import CodePage
from workbench.formats.text import code_page_for
from workbench.problems import WorkbenchError, notice

PARTS = ("train", "dev", "test")
SAMPLE = "sample"

_WSJ_SECTIONS = {"train": range(2, 22), "dev": range(22, 23), "test": range(23, 24)}
_PART_NAMES = {
    "train": ("train", "training"),
    "dev": ("dev", "development", "valid", "validation"),
    "test": ("test",),
}


class Treebank:
    """Any trees. They have no parts of their own, and so are divided by a seeded rule."""

    has_own_parts = False

    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name = name
        self.options = options

    @property
    def parts(self) -> Sequence[str]:
        return PARTS

    def read(self, part: str) -> Corpus:
        return self._divided[part]

    def read_for_folds(self) -> Corpus:
        """Never a test part that the treebank itself sets aside."""
        return self._whole

    def read_without_test(self) -> Corpus:
        """The train and dev parts together, in the order of the files."""
        rest = self._whole.without(part_indices(self._whole, self.options)["test"])
        return replace(rest, name=f"{rest.name} (train and dev)")

    def rule(self, scored_part: str) -> str | None:
        """How the trees were divided, unless their paths say it."""
        return division_rule(self.options)

    @cached_property
    def _whole(self) -> Corpus:
        # An exported part would change the parts, and leak between them.
        is_folder = Path(self.name).is_dir()
        return read_files([self.name], self.options, is_treebank=is_folder, without_excerpts=True)

    @cached_property
    def _divided(self) -> dict[str, Corpus]:
        return divided(self._whole, self.options)


class CatalogTreebank(Treebank):
    has_own_parts = True

    @property
    def parts(self) -> Sequence[str]:
        return ("train", "dev")  # the test part may not be fetched, and is read only when asked for

    def read(self, part: str) -> Corpus:
        return read_files([f"{self.name}:{part}"], self.options)

    def read_for_folds(self) -> Corpus:
        return read_files([f"{self.name}:train", f"{self.name}:dev"], self.options)

    def rule(self, scored_part: str) -> str | None:
        return None


class FolderTreebank(Treebank):
    """With folders such as train/, or files such as train.mrg and en_ewt-ud-train.conllu."""

    has_own_parts = True

    @property
    def parts(self) -> Sequence[str]:
        return [part for part in PARTS if part_paths(Path(self.name), part)]

    def read(self, part: str) -> Corpus:
        if part not in self.parts:
            raise WorkbenchError(f"{self.name}: there is no {part} part beside the train part")
        return self._read([part])

    def read_for_folds(self) -> Corpus:
        return self._read(["train", "dev"])

    def rule(self, scored_part: str) -> str | None:
        return None

    def _read(self, parts: Sequence[str]) -> Corpus:
        folder = Path(self.name)
        names = [name for part in parts for name in _PART_NAMES[part]]
        passed_over: PassedOver = defaultdict(list)
        tree_entries(folder, passed_over)
        for reason, entries in passed_over.items():
            if named_alike := [entry for entry in entries if stem(entry).lower() in names]:
                report_passed_over(folder, {reason: named_alike})
        paths = [path for part in parts for path in part_paths(folder, part)]
        return read_files(paths, self.options, is_treebank=True, code_page=self._code_page)

    @cached_property
    def _code_page(self) -> CodePage:
        return code_page_for(self.name, lambda: files_in(self.name))


class WsjTreebank(Treebank):
    """The Wall Street Journal's sections in the Penn Treebank."""

    has_own_parts = True

    def read(self, part: str) -> Corpus:
        numbers = _WSJ_SECTIONS[part]
        sections = self._sections(numbers)
        present = [section for section in sections if section.is_dir()]
        if present and len(present) < len(sections):
            notice(
                f"{self.name}: only {len(present)} of the {len(sections)} training sections exist"
            )
        label = f"{numbers[0]:02}" + (f"-{numbers[-1]}" if len(numbers) > 1 else "")
        return replace(read_files(present or sections, self.options), name=f"{self.name}/{label}")

    def read_for_folds(self) -> Corpus:
        sections = self._sections(range(2, 23))
        return read_files([section for section in sections if section.is_dir()], self.options)

    def rule(self, scored_part: str) -> str | None:
        return f"sections 02-21 to train, {_WSJ_SECTIONS[scored_part][0]} to score"

    def _sections(self, numbers: range) -> list[Path]:
        return [Path(self.name, f"{number:02}") for number in numbers]


def open_treebank(name: str | None, options: ReadOptions) -> Treebank:
    """None is the bundled sample, even beside a folder that happens to be called sample."""
    if name is None or (name in (SAMPLE, *catalog()) and not Path(name).exists()):
        return CatalogTreebank(name or SAMPLE, options)
    for folder in (Path(name), Path(name, "wsj")):
        if (folder / "02").is_dir() and any((folder / each).is_dir() for each in ("22", "23")):
            return WsjTreebank(str(folder), options)
    with_parts = FolderTreebank(str(Path(name)), options)
    if "train" in with_parts.parts and len(with_parts.parts) > 1:
        return with_parts
    return Treebank(name, options)


def part_paths(folder: Path, part: str) -> list[Path]:
    if not folder.is_dir():
        return []
    entries = tree_entries(folder, defaultdict(list))
    names = _PART_NAMES[part]
    # As in la_perseus-ud-train.conllu. A large part comes in pieces: ru_syntagrus-ud-train-a.
    of_conll = re.compile(
        rf".*[-_.](?:{'|'.join(names)})(?:-[a-z]{{1,2}})*\.(?:conll(?:up?|x|0[89])?|dp)(?:\.gz)?"
    )
    return [
        entry
        for entry in entries
        if stem(entry).lower() in names or of_conll.fullmatch(entry.name.lower())
    ]
