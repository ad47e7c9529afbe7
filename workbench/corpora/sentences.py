"""The sentences of a file, to be parsed."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from workbench.corpora.catalog import is_name
from workbench.corpora.loading import named_part, read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.formats.documents import paragraphs, sentences
from workbench.formats.languages import language_code
from workbench.formats.sentences import from_tagged, from_text, from_tokens
from workbench.formats.text import (
    Place,
    display_name,
    line_count,
    read_line_bursts,
    read_running_text,
    split_tokens,
    without_marks,
)
from workbench.formats.tokens.conventions import TokenConventions
from workbench.formats.tokens.tokenizer import TextToken, Tokenizer
from workbench.problems import UsageError, WorkbenchError, notice
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree


class Entry(NamedTuple):
    place: Place
    number: int
    sentence: Sentence
    source: str | Tree  # the line or the tree that it was read from
    offsets: Sequence[tuple[int, int]] | None = None  # of its tokens, in its line or document
    typed: Sequence[str] = ()  # those tokens, before they were spelled as in the treebank
    paragraph: int | None = None  # counting from 1
    share_read: float = 0.0  # of the input, with this sentence; 0 if that is not known


_LONGEST_RUN = 6000  # sentences; it bounds the memory, and is enough to keep the threads busy
_LINE_READERS = {"tokens": from_tokens, "tagged": from_tagged, "text": from_text}
_UNTOKENIZED = re.compile(r"[^\W\d_]{2}[,;?!](?:\s|$)|\s[^\W\d_]{4,}\.\s*$")


def _other_format(line: str) -> str | None:
    if re.match(r"\s*\((?:\s*\(\w|\w+\s*(?:\(|$))", line):
        return "a tree; --input trees parses the words of trees"
    if re.match(r"# (?:sent_id|newdoc|text|global)\b|1(?:-\d+)?(?:\t\S+){7}", line):
        return "CoNLL; --input conllu reads that"
    return None


def _warn_of_other_format(place: Place, line: str) -> bool:
    if other := _other_format(line):
        notice(f"{place}: read as a sentence, though it looks like {other}")
    return bool(other)


def _warn_of_unicode_spaces(place: Place, line: str) -> None:
    if len(split_tokens(line)) == 1:
        notice(f"{place}: one token, as its spaces are not ASCII ones; --input text splits on them")


def _of_trees(path: str, form: str, options: ReadOptions, gold_tags: bool) -> Iterator[Entry]:
    corpus = read_corpus([path], options, allow_empty=True)
    structure = corpus.structure
    if corpus.trees and structure.form != form:
        raise WorkbenchError(
            f"{corpus.name}: these are {structure.noun}; parse them with --input {structure.form}"
        )
    rows = zip(corpus.places, corpus.numbers, corpus.trees, strict=True)
    for done, (place, number, tree) in enumerate(rows, 1):
        sentence = Sentence.of_tree(tree, gold_tags)
        yield Entry(place, number, sentence, tree, share_read=done / len(corpus))


def _of_tokens(place: Place, text: str, tokens: Sequence[TextToken]) -> Entry:
    sentence = Sentence([token.word for token in tokens])
    offsets = [(token.start, token.end) for token in tokens]
    typed = [text[start:end] for start, end in offsets]
    return Entry(place, place.line, sentence, text, offsets, typed)


def document_sentences(
    text: str, name: str, conventions: TokenConventions | None, language: str = ""
) -> Iterator[Entry]:
    language = language_code(language)
    conventions = conventions or TokenConventions()
    tokenizer = Tokenizer(conventions)
    abbreviations = frozenset(conventions.abbreviations)
    line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
    numbers = count(1)
    for paragraph_number, paragraph in enumerate(paragraphs(text), 1):
        for passage in sentences(paragraph, abbreviations, language):
            tokens = tokenizer.tokens(passage.text)
            offsets = [(passage.offsets[t.start], passage.offsets[t.end - 1] + 1) for t in tokens]
            place = Place(name, bisect_right(line_starts, offsets[0][0]))
            yield _of_tokens(place, passage.text, tokens)._replace(
                number=next(numbers),
                offsets=offsets,
                paragraph=paragraph_number,
                share_read=offsets[-1][1] / len(text),
            )


def _in_runs(entries: Iterator[Entry]) -> Iterator[list[Entry]]:
    while run := list(islice(entries, _LONGEST_RUN)):
        yield run


def _of_line(place: Place, line: str, kind: str, tokenizer: Tokenizer | None) -> Entry:
    if tokenizer and kind == "text":
        return _of_tokens(place, line, tokenizer.tokens(line))
    line = without_marks(line)
    try:
        return Entry(place, place.line, _LINE_READERS[kind](line), line)
    except WorkbenchError as error:
        raise WorkbenchError(f"{place}: {error}") from error


def read_sentences(
    path: str,
    kind: str,
    options: ReadOptions,
    gold_tags: bool = False,
    conventions: TokenConventions | None = None,
    language: str = "",
) -> Iterator[list[Entry]]:
    """The sentences of a file, in runs: a run never waits for input that has not come."""
    if kind in ("trees", "conllu"):
        yield from _in_runs(_of_trees(path, kind, options, gold_tags))
        return
    if (is_name(path) and not Path(path).exists()) or named_part(path):
        raise UsageError(f"{path} names trees; add --input trees, or --input conllu")
    name = display_name(path)
    if kind == "document":
        text = read_running_text(path, options.encoding)
        _warn_of_other_format(Place(name, 1), text.partition("\n")[0])
        yield from _in_runs(document_sentences(text, name, conventions, language))
        return
    tokenizer = Tokenizer(conventions) if conventions else None
    check = _FormatCheck(kind)
    total = line_count(path)
    numbers = count(1)

    def of_line(line: str) -> Entry:
        place = Place(name, next(numbers))
        check.warn_of(place, line)
        share = min(place.line / total, 1) if total else 0.0
        return _of_line(place, line, kind, tokenizer)._replace(share_read=share)

    for lines in read_line_bursts(path, options.encoding):
        yield from _in_runs(map(of_line, lines))


class _FormatCheck:
    """Says where lines seem to be of another kind than they are read as."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._may_be_raw = kind == "tokens"

    def warn_of(self, place: Place, line: str) -> None:
        if self._kind != "text" and " " not in line.strip() and len(line.split()) > 2:
            _warn_of_unicode_spaces(place, line)
        if place.line == 1 and _warn_of_other_format(place, line):
            self._may_be_raw = False
        if self._may_be_raw and _UNTOKENIZED.search(line):
            self._may_be_raw = False
            notice(
                f"{place}: split at spaces only, though it looks like raw text; "
                "--input document finds its sentences and tokens, and --input text its tokens"
            )
