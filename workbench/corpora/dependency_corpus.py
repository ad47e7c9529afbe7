"""Telling CoNLL files from others, and building a corpus of their sentences."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.run_files import RunConventions
from workbench.formats.conll_reading import conll_sentences
from workbench.formats.other_formats import ALPINO, CONLL, TIGER, is_converted, unread_format
from workbench.formats.text import Place, peek_text
from workbench.problems import WorkbenchError, listed, notice
from workbench.trees.dependencies import lacks_its_text
from workbench.trees.structures import DEPENDENCIES
from workbench.trees.tree import Tree
from workbench.trees.universal import UNIVERSAL_TAGS

_BRACKETS = re.compile(r"\s*\([^\s()]*\s*\(")
_NAMED_AS_CONLL = re.compile(r".*\.conll(?:up?|x)(?:\.gz)?", re.IGNORECASE)
_TREE_ENDINGS = (".mrg", ".psd", ".ptb", ".penn", ".tree", ".trees")
_START = 1 << 16  # characters


def is_conll(file: str, start: str) -> bool:
    """By its text. The name decides only where the first line of words is damaged."""
    if unread_format(start[:_START]) == CONLL:
        return True
    return bool(_NAMED_AS_CONLL.fullmatch(file)) and not _BRACKETS.match(start)


def _has_brackets(file: Path, start: str) -> bool:
    """A README may show a tree too, so one that is not at the start counts only by the name."""
    lines = start.split("\n") if file.suffix in _TREE_ENDINGS else [start]
    return any(map(_BRACKETS.match, [start, *lines])) or is_converted(start)


def conll_among(files: Sequence[Path], named: Collection[Path], encoding: str) -> list[Path]:
    """The files to read as CoNLL. There are none if some file has bracketed trees."""
    found: set[Path] = set()
    for file in files:
        start = peek_text(file, encoding)
        if _has_brackets(file, start) or (not found and unread_format(start) in (TIGER, ALPINO)):
            return []
        if is_conll(file.name, start):
            found.add(file)
    if not found:
        return []
    if others := [str(file) for file in files if file not in found and file not in named]:
        notice(f"passed over, as not CoNLL files: {listed(others)}")
    return [file for file in files if file in found or file in named]


class ConllBuilder:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self._options = options
        self._trees: list[Tree] = []
        self._corpus = Corpus(name, self._trees, structure=DEPENDENCIES)

    def add(
        self,
        file: str,
        pieces: Iterable[str],
        run: RunConventions | None = None,
        was_found: bool = False,
    ) -> None:
        on_fault = self._skip if self._options.skip_bad else None
        for place, tree in conll_sentences("".join(pieces), file, on_fault):
            self._trees.append(tree)
            self._corpus.places.append(place)

    def _skip(self, place: Place, error: WorkbenchError) -> None:
        self._corpus.skipped.append((len(self._corpus), place))
        notice(f"{error}; the sentence is skipped")

    def finish(self, allow_empty: bool) -> Corpus:
        corpus = self._corpus
        if not corpus.trees and not allow_empty:
            raise WorkbenchError(f"{corpus.name}: no sentences found")
        corpus.report_skipped("sentence")
        if corpus.trees and all(map(lacks_its_text, corpus.trees)):
            notice(
                f"{corpus.name}: every word is _; some treebanks come without their text, and "
                "their README says how to add it"
            )
        if self._options.dialect:
            notice(f"{corpus.name}: --dialect is for bracketed trees, and changes nothing here")
        return corpus


_IMPLIED_RELATION = re.compile("[^:a-z]+:.+:.+")  # as in S:VP:NP, where the colons mark no subtype


def is_conll_u(corpus: Corpus) -> bool:
    """The file's name or its tags decide. Relations that head rules made never count."""
    tokens = [token for tree in corpus.dependency_trees for token in tree.tokens]
    implied = sum(bool(_IMPLIED_RELATION.fullmatch(token.relation)) for token in tokens)
    if not tokens or 2 * implied > len(tokens):
        return False
    universal = sum(token.universal_tag in UNIVERSAL_TAGS for token in tokens)
    return universal > 0.9 * len(tokens) or ".conllu" in corpus.places[0].file.lower()
