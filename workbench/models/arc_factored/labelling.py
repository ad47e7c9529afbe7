"""Giving each arc of a finished tree its relation, from left to right."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.lanes import LANES
from workbench.chart.rules import Ints
from workbench.learning.buckets import length_bucket
from workbench.learning.learners import update
from workbench.learning.templates import AtomValues, Compiled, Rows, fill_keys
from workbench.learning.weights import Weights, add_scores
from workbench.learning.words import NO_WORD
from workbench.models.arc_factored.atoms import COUNTS, LABEL_ATOMS

NO_LABELS = np.zeros(0, np.int64)

_MOTHER, _FIRST_CHILD, _LEFT_SISTER = map(
    LABEL_ATOMS.places.index, ("mother", "first-child", "left-sister")
)
_FACTS = len(LABEL_ATOMS.places)
_CONTEXT_SIZE = _FACTS + len(LABEL_ATOMS.facts)
_MOST_COUNTED = len(COUNTS) - 1


class Labeller(NamedTuple):
    templates: Compiled
    tokens: Rows
    first: Ints  # as in `Tokens`
    is_of_root: NDArray[np.bool_]  # [relations]


@helper
def _describe(heads: Ints, labels: Ints, word: int, first: int, context: AtomValues) -> None:
    """The context is filled in the order of atoms.py. Words count from 0, so the root is -1."""
    for place in range(_CONTEXT_SIZE):
        context[place] = NO_WORD
    mother = heads[word] - 1
    context[0] = first + word
    context[1] = first + word - 1 if word else NO_WORD
    context[2] = first + word + 1 if word + 1 < len(heads) else NO_WORD
    if mother >= 0:
        context[_MOTHER] = first + mother
        context[_MOTHER + 1] = first + heads[mother] - 1 if heads[mother] else NO_WORD
        context[_FACTS] = 1 if word < mother else 2
        context[_FACTS + 1] = length_bucket(abs(word - mother))
    children = 0
    nearer = 0
    for other in range(len(heads)):
        if heads[other] == word + 1:
            if children < 2:
                context[_FIRST_CHILD + children] = first + other
            context[_FIRST_CHILD + 2] = first + other
            children += 1
        elif heads[other] == heads[word] and other != word:
            nearer += min(word, mother) < other < max(word, mother)
            if other < word:
                context[_LEFT_SISTER] = first + other
                context[_FACTS + 4] = 1 + labels[other]
            elif context[_LEFT_SISTER + 1] == NO_WORD:
                context[_LEFT_SISTER + 1] = first + other
            if context[_LEFT_SISTER + 2] == NO_WORD:
                context[_LEFT_SISTER + 2] = first + other
    context[_FACTS + 2] = min(children, _MOST_COUNTED)
    context[_FACTS + 3] = min(nearer, _MOST_COUNTED)


@kernel
def labelled(
    labeller: Labeller, weights: Weights, sentence: int, heads: Ints, gold: Ints, time: int
) -> Ints:
    """Given gold labels, it also learns from its mistakes."""
    labels = np.zeros(len(heads), np.int64)
    context = np.empty(_CONTEXT_SIZE, np.int32)
    keys = np.empty(len(labeller.templates.first_key), np.int64)
    scores = np.empty(weights.choices + LANES, np.float32)
    for word in range(len(heads)):
        _describe(heads, labels, word, labeller.first[sentence], context)
        fill_keys(labeller.templates, context, labeller.tokens, keys)
        for label in range(len(scores)):
            scores[label] = 0
        add_scores(weights, keys, len(keys), scores)
        best = -1
        for label in range(weights.choices):
            is_allowed = labeller.is_of_root[label] == (heads[word] == 0)
            if is_allowed and (best < 0 or scores[label] > scores[best]):
                best = label
        labels[word] = best
        if len(gold) and best != gold[word]:
            fill_keys(labeller.templates, context, labeller.tokens, keys)
            for label, change in ((gold[word], 1.0), (best, -1.0)):
                update(weights, keys, len(keys), label, change, time)
    return labels


@kernel
def label_keys(labeller: Labeller, heads: Ints, labels: Ints) -> Ints:
    """[words, templates] for a labeller of one sentence."""
    context = np.empty(_CONTEXT_SIZE, np.int32)
    keys = np.empty((len(heads), len(labeller.templates.first_key)), np.int64)
    for word in range(len(heads)):
        _describe(heads, labels, word, labeller.first[0], context)
        fill_keys(labeller.templates, context, labeller.tokens, keys[word])
    return keys
