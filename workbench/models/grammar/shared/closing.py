"""Closing chart cells before the search, as Roark and Hollingshead (2008) do.

In a binarized tree a word either begins a span of several words or ends one, and never both.
Logistic regression tells which. Where it is nearly sure, the spans that disagree get no cell.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Floats, Ints, Kept
from workbench.formats.archive import Archive
from workbench.learning import epochs
from workbench.learning.atoms import Atoms
from workbench.learning.context import Context
from workbench.learning.learners import Gradient, add_gradient, ascend, empty_gradient
from workbench.learning.linear import FeatureSpace, LinearModel, Terms
from workbench.learning.templates import AtomValues, Compiled, Rows, fill_keys
from workbench.learning.weights import Weights, total_weight
from workbench.learning.words import NO_WORD
from workbench.transforms.binarize import Binarized
from workbench.transforms.columns import Mask
from workbench.transforms.columns import Rows as NodeRows
from workbench.transforms.nodes import ABSENT
from workbench.trees.sentence import Sentence

FEWEST_TOKENS = 50_000  # with fewer to learn from, it is seldom sure, and the charts are small
SURE = 4.5  # in log odds

_REACH = 3  # words on each side
_PLACES = ("w-3", "w-2", "w-1", "w0", "w+1", "w+2", "w+3")
_TERMS = Terms(Atoms("closing cells", _PLACES, facts=()), {})
_TEMPLATES = (
    *("w-2.lower", "w-1.lower", "w0.lower", "w+1.lower", "w+2.lower"),
    *("w-1.suffix2", "w0.suffix2", "w0.suffix3", "w+1.suffix2", "w+1.suffix3"),
    *("w-1.lower w0.lower", "w0.lower w+1.lower", "w0.ending w+1.ending"),
    *("w0.lower w+1.usual-tags", "w0.usual-tags w+1.lower", "w-1.usual-tags w0.lower"),
    *("w-1.usual-tags w0.usual-tags", "w0.usual-tags w+1.usual-tags"),
    *("w+1.usual-tags w+2.usual-tags", "w+1.lower w+2.usual-tags"),
    "w-1.usual-tags w0.usual-tags w+1.usual-tags",
    "w0.usual-tags w+1.usual-tags w+2.usual-tags",
    "w+1.usual-tags w+2.usual-tags w+3.usual-tags",
    "w-2.usual-tags w-1.usual-tags w0.usual-tags",
    *("w-1.shape w0.shape w+1.shape", "w0.shape w+1.shape w+2.shape"),
)
_EPOCHS = 2
_RATE = 0.2  # of AdaGrad
_LEAST_WEIGHT = 0.02
_CONTEXT_SIZE = len(_PLACES)


class _Text(NamedTuple):
    templates: Compiled
    rows: Rows  # as in `Tokens`
    first: Ints


def _encoded(space: FeatureSpace, sentences: Sequence[Sentence]) -> _Text:
    return _Text(space.templates.compiled(), *space.words.encode(sentences))


class CellCloser:
    """Without a model, it leaves every cell open."""

    def __init__(self, linear: LinearModel | None = None) -> None:
        self._linear = linear

    @classmethod
    def train(cls, sentences: Sequence[Sentence], trees: Binarized) -> "CellCloser":
        """The sentences have their right tags."""
        if sum(len(sentence.words) for sentence in sentences) < FEWEST_TOKENS:
            return cls()
        space = FeatureSpace.fit(_TERMS, {"closing": _TEMPLATES}, sentences)
        text = _encoded(space, sentences)
        begins = _begins_a_span(trees.left, trees.right, trees.roots, text.first)
        gradient = empty_gradient()

        def learn(weights: Weights, batch: Ints, time: int) -> None:
            _learn(text, weights, gradient, batch, begins)

        objective = epochs.Objective(
            examples=len(sentences),
            learn=learn,
            judge=None,
            averaged=False,
            min_weight=_LEAST_WEIGHT,
            stop_key=space.templates.stop_key,
        )
        return cls(LinearModel(space, epochs.train(objective, _EPOCHS, 0, Context())))

    def open_cells(self, sentences: Sequence[Sentence]) -> Sequence[Kept | None]:
        """Each sentence gets [start, last word, 1], or None if all its cells are open."""
        if self._linear is None:
            return [None] * len(sentences)
        text = _encoded(self._linear.space, sentences)
        odds = _log_odds(text, self._linear.weights)
        return [_open_cells(odds[first:stop]) for first, stop in pairwise(text.first.tolist())]

    def save(self, archive: Archive) -> None:
        if self._linear:
            self._linear.save(archive.member("closer"))

    @classmethod
    def load(cls, archive: Archive) -> "CellCloser":
        """Models from small treebanks, and from earlier versions, have none."""
        stored = archive.members.get("closer")
        return cls(LinearModel.load(_TERMS, stored) if stored else None)


def _open_cells(odds: Floats) -> Kept:
    may_begin = odds > -SURE
    may_end = odds < SURE
    may_begin[0] = may_end[-1] = True
    is_open = np.outer(may_begin, may_end)
    np.fill_diagonal(is_open, True)
    return is_open[:, :, None]


@kernel
def _begins_a_span(left: NodeRows, right: NodeRows, roots: NodeRows, first_word: Ints) -> Mask:
    """[rows of tokens]"""
    width = np.zeros(len(left), np.int64)
    for row in range(len(left) - 2, -1, -1):
        width[row] = max(width[left[row]] + width[right[row]], 1)
    start = np.zeros(len(left), np.int64)
    for tree in range(len(roots)):
        start[roots[tree]] = first_word[tree]
    begins = np.zeros(first_word[-1], np.bool_)
    for row in range(len(left) - 1):
        start[left[row]] = start[row]
        start[right[row]] = start[row] + width[left[row]]
        begins[start[row]] |= right[row] != ABSENT
    return begins


@helper
def _keys_of(text: _Text, sentence: int, word: int, context: AtomValues, keys: Ints) -> None:
    for place in range(_CONTEXT_SIZE):
        other = word + place - _REACH
        is_inside = text.first[sentence] <= other < text.first[sentence + 1]
        context[place] = other if is_inside else NO_WORD
    fill_keys(text.templates, context, text.rows, keys)


@kernel
def _log_odds(text: _Text, weights: Weights) -> Floats:
    """[rows of tokens] that the word begins a span."""
    context = np.empty(_CONTEXT_SIZE, np.int32)
    keys = np.empty(len(text.templates.first_key), np.int64)
    odds = np.empty(len(text.rows))
    for sentence in range(len(text.first) - 1):
        for word in range(text.first[sentence], text.first[sentence + 1]):
            _keys_of(text, sentence, word, context, keys)
            odds[word] = total_weight(weights, keys, len(keys))
    return odds


@kernel
def _learn(text: _Text, weights: Weights, gradient: Gradient, batch: Ints, begins: Mask) -> None:
    context = np.empty(_CONTEXT_SIZE, np.int32)
    keys = np.empty(len(text.templates.first_key), np.int64)
    for sentence in batch:
        for word in range(text.first[sentence] + 1, text.first[sentence + 1] - 1):
            _keys_of(text, sentence, word, context, keys)
            error = begins[word] - 1 / (1 + np.exp(-total_weight(weights, keys, len(keys))))
            if abs(error) > gradient.negligible:
                _keys_of(text, sentence, word, context, keys)
                add_gradient(weights, gradient, keys, len(keys), error)
                ascend(weights, gradient, _RATE)
