"""The log probabilities of a lexicalized chart's steps. The same few recur, so they are cached."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart import head_events as event
from workbench.chart.backoff import Keys, interpolated, key_of, scatter
from workbench.chart.compile import helper, subroutine
from workbench.chart.head_events import HeadGrammar, HeadWords
from workbench.chart.head_items import (
    ENTRY,
    HEAD_LABEL,
    LABEL,
    LAST_ENTRY,
    LAST_LABEL,
    VERB_PASSED,
    WANTED,
)
from workbench.chart.rules import Ints


class Scorer(NamedTuple):
    grammar: HeadGrammar
    words: HeadWords
    row: Ints  # the event being scored
    cached_keys: Keys
    cached_weights: NDArray[np.float64]


@helper
def _begin(scorer: Scorer, kind: int, side: int, parent: int, head: int, entry: int) -> None:
    row = scorer.row
    for feature in range(event.FEATURES):
        row[feature] = 0
    row[event.KIND], row[event.SIDE], row[event.PARENT], row[event.HEAD] = kind, side, parent, head
    row[event.TAG], row[event.WORD] = scorer.words.tag[entry], scorer.words.word[entry]


@helper
def _weight(scorer: Scorer, child_entry: int) -> float:
    """The log probability of `scorer.row`, with the word of `child_entry` unless that is -1."""
    estimates, row = scorer.grammar.estimates, scorer.row
    if child_entry >= 0:
        row[event.CHILD_TAG] = scorer.words.tag[child_entry]
        row[event.CHILD_WORD] = scorer.words.word[child_entry]
    key = key_of(estimates.event_form, row) + np.uint64(child_entry)
    slot = scatter(key, len(scorer.cached_keys))
    if scorer.cached_keys[slot] != key:
        found = interpolated(estimates, row[event.KIND], row, 0.0)
        if found > 0 and child_entry >= 0:
            found *= interpolated(
                estimates, row[event.KIND] + 1, row, scorer.words.base[child_entry]
            )
        scorer.cached_keys[slot], scorer.cached_weights[slot] = key, np.log(found)
    return scorer.cached_weights[slot]


@subroutine
def head_weight(scorer: Scorer, phrase: Ints) -> float:
    _begin(scorer, event.HEAD_CHILD, 0, phrase[LABEL], 0, phrase[ENTRY])
    scorer.row[event.CHILD] = phrase[HEAD_LABEL]
    return _weight(scorer, -1)


@subroutine
def frame_weight(scorer: Scorer, phrase: Ints, side: int) -> float:
    _begin(scorer, event.SUBCAT, side, phrase[LABEL], phrase[HEAD_LABEL], phrase[ENTRY])
    scorer.row[event.CHILD] = phrase[WANTED]
    return _weight(scorer, -1)


@subroutine
def modifier_weight(
    scorer: Scorer, phrase: Ints, side: int, label: int, is_complement: int, entry: int
) -> float:
    grammar, last = scorer.grammar, phrase[LAST_LABEL]
    is_base = grammar.is_base[phrase[LABEL]]
    kind = event.BASE_MODIFIER if is_base else event.MODIFIER
    if is_base and last != event.START:
        _begin(scorer, kind, side, phrase[LABEL], last, phrase[LAST_ENTRY])
    else:
        _begin(scorer, kind, side, phrase[LABEL], phrase[HEAD_LABEL], phrase[ENTRY])
    scorer.row[event.PREVIOUS] = grammar.previous[last]
    scorer.row[event.NEIGHBOUR] = grammar.neighbour[last]
    scorer.row[event.VERB], scorer.row[event.FRAME] = phrase[VERB_PASSED], phrase[WANTED]
    scorer.row[event.CHILD], scorer.row[event.COMPLEMENT] = label, is_complement
    return _weight(scorer, -1 if label == event.STOP else entry)


@subroutine
def top_weight(scorer: Scorer, entry: int) -> float:
    _begin(scorer, event.MODIFIER, event.TOP, 0, 0, entry)
    scorer.row[event.TAG] = scorer.row[event.WORD] = 0
    scorer.row[event.CHILD] = scorer.grammar.root
    return _weight(scorer, entry)


@subroutine
def prior(scorer: Scorer, phrase: Ints) -> float:
    """log P(tag, word | label)."""
    entry = phrase[ENTRY]
    _begin(scorer, event.HEAD_TAG, 0, phrase[LABEL], 0, entry)
    of_tag = 0.0 if phrase[LABEL] == scorer.words.tag[entry] else _weight(scorer, -1)
    return max(of_tag, -12.0) + np.log(scorer.words.base[entry])
