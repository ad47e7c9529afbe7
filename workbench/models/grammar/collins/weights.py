"""The log probabilities of a lexicalized chart's steps. The same few recur, so they are cached."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, subroutine
from workbench.chart.rules import Ints
from workbench.models.grammar.collins import features as event
from workbench.models.grammar.collins.features import HeadGrammar, LexicalEntries
from workbench.models.grammar.collins.items import (
    ENTRY,
    HEAD_LABEL,
    LABEL,
    LAST_ENTRY,
    LAST_LABEL,
    VERB_PASSED,
    WANTED,
)
from workbench.models.grammar.collins.smoothing import Keys, interpolated, key_of, scatter


class WeightCache(NamedTuple):
    grammar: HeadGrammar
    words: LexicalEntries
    row: Ints  # the event being scored
    cached_keys: Keys
    cached_weights: NDArray[np.float64]


@helper
def _begin(scores: WeightCache, kind: int, side: int, parent: int, head: int, entry: int) -> None:
    row = scores.row
    for feature in range(event.FEATURES):
        row[feature] = 0
    row[event.KIND] = kind
    row[event.SIDE] = side
    row[event.PARENT] = parent
    row[event.HEAD] = head
    row[event.TAG] = scores.words.tag[entry]
    row[event.WORD] = scores.words.word[entry]


@helper
def _weight(scores: WeightCache, child_entry: int) -> float:
    """The log probability of `scores.row`, with the word of `child_entry` unless that is -1."""
    estimates = scores.grammar.estimates
    row = scores.row
    if child_entry >= 0:
        row[event.CHILD_TAG] = scores.words.tag[child_entry]
        row[event.CHILD_WORD] = scores.words.word[child_entry]
    key = key_of(estimates.event_form, row) + np.uint64(child_entry)
    slot = scatter(key, len(scores.cached_keys))
    if scores.cached_keys[slot] != key:
        found = interpolated(estimates, row[event.KIND], row, 0.0)
        if found > 0 and child_entry >= 0:
            found *= interpolated(
                estimates, row[event.KIND] + 1, row, scores.words.base[child_entry]
            )
        scores.cached_keys[slot] = key
        scores.cached_weights[slot] = np.log(found)
    return scores.cached_weights[slot]


@subroutine
def head_weight(scores: WeightCache, phrase: Ints) -> float:
    _begin(scores, event.HEAD_CHILD, 0, phrase[LABEL], 0, phrase[ENTRY])
    scores.row[event.CHILD] = phrase[HEAD_LABEL]
    return _weight(scores, -1)


@subroutine
def frame_weight(scores: WeightCache, phrase: Ints, side: int) -> float:
    _begin(scores, event.SUBCAT, side, phrase[LABEL], phrase[HEAD_LABEL], phrase[ENTRY])
    scores.row[event.CHILD] = phrase[WANTED]
    return _weight(scores, -1)


@subroutine
def modifier_weight(
    scores: WeightCache, phrase: Ints, side: int, label: int, is_complement: int, entry: int
) -> float:
    grammar = scores.grammar
    last = phrase[LAST_LABEL]
    is_base = grammar.is_base[phrase[LABEL]]
    kind = event.BASE_MODIFIER if is_base else event.MODIFIER
    if is_base and last != event.START:
        _begin(scores, kind, side, phrase[LABEL], last, phrase[LAST_ENTRY])
    else:
        _begin(scores, kind, side, phrase[LABEL], phrase[HEAD_LABEL], phrase[ENTRY])
    scores.row[event.PREVIOUS] = grammar.previous[last]
    scores.row[event.NEIGHBOUR] = grammar.neighbour[last]
    scores.row[event.VERB] = phrase[VERB_PASSED]
    scores.row[event.FRAME] = phrase[WANTED]
    scores.row[event.CHILD] = label
    scores.row[event.COMPLEMENT] = is_complement
    return _weight(scores, -1 if label == event.STOP else entry)


@subroutine
def top_weight(scores: WeightCache, entry: int) -> float:
    _begin(scores, event.MODIFIER, event.TOP, 0, 0, entry)
    scores.row[event.TAG] = scores.row[event.WORD] = 0
    scores.row[event.CHILD] = scores.grammar.root
    return _weight(scores, entry)


@subroutine
def prior(scores: WeightCache, phrase: Ints) -> float:
    """log P(tag, word | label)."""
    entry = phrase[ENTRY]
    _begin(scores, event.HEAD_TAG, 0, phrase[LABEL], 0, entry)
    of_tag = 0.0 if phrase[LABEL] == scores.words.tag[entry] else _weight(scores, -1)
    return max(of_tag, -12.0) + np.log(scores.words.base[entry])
