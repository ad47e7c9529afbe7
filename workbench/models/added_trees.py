"""The further training trees that a variant's add-trees names."""

import math
from dataclasses import replace

from workbench.corpora.corpus import Corpus, joined
from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.files import from_home
from workbench.problems import UsageError

_LEAST_WEIGHT = 0.01


def read_added(path: str, train: Corpus, options: ReadOptions) -> Corpus:
    """They may be a parser's output, whose labels must be cut as the treebank's are."""
    return read_corpus([from_home(path)], replace(options, whole_labels=train.whole_labels))


def with_added(train: Corpus, added: Corpus, weight: float) -> Corpus:
    """A tree's copies stand together, so that holding out a run of trees takes them all."""
    if weight < _LEAST_WEIGHT:
        raise UsageError(f"add-weight must be at least {_LEAST_WEIGHT}")
    copies = (1, int(weight)) if weight >= 1 else (round(1 / weight), 1)
    if not math.isclose(copies[1] / copies[0], weight, rel_tol=0.05):
        raise UsageError(
            f"add-weight={weight} would need a part of a tree; under 1 it must be one over a whole "
            "number, such as 0.5, 0.33 or 0.1"
        )
    parts = [
        corpus.subset(index for index in range(len(corpus)) for _ in range(times))
        for corpus, times in zip((train, added), copies, strict=True)
    ]
    return joined(f"{train.name} and {added.name}", parts)
