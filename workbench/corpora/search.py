"""Searching a corpus with a pattern."""

import re
from collections.abc import Iterator
from typing import Any

from workbench.corpora.corpus import Corpus
from workbench.formats.writing import one_line
from workbench.problems import notice
from workbench.trees.clean import clean
from workbench.trees.tgrep.pattern import Pattern

MATCH_KEYS = ("file", "line", "sentence", "words", "tree")


def search(pattern: Pattern, corpus: Corpus, cleaned: bool) -> Iterator[dict[str, Any]]:
    """A record for each match. Its line is the one on which the whole tree starts."""
    if not cleaned:
        _warn_of_function_tags(pattern, corpus)
    for number, tree, place in zip(corpus.numbers, corpus.trees, corpus.places, strict=True):
        for node in pattern.matches(clean(tree) if cleaned else tree):
            values = (*place, number, " ".join(node.words()), one_line(node))
            yield dict(zip(MATCH_KEYS, values, strict=True))


def _warn_of_function_tags(pattern: Pattern, corpus: Corpus) -> None:
    """Whoever asks for NP and gets no NP-SBJ would otherwise never know."""
    names = set(re.findall(r"[\w=-]+", re.sub(r"/[^/]*/", " ", pattern.text)))
    labels = (node.label for tree in corpus.trees for node in tree.nodes())
    if missed := next(
        (label for label in labels if label.suffix and label.category in names), None
    ):
        notice(
            f"{missed.category} does not match labels such as {missed.text}; --clean removes "
            f"function tags first, and /^{missed.category}\\b/ matches both"
        )
