"""Tagging as a transition system: each action gives the next word a tag. Action 0 is IDLE."""

from typing import NamedTuple

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Ints
from workbench.learning.beam import (
    ACTION,
    END,
    FIRST,
    IS_FINISHED,
    NEXT,
    OWN_COLUMNS,
    PREVIOUS,
    Actions,
    BeamKernels,
    Paths,
    Searcher,
    States,
    beam_search,
)
from workbench.learning.templates import AtomValues, Rows
from workbench.learning.words import NO_WORD

_REACH = 2  # words on each side
_PLACES = 2 * _REACH + 1


class TagTables(NamedTuple):
    reach: int
    given: Ints  # [rows of tokens] the action that a word must have, or 0; may have no rows


@helper
def _describe(tables: TagTables, states: States, state: int, context: AtomValues) -> None:
    for place in range(_PLACES):
        word = states[state, NEXT] + place - tables.reach
        context[place] = word if states[state, FIRST] <= word < states[state, END] else NO_WORD
    context[_PLACES] = states[states[state, PREVIOUS], ACTION]
    context[_PLACES + 1] = states[state, ACTION]


@helper
def _is_legal(tables: TagTables, states: States, state: int, action: int) -> bool:
    return not len(tables.given) or tables.given[states[state, NEXT]] in (0, action)


@helper
def _advance(tables: TagTables, states: States, state: int, action: int) -> None:
    states[state, NEXT] += 1
    states[state, IS_FINISHED] = states[state, NEXT] == states[state, END]


_decode, _learn, _contexts = beam_search(_describe, _is_legal, _advance)


@kernel
def decode(tables: TagTables, searcher: Searcher, most: int) -> Paths:
    return _decode(tables, searcher, most)


@kernel
def learn(
    tables: TagTables,
    searcher: Searcher,
    batch: Ints,
    actions: Actions,
    first_action: Ints,
    early: bool,
    time: int,
) -> None:
    _learn(tables, searcher, batch, actions, first_action, early, time)


@kernel
def contexts(tables: TagTables, searcher: Searcher, path: Actions) -> Rows:
    return _contexts(tables, searcher, path)


SYSTEM = BeamKernels(
    TagTables(_REACH, np.zeros(0, np.int64)), decode, learn, contexts, OWN_COLUMNS, steps_a_word=1
)
