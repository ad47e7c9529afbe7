"""The sentences of a file, to be parsed."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.corpora.catalog import is_name
from workbench.corpora.loading import named_part, read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.formats.sentences import from_tagged, from_text, from_tokens
from workbench.formats.text import Place, display_name, read_line_bursts, split_tokens
from workbench.problems import UsageError, WorkbenchError, notice
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree


class Entry(NamedTuple):
    place: Place
    number: int
    sentence: Sentence
    source: str | Tree  # the line or the tree that it was read from


_LINE_READERS = {"tokens": from_tokens, "tagged": from_tagged, "text": from_text}


def _other_format(line: str) -> str | None:
    if re.match(r"\s*\((?:\s*\(\w|\w+\s*(?:\(|$))", line):
        return "a tree; --input trees parses the words of trees"
    if re.match(r"# (?:sent_id|newdoc|text|global)\b|1(?:-\d+)?(?:\t\S+){7}", line):
        return "CoNLL; --input conllu reads that"
    return None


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


def read_sentences(
    path: str, kind: str, options: ReadOptions, gold_tags: bool = False
) -> Iterator[list[Entry]]:
    """The sentences of a file, in runs: each run is all that can be had without waiting."""
    if kind in ("trees", "conllu"):
        yield _of_trees(path, kind == "conllu", options, gold_tags)
        return
    if (is_name(path) and not Path(path).exists()) or named_part(path):
        raise UsageError(f"{path} names trees; add --input trees, or --input conllu")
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
                run.append(Entry(place, number, _LINE_READERS[kind](line), line))
            except WorkbenchError as error:
                raise WorkbenchError(f"{place}: {error}") from error
        yield run
