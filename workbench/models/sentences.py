"""Sentences to parse, from the four kinds of input."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from workbench.models.model import Sentence
from workbench.problems import UsageError, WorkbenchError, excerpt, notice
from workbench.trees.catalog import is_name
from workbench.trees.corpus import Place
from workbench.trees.reader import ReadOptions, read_corpus
from workbench.trees.text import display_name, read_line_bursts, split_tokens
from workbench.trees.write import escape_brackets


def sentence_of(words: Sequence[str], tags: Sequence[str] | None = None) -> Sentence:
    """A sentence whose parse can be written and read back."""
    for token in (*words, *(tags or ())):
        if split_tokens(token) != [token]:
            raise WorkbenchError(f"the token {token!r} is empty or has a space in it")
    return Sentence(
        [escape_brackets(word) for word in words],
        None if tags is None else [escape_brackets(tag) for tag in tags],
    )


def from_tokens(line: str) -> Sentence:
    return Sentence(split_tokens(escape_brackets(line)))


def from_tagged(line: str) -> Sentence:
    words, tags = [], []
    for token in split_tokens(escape_brackets(line)):
        word, _, tag = token[:-1].rpartition("/")  # the tag itself may be a slash
        if not word or (token.endswith("/") and tag):
            raise WorkbenchError(f"'{excerpt(token, 30)}' is not word/TAG")
        words.append(word)
        tags.append(tag + token[-1])
    return Sentence(words, tags)


@cache
def _tokenizer() -> Any:
    from nltk.tokenize import NLTKWordTokenizer  # slow to import, and needs no download

    return NLTKWordTokenizer()


def from_text(line: str) -> Sentence:
    # The tokenizer finds the clitics of don't and it's only with a straight apostrophe.
    line = re.sub(r"(?<=\w)’(?=\w)", "'", line)
    line = re.sub("[“”]", '"', line)
    return sentence_of(_tokenizer().tokenize(line))


_LINE_READERS = {"tokens": from_tokens, "tagged": from_tagged, "text": from_text}


def _other_format(line: str) -> str | None:
    if re.match(r"\s*\((?:\s*\(\w|\w+\s*(?:\(|$))", line):
        return "a tree; --input trees parses the words of trees"
    return "CoNLL" if re.match(r"# (?:sent_id|newdoc|text)\b|1(?:\t\S+){7}", line) else None


def _warn_of_unicode_spaces(place: Place, line: str) -> None:
    if len(split_tokens(line)) == 1:
        notice(f"{place}: one token, as its spaces are not ASCII ones; --input text splits on them")


def read_sentences(
    path: str, kind: str, options: ReadOptions, gold_tags: bool = False
) -> Iterator[list[tuple[Place, Sentence]]]:
    """The sentences of a file, in runs: each run is all that can be had without waiting."""
    if kind == "trees":
        corpus = read_corpus([path], options, allow_empty=True)
        sentences = [Sentence.of_tree(tree, gold_tags) for tree in corpus.trees]
        yield list(zip(corpus.places, sentences, strict=True))
        return
    if is_name(path) and not Path(path).exists():
        raise UsageError(f"{path} names trees; add --input trees")
    number = 0
    for lines in read_line_bursts(path, options.encoding):
        run = []
        for line in lines:
            place = Place(display_name(path), number := number + 1)
            if kind != "text" and " " not in line.strip() and len(line.split()) > 2:
                _warn_of_unicode_spaces(place, line)
            if number == 1 and (other := _other_format(line)):
                notice(f"{place}: read as a sentence, though it looks like {other}")
            try:
                run.append((place, _LINE_READERS[kind](line)))
            except WorkbenchError as error:
                raise WorkbenchError(f"{place}: {error}") from error
        yield run
