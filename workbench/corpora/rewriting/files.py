"""A file's bytes, the changes that a script makes to its text, and its new bytes."""

import gzip
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from workbench.corpora.dependency_corpus import is_conll
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.rewriting.arcs import ConllFile
from workbench.corpora.rewriting.brackets import BracketFile
from workbench.corpora.rewriting.script import Rule
from workbench.corpora.rewriting.sentences import BadEdit, apply_rule
from workbench.formats.code_pages import CodePage
from workbench.formats.other_formats import is_converted, unread_format
from workbench.formats.text import display_name, exact_encoding, read_bytes, uncompressed
from workbench.problems import Notices, WorkbenchError
from workbench.trees.heads import HeadRules
from workbench.trees.tgrep.pattern import Allowance

_START = 1 << 14  # characters, by which a format is known
_USUAL_TREES = 20_000  # that a pattern's steps are shared among


class Change(NamedTuple):
    start: int  # of a sentence, in the old text
    end: int
    text: str


class SourceFile:
    def __init__(self, path: Path, options: ReadOptions, code_page: CodePage) -> None:
        self.path = path
        self.name = display_name(path)
        self.stored = read_bytes(path)
        self._data = uncompressed(self.stored, self.name)
        self._encoding = exact_encoding(self._data, self.name, options.encoding, code_page)
        self.text = self._data.decode(self._encoding)
        self.changes: list[Change] = []

    def plain_text(self) -> str:
        """It has line feeds for its line ends, and each character where the text has it."""
        text = re.sub(r"\r(?=\r*\n)|\ufeff|\x1a\Z", " ", self.text)
        return text.replace("\r", "\n")

    def rewritten(self) -> bytes:
        if not self.changes:
            return self.stored
        if self.text.encode(self._encoding) != self._data:
            raise WorkbenchError(
                f"{self.name}: its {self._encoding} cannot be written back exactly"
            )
        text = spliced(self.text, self.changes, 0, len(self.text))
        try:
            data = text.encode(self._encoding)
        except UnicodeEncodeError as error:
            line = text.count("\n", 0, error.start) + 1
            raise WorkbenchError(
                f"{self.name}:{line}: '{text[error.start]}' cannot be written in {self._encoding}"
            ) from error
        return data if self._data is self.stored else gzip.compress(data, mtime=0)


def spliced(text: str, changes: Sequence[Change], start: int, end: int) -> str:
    """It is that part of the text, with the changes made that are in it."""
    bounds = [Change(start, start, ""), *changes, Change(end, end, "")]
    return "".join(one.text + text[one.end : other.start] for one, other in pairwise(bounds))


@dataclass
class RuleCount:
    rule: Rule
    allowance: Allowance
    changes: int = 0
    trees: int = 0


@dataclass
class Rewriter:
    counts: list[RuleCount]
    options: ReadOptions
    heads: HeadRules
    may_change_words: bool
    told: Notices = field(default_factory=Notices)
    sentences: int = 0

    @classmethod
    def of(
        cls, rules: Sequence[Rule], options: ReadOptions, heads: HeadRules, may_change_words: bool
    ) -> "Rewriter":
        counts = [RuleCount(rule, Allowance(rule.pattern, _USUAL_TREES)) for rule in rules]
        return cls(counts, options, heads, may_change_words)

    def changes_in(self, source: SourceFile) -> Iterator[Change]:
        file = self._opened(source)
        for place, start, end in file.spans():
            self.sentences += 1
            old = source.text[start:end]
            count = None
            is_changed = False
            try:
                sentence = file.sentence(place, old, self.heads, self.may_change_words)
                for count in self.counts:
                    uses = apply_rule(count.rule, sentence, count.allowance)
                    count.changes += uses
                    count.trees += bool(uses)
                    is_changed |= bool(uses)
                new = sentence.text() if is_changed else old
            except BadEdit as error:
                cause = f"the rule at {count.rule.place} {error}" if count else error.__cause__
                raise WorkbenchError(f"{place}: {cause}; nothing was written") from error
            if new != old:
                if warning := sentence.warning:
                    self.told.once(place, warning)
                yield Change(start, end, new)

    def _opened(self, source: SourceFile) -> BracketFile | ConllFile:
        text = source.plain_text()
        if is_conll(source.path.name, re.sub("(?m)^ +| +$", "", text[:_START])):
            return ConllFile(text, source.name, self.options)
        if is_converted(text[:_START]) or unread_format(text[:_START]):
            raise WorkbenchError(f"{source.name}: only brackets and CoNLL-U can be rewritten")
        return BracketFile(text, source.name, self.options)
