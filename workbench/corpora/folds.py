"""Dividing a corpus for cross-validation."""

import hashlib
from itertools import groupby, pairwise

from workbench.corpora.corpus import Corpus
from workbench.problems import WorkbenchError, counted


def shuffled(count: int, seed: int) -> list[int]:
    """An order that depends on no library's random generator, and so never changes."""
    return sorted(range(count), key=lambda i: hashlib.sha256(f"{seed}:{i}".encode()).digest())


def documents_of(corpus: Corpus) -> list[list[int]]:
    """The trees of each file."""
    by_file = groupby(range(len(corpus)), lambda index: corpus.places[index].file)
    return [list(indices) for _, indices in by_file]


def make_folds(
    corpus: Corpus, count: int, seed: int, whole_files: bool = False
) -> tuple[list[list[int]], str]:
    """The trees of each fold, and the rule in words.

    Sentences of one text share words and style, so they are kept together: a file is a document.
    """
    if len(corpus) < count:
        raise WorkbenchError(
            f"{corpus.name}: {counted(len(corpus), 'tree')} cannot make {count} folds"
        )
    documents = documents_of(corpus)
    if len(documents) < count:
        if whole_files:
            raise WorkbenchError(
                f"{corpus.name}: {counted(len(documents), 'file')} cannot make {count} folds "
                "under --split-by files"
            )
        bounds = pairwise(len(corpus) * fold // count for fold in range(count + 1))
        return [list(range(*ends)) for ends in bounds], f"{count} folds of consecutive trees"
    folds: list[list[int]] = [[] for _ in range(count)]
    in_turn = [documents[index] for index in shuffled(len(documents), seed)]
    for document in sorted(in_turn, key=len, reverse=True):
        min(folds, key=len).extend(document)
    return [sorted(fold) for fold in folds], f"{count} folds of whole files, balanced by size"
