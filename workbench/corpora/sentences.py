"""The sentences of a file, to be parsed."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.corpora.catalog import is_name
from workbench.corpora.loading import named_part, read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.formats.documents import paragraphs, sentences
from workbench.formats.sentences import from_tagged, from_text, from_tokens
from workbench.formats.text import Place, display_name, read_line_bursts, read_text, split_tokens
from workbench.formats.tokens.conventions import TokenConventions
from workbench.formats.tokens.tokenizer import Token, Tokenizer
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


def _of_trees(path: str, as_conll: bool, options: ReadOptions, gold_tags: bool) -> list[Entry]:
    corpus = read_corpus([path], replace(options, takes_dependencies=True), allow_empty=True)
    if corpus.has_arcs and not as_conll:
        raise WorkbenchError(f"{corpus.name}: this is CoNLL; parse it with --input conllu")
    if as_conll and not corpus.has_arcs and corpus.trees:
        raise WorkbenchError(
            f"{corpus.name}: these are bracketed trees; parse them with --input trees"
        )
    return [
        Entry(place, number, Sentence.of_tree(tree, gold_tags), tree)
        for place, number, tree in zip(corpus.places, corpus.numbers, corpus.trees, strict=True)
    ]


def _of_tokens(place: Place, text: str, tokens: Sequence[Token]) -> Entry:
    sentence = Sentence([token.word for token in tokens])
    offsets = [(token.start, token.end) for token in tokens]
    typed = [text[start:end] for start, end in offsets]
    return Entry(place, place.line, sentence, text, offsets, typed)


def document_sentences(
    text: str, name: str, conventions: TokenConventions | None, language: str = ""
) -> list[Entry]:
    if language and not re.fullmatch("[a-z]{2,3}", language):
        raise UsageError(f"the language is a code such as de or ru, and not '{language}'")
    conventions = conventions or TokenConventions()
    tokenizer = Tokenizer(conventions)
    abbreviations = frozenset(conventions.abbreviations)
    line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
    entries: list[Entry] = []
    for number, paragraph in enumerate(paragraphs(text), 1):
        for passage in sentences(paragraph, abbreviations, language or "en"):
            tokens = tokenizer.tokens(passage.text)
            offsets = [(passage.offsets[t.start], passage.offsets[t.end - 1] + 1) for t in tokens]
            place = Place(name, bisect_right(line_starts, offsets[0][0]))
            entry = _of_tokens(place, passage.text, tokens)
            entries.append(
                entry._replace(number=len(entries) + 1, offsets=offsets, paragraph=number)
            )
    return entries


def _of_line(place: Place, line: str, kind: str, tokenizer: Tokenizer | None) -> Entry:
    if tokenizer and kind == "text":
        return _of_tokens(place, line, tokenizer.tokens(line))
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
    """The sentences of a file, in runs: each run is all that can be had without waiting."""
    if kind in ("trees", "conllu"):
        yield _of_trees(path, kind == "conllu", options, gold_tags)
        return
    if (is_name(path) and not Path(path).exists()) or named_part(path):
        raise UsageError(f"{path} names trees; add --input trees, or --input conllu")
    name = display_name(path)
    if kind == "document":
        text = read_text(path, options.encoding)
        _warn_of_other_format(Place(name, 1), text.partition("\n")[0])
        yield document_sentences(text, name, conventions, language)
        return
    tokenizer = Tokenizer(conventions) if conventions else None
    number = 0
    may_be_raw = kind == "tokens"
    for lines in read_line_bursts(path, options.encoding):
        run = []
        for line in lines:
            place = Place(name, number := number + 1)
            if kind != "text" and " " not in line.strip() and len(line.split()) > 2:
                _warn_of_unicode_spaces(place, line)
            if number == 1 and _warn_of_other_format(place, line):
                may_be_raw = False
            if may_be_raw and _UNTOKENIZED.search(line):
                may_be_raw = False
                notice(
                    f"{place}: split at spaces only, though it looks like raw text; "
                    "--input document finds its sentences and tokens, and --input text its tokens"
                )
            run.append(_of_line(place, line, kind, tokenizer))
        yield run
