"""The sentences of a file, to be parsed."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice, repeat
from pathlib import Path
from typing import NamedTuple

from workbench.corpora.catalog import is_name
from workbench.corpora.corpus import Corpus
from workbench.corpora.given import as_constrained
from workbench.corpora.loading import named_part, read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.formats.conll import Multiword
from workbench.formats.documents import paragraphs
from workbench.formats.house_style import HouseStyle
from workbench.formats.languages import language_code
from workbench.formats.markup import Markup, without_markup
from workbench.formats.partial import from_partial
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
from workbench.formats.tokens.segmenter import RuleSegmenter, Segmenter, is_unspaced
from workbench.formats.tokens.tokenizer import TextToken, with_plain_spaces, zero_width_after
from workbench.problems import Notices, UsageError, WorkbenchError, notice
from workbench.trees.dependencies import leaf_spelling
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
    multiwords: Sequence[Multiword] = ()  # each of their words has the whole token's offsets
    starts_paragraph: bool = False
    zero_width: Sequence[str] = ()  # the spaces without width after each word, if there are any
    given: Tree | None = None  # its labels and other annotation, if the parse is to keep those
    is_closed: bool = False  # whether that is all there may be, but for its open phrases
    markup: Sequence[Markup] = ()  # each with the number of words before it
    style: HouseStyle | None = None  # of the file of trees that it is from, if it remembers that


class InputForm(NamedTuple):
    """It says how the sentences are written, and what of that is to be kept."""

    kind: str
    gold_tags: bool = False
    keeps: bool = False  # the annotation of trees
    keeps_all: bool = False  # so that a phrase gets no new brackets, unless it is marked as open
    has_markup: bool = False
    language: str = ""
    segmenter: Segmenter | None = None
    is_tag: Callable[[str], bool] = lambda _: False


_LONGEST_RUN = 6000  # sentences; it bounds the memory, and is enough to keep the threads busy
_PARAGRAPHS_AT_ONCE = 300
_LINE_READERS = {"tokens": from_tokens, "tagged": from_tagged, "text": from_text}
_UNTOKENIZED = re.compile(r"[^\W\d_]{2}[,;?!](?:\s|$)|\s[^\W\d_]{4,}\.\s*$")


def _other_format(line: str) -> str | None:
    if re.match(r"\s*\((?:\s*\(\w|\w+\s*(?:\(|$))", line):
        return "a tree; --input trees parses the words of trees"
    if re.match(r"# (?:::\w|AMR )", line):
        return "a file of graphs; --input trees parses their sentences"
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


def entries_of_corpus(corpus: Corpus, form: InputForm, options: ReadOptions) -> Iterator[Entry]:
    structure = corpus.structure
    if corpus.trees and structure.form != form.kind:
        raise WorkbenchError(
            f"{corpus.name}: these are {structure.noun}; parse them with --input {structure.form}"
        )
    if form.keeps:
        corpus.require_trees("keeping their brackets")
    style = corpus.house_style() if options.keeps_sources else None
    rows = zip(corpus.places, corpus.numbers, corpus.trees, strict=True)
    for done, (place, number, tree) in enumerate(rows, 1):
        sentence = Sentence.of_tree(tree, form.gold_tags)
        if form.keeps:
            with _naming(place):
                sentence = as_constrained(tree, structure)
        entry = Entry(place, number, sentence, tree, share_read=done / len(corpus), style=style)
        yield entry._replace(given=tree, is_closed=form.keeps_all) if form.keeps else entry


@contextmanager
def _naming(place: Place) -> Iterator[None]:
    try:
        yield
    except WorkbenchError as error:
        raise WorkbenchError(f"{place}: {error}") from error


def _of_tokens(place: Place, text: str, tokens: Sequence[TextToken]) -> Entry:
    words: list[str] = []
    typed: list[str] = []
    offsets = []
    multiwords = []
    for token in tokens:
        form = " ".join(with_plain_spaces(text[token.start : token.end]).split())
        if token.parts:
            multiwords.append(Multiword(len(words), len(words) + len(token.parts), form))
        words += map(leaf_spelling, token.parts) if token.parts else [token.word]
        typed += token.parts or [form]
        offsets += [(token.start, token.end)] * (len(token.parts) or 1)
    entry = Entry(place, place.line, Sentence(words), text, offsets, typed, multiwords=multiwords)
    return entry._replace(zero_width=zero_width_after(text, offsets))


def _warn_of_uncut_text(segmenter: Segmenter, entry: Entry, told: Notices) -> None:
    if segmenter.cannot_cut(" ".join(entry.sentence.words)):
        told.once(
            entry.place,
            "this text has no spaces between its words, and the model has not learned to cut such "
            "text; train it anew on a treebank of that language, or put the spaces in",
        )


def document_sentences(
    text: str, name: str, segmenter: Segmenter | None, language: str = ""
) -> Iterator[Entry]:
    language = language_code(language)
    segmenter = segmenter or RuleSegmenter()
    line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
    numbers = count(1)
    told = Notices()
    remaining = enumerate(paragraphs(text), 1)
    while batch := dict(islice(remaining, _PARAGRAPHS_AT_ONCE)):
        found = segmenter.sentences([paragraph.text for paragraph in batch.values()], language)
        for (paragraph_number, paragraph), sentences in zip(batch.items(), found, strict=True):
            at = paragraph.offsets
            for tokens in sentences:
                place = Place(name, bisect_right(line_starts, at[tokens[0].start]))
                entry = _of_tokens(place, paragraph.text, tokens)
                _warn_of_uncut_text(segmenter, entry, told)
                offsets = [(at[start], at[end - 1] + 1) for start, end in entry.offsets or ()]
                yield entry._replace(
                    number=next(numbers),
                    source=paragraph.text[tokens[0].start : tokens[-1].end],
                    offsets=offsets,
                    zero_width=zero_width_after(text, offsets),
                    paragraph=paragraph_number,
                    share_read=(at[tokens[-1].end - 1] + 1) / len(text),
                    starts_paragraph=tokens is sentences[0],
                )


def _in_runs(entries: Iterator[Entry]) -> Iterator[list[Entry]]:
    while run := list(islice(entries, _LONGEST_RUN)):
        yield run


def _of_document(text: str, name: str, form: InputForm) -> Iterator[Entry]:
    """Markup goes with the next sentence, and after the last one with that."""
    if not form.has_markup:
        yield from document_sentences(text, name, form.segmenter, form.language)
        return
    plain, markup = without_markup(text)
    entries = list(document_sentences(plain, name, form.segmenter, form.language))
    if markup and not entries:
        raise WorkbenchError(f"{name}: it has markup, but no sentence for that to go with")
    positions = [each.position for each in markup]
    line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
    first = 0
    for entry in entries:
        starts, ends = zip(*entry.offsets or (), strict=True)
        stop = len(markup) if entry is entries[-1] else bisect_left(positions, ends[-1])
        own = [Markup(each, bisect_left(starts, at)) for each, at in markup[first:stop]]
        yield entry._replace(place=Place(name, bisect_right(line_starts, starts[0])), markup=own)
        first = stop


def entry_of_line(place: Place, line: str, form: InputForm) -> Entry:
    if form.segmenter:
        return _of_tokens(place, line, form.segmenter.tokens([line])[0])
    line = without_marks(line)
    with _naming(place):
        if form.kind != "partial":
            return Entry(place, place.line, _LINE_READERS[form.kind](line), line)
        given = from_partial(line, form.is_tag)
    sentence = as_constrained(given)
    return Entry(place, place.line, sentence, " ".join(sentence.words), given=given)


def _words_before(entry: Entry, start_of_line: str, kind: str) -> int:
    if entry.offsets is not None:
        return sum(start < len(start_of_line) for start, _ in entry.offsets)
    if kind == "partial":
        return len(split_tokens(re.sub(r"\([^\s()]*|\)", " ", start_of_line)))
    return len(_LINE_READERS[kind](start_of_line).words)


def read_sentences(path: str, form: InputForm, options: ReadOptions) -> Iterator[list[Entry]]:
    """The sentences of a file, in runs: a run never waits for input that has not come."""
    if form.kind in ("trees", "conllu"):
        corpus = read_corpus([path], options, allow_empty=True)
        return _in_runs(entries_of_corpus(corpus, form, options))
    if (is_name(path) and not Path(path).exists()) or named_part(path):
        raise UsageError(f"{path} names trees; add --input trees, or --input conllu")
    if form.kind != "document":
        return _of_lines(path, form, options)
    text = read_running_text(path, options.encoding)
    _warn_of_other_format(Place(display_name(path), 1), text.partition("\n")[0])
    return _in_runs(_of_document(text, display_name(path), form))


def _of_lines(path: str, form: InputForm, options: ReadOptions) -> Iterator[list[Entry]]:
    name = display_name(path)
    check = _FormatCheck(form.kind)
    total = line_count(path)
    numbers = count(1)
    told = Notices()
    waiting: list[Markup] = []  # for a line with words

    def of_line(line: str, markup: list[Markup], tokens: Sequence[TextToken] | None) -> Entry:
        place = Place(name, next(numbers))
        check.warn_of(place, line)
        entry = (
            entry_of_line(place, line, form) if tokens is None else _of_tokens(place, line, tokens)
        )
        if form.kind == "text":
            _warn_of_uncut_text(form.segmenter or RuleSegmenter(), entry, told)
        waiting.extend(
            Markup(text, _words_before(entry, line[:at], form.kind)) for text, at in markup
        )
        if entry.sentence.words:
            entry = entry._replace(markup=waiting.copy())
            waiting.clear()
        return entry._replace(share_read=min(place.line / total, 1) if total else 0.0)

    for burst in map(iter, read_line_bursts(path, options.encoding)):
        while written := list(islice(burst, _LONGEST_RUN)):
            pairs = [without_markup(line) if form.has_markup else (line, []) for line in written]
            lines, markup = zip(*pairs, strict=True)
            cut = form.segmenter.tokens(lines) if form.segmenter else repeat(None)
            yield list(map(of_line, lines, markup, cut))
    if waiting:
        place = Place(name, next(numbers) - 1)
        yield [Entry(place, place.line, Sentence([]), "", markup=waiting)]


class _FormatCheck:
    """Says where lines seem to be of another kind than they are read as."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._may_be_raw = kind == "tokens"

    def warn_of(self, place: Place, line: str) -> None:
        if self._kind != "text" and " " not in line.strip() and len(line.split()) > 2:
            _warn_of_unicode_spaces(place, line)
        if place.line == 1 and self._kind != "partial" and _warn_of_other_format(place, line):
            self._may_be_raw = False
        if self._may_be_raw and (_UNTOKENIZED.search(line) or is_unspaced(line)):
            self._may_be_raw = False
            notice(
                f"{place}: split at spaces only, though it looks like raw text; "
                "--input document finds its sentences and tokens, and --input text its tokens"
            )
