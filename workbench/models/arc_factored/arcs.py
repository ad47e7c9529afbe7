"""The features of arcs, and how their weights are learned.

Scores are [1 + words, 1 + words], by dependent and then by head. Head 0 is the root.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.rules import Ints
from workbench.learning.buckets import length_bucket
from workbench.learning.learners import Gradient, add_gradient, ascend
from workbench.learning.linear import FeatureSpace
from workbench.learning.templates import AtomValues, Compiled, Rows, fill_keys
from workbench.learning.weights import Weights, total_weight
from workbench.learning.words import NO_WORD
from workbench.models.arc_factored.atoms import ARC_ATOMS, BETWEEN, COUNTS
from workbench.trees.sentence import Sentence

ArcScores = NDArray[np.float64]

_RATE = 0.15
_MARGIN = 3.0  # by which the right head is to win (Gimpel and Smith 2010)

_OTHER, _LINK, _MARK, _VERB = range(4)
_LINKS = ("ADP", "SCONJ", "CCONJ", "PART", "IN", "TO", "CC")  # Universal and Penn tags
_LINK_REACH = 6  # words
_DEPENDENT = ARC_ATOMS.places.index("dependent")
_BETWEEN = ARC_ATOMS.places.index(BETWEEN)
_FACTS = len(ARC_ATOMS.places)
_MOST_COUNTED = len(COUNTS) - 1


def _role(tag: str) -> int:
    if tag in ("PUNCT", "-LRB-", "-RRB-") or not any(map(str.isalnum, tag)):
        return _MARK
    if tag in _LINKS:
        return _LINK
    return _VERB if tag.startswith(("VERB", "VB")) else _OTHER


class ArcFeatures(NamedTuple):
    plain: Compiled
    with_between: Compiled
    tokens: Rows
    first: Ints  # as in `Tokens`
    upos: NDArray[np.int32]  # [rows of tokens]
    roles: NDArray[np.int32]  # [values of upos]
    context: AtomValues  # a buffer, as are the two below
    keys: Ints
    is_seen: NDArray[np.bool_]  # [values of upos]


class ArcTemplates:
    def __init__(self, space: FeatureSpace) -> None:
        def has_between(atoms: Sequence[str]) -> bool:
            return any(atom.startswith(f"{BETWEEN}.") for atom in atoms)

        self._space = space
        self._plain = space.templates.compiled(lambda atoms: not has_between(atoms))
        self._with_between = space.templates.compiled(has_between)
        self._roles = np.array(list(map(_role, space.words.value_names("upos"))), np.int32)

    def of(self, sentences: Sequence[Sentence]) -> ArcFeatures:
        rows, first = self._space.words.encode(sentences)
        keys = len(self._plain.first_key) + len(self._roles) * len(self._with_between.first_key)
        return ArcFeatures(
            self._plain,
            self._with_between,
            rows,
            first,
            rows[:, self._space.words.attributes.index("upos")].copy(),
            self._roles,
            np.zeros(self._space.context_size, np.int32),
            np.empty(keys, np.int64),
            np.zeros(len(self._roles), bool),
        )


@helper
def _describe_end(features: ArcFeatures, place: int, word: int, first: int, end: int) -> None:
    """The context is filled in the order of atoms.py."""
    context = features.context
    context[place] = word
    for reach in range(1, 3):
        context[place + 2 * reach - 1] = word - reach if word - reach >= first else NO_WORD
        context[place + 2 * reach] = word + reach if word and word + reach < end else NO_WORD
    context[place + 5] = NO_WORD
    for before in range(word - 1, max(word - _LINK_REACH, first) - 1, -1):
        role = features.roles[features.upos[before]]
        if role != _OTHER:
            context[place + 5] = before
            break


@subroutine
def _fill_arc_keys(features: ArcFeatures, sentence: int, head: int, dependent: int) -> int:
    """Gives their number. What lies between the root and a word is all before that word."""
    context = features.context
    upos = features.upos
    first = features.first[sentence]
    end = features.first[sentence + 1]
    head_row = first + head - 1 if head else NO_WORD
    dependent_row = first + dependent - 1
    _describe_end(features, 0, head_row, first, end)
    _describe_end(features, _DEPENDENT, dependent_row, first, end)
    context[_FACTS] = 0 if not head else 1 if dependent < head else 2
    context[_FACTS + 1] = length_bucket(abs(head - dependent))

    between = range(first + min(head, dependent), first + max(head, dependent) - 1)
    like_head = like_dependent = verbs = marks = 0
    for word in between:
        like_head += upos[word] == upos[head_row]
        like_dependent += upos[word] == upos[dependent_row]
        verbs += features.roles[upos[word]] == _VERB
        marks += features.roles[upos[word]] == _MARK
        features.is_seen[upos[word]] = False
    for fact, count in enumerate((like_head, like_dependent, verbs, marks)):
        context[_FACTS + 2 + fact] = min(count, _MOST_COUNTED)

    fill_keys(features.plain, context, features.tokens, features.keys)
    filled = len(features.plain.first_key)
    for word in between:
        if not features.is_seen[upos[word]]:
            features.is_seen[upos[word]] = True
            context[_BETWEEN] = word
            fill_keys(features.with_between, context, features.tokens, features.keys[filled:])
            filled += len(features.with_between.first_key)
    return filled


@kernel
def arc_scores(features: ArcFeatures, weights: Weights, sentence: int) -> ArcScores:
    size = 1 + features.first[sentence + 1] - features.first[sentence]
    scores = np.zeros((size, size))
    for dependent in range(1, size):
        for head in range(size):
            if head != dependent:
                count = _fill_arc_keys(features, sentence, head, dependent)
                scores[dependent, head] = total_weight(weights, features.keys, count)
    return scores


@kernel
def arc_keys(features: ArcFeatures, head: int, dependent: int) -> Ints:
    """The features must be of one sentence."""
    return features.keys[: _fill_arc_keys(features, 0, head, dependent)].copy()


@kernel
def learn_heads(
    features: ArcFeatures, weights: Weights, gradient: Gradient, sentence: int, gold: Ints
) -> None:
    """One step of AdaGrad on each word's softmax over its heads (Zhang, Cheng and Lapata 2017)."""
    scores = arc_scores(features, weights, sentence)
    for dependent in range(1, len(scores)):
        own = scores[dependent]
        own[dependent] = -np.inf
        own[gold[dependent - 1]] -= _MARGIN
        odds = np.exp(own - own.max())
        total = odds.sum()
        for head in range(len(own)):
            slope = (head == gold[dependent - 1]) - odds[head] / total
            if abs(slope) > gradient.negligible:
                count = _fill_arc_keys(features, sentence, head, dependent)
                add_gradient(weights, gradient, features.keys, count, slope)
    ascend(weights, gradient, _RATE)
