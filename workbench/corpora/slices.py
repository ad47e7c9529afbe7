"""The groups of sentences that --by names: by file, identifier, length, pattern or comment."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.paths import short_names
from workbench.corpora.run_sources import with_uncleaned_trees
from workbench.corpora.search import matches_by_tree, report_likely_slips
from workbench.formats.sources import Source, document_at, source_at
from workbench.problems import UsageError, WorkbenchError, notice, suggestion
from workbench.trees.compact import selected
from workbench.trees.expressions import first_group, searcher
from workbench.trees.heads import HeadRules
from workbench.trees.tgrep.pattern import Pattern

OTHER = "(other)"  # the slice of the sentences that no other one takes
_FORMS = "file, file:REGEX, id:REGEX, length, pattern:PATTERN or comment:KEY"
_MOST_TENS = 6  # of tokens; all longer sentences are one slice


class Slice(NamedTuple):
    by: str
    name: str
    positions: list[int]  # among the sentences that were sliced


class _Sentences(NamedTuple):
    corpus: Corpus
    chosen: Sequence[int]
    heads: HeadRules

    def sources(self) -> list[Source]:
        if self.corpus.run and not self.corpus.run.sources:
            raise WorkbenchError(
                f"{self.corpus.name}: the run does not say where its sentences came from; run its "
                "ablate command again, or name the treebank's own trees as the gold ones"
            )
        return [source_at(self.corpus.places[index]) for index in self.chosen]


def slices_of(
    corpus: Corpus, ways: Sequence[str], heads: HeadRules, chosen: Sequence[int] | None = None
) -> list[Slice]:
    """Each way puts every chosen sentence into exactly one of its slices."""
    sentences = _Sentences(corpus, range(len(corpus)) if chosen is None else chosen, heads)
    slices = []
    for by in dict.fromkeys(ways):
        kind, argument = checked_way(by)
        positions = defaultdict(list)
        for position, name in enumerate(_NAMERS[kind](sentences, argument)):
            positions[name or OTHER].append(position)
        if list(positions) == [OTHER]:
            notice(f"--by {by} fits no sentence")
        slices += [Slice(by, name, positions[name]) for name in sorted(positions, key=_order)]
    return slices


def checked_way(by: str) -> tuple[str, str]:
    kind, colon, argument = by.partition(":")
    is_whole = not colon if kind == "length" else argument or by == "file"
    if kind not in _NAMERS or not is_whole:
        hint = "" if kind in _NAMERS else suggestion(kind, _NAMERS)
        raise UsageError(f"--by takes {_FORMS}, not '{by}'.{hint}")
    return kind, argument


def _order(name: str) -> tuple[bool, list[str]]:
    """Numbers in names are sorted by their value."""
    return name == OTHER, [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)
    ]


def _by_file(sentences: _Sentences, expression: str) -> list[str]:
    paths = {source.file: PurePath(source.file) for source in sentences.sources()}
    if expression:
        search = searcher(expression)
        names = {
            file: first_group(search(path.name) or search(path.as_posix()))
            for file, path in paths.items()
        }
    else:
        names = dict(zip(paths, short_names(list(paths)), strict=True))
    return [names[source.file] for source in sentences.sources()]


def _by_identifier(sentences: _Sentences, expression: str) -> list[str]:
    search = searcher(expression)
    return [first_group(search(source.identifier)) for source in sentences.sources()]


def _by_length(sentences: _Sentences, _: str) -> list[str]:
    trees = selected(sentences.corpus.trees, sentences.chosen)
    return [length_range(len(tree.leaves())) for tree in trees]


def length_range(length: int, most_tens: int = _MOST_TENS) -> str:
    tens = max(length - 1, 0) // 10
    return f"{10 * tens + 1}-{10 * tens + 10}" if tens < most_tens else f"over {10 * most_tens}"


def _by_pattern(sentences: _Sentences, text: str) -> list[str]:
    sentences.corpus.require_trees("--by pattern")
    pattern = Pattern(text)
    corpus = with_uncleaned_trees(sentences.corpus)
    corpus = replace(corpus, trees=selected(corpus.trees, sentences.chosen))
    report_likely_slips(pattern, corpus.trees, sentences.heads)
    found = matches_by_tree(pattern, corpus, sentences.heads)
    return ["match" if matches else "no match" for matches in found]


def _by_comment(sentences: _Sentences, key: str) -> list[str]:
    """A key that only documents' first sentences have, such as a genre, holds for the rest too."""
    setting = re.compile(rf"\W*(?:\w+::)?{re.escape(key)}\s*(?:=|:(?!:))\s*(.*?)\s*")
    as_in_penman = re.compile(rf"(?:^|[#\s])::{re.escape(key)}\s+(.*?)\s*(?:\s::\w|$)")

    def value_in(comments: Sequence[str]) -> str:
        found = (setting.fullmatch(line) or as_in_penman.search(line) for line in comments)
        return first_group(next(filter(None, found), None))

    comments = [source.comments for source in sentences.sources()]
    documents = [document_at(sentences.corpus.places[index]) for index in sentences.chosen]
    pairs = zip(comments, documents, strict=True)
    is_of_sentences = any(own != document and value_in(own) for own, document in pairs)
    return list(map(value_in, comments if is_of_sentences else documents))


_NAMERS: dict[str, Callable[[_Sentences, str], list[str]]] = {
    "file": _by_file,
    "id": _by_identifier,
    "length": _by_length,
    "pattern": _by_pattern,
    "comment": _by_comment,
}
