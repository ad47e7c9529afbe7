"""The transition system. A state is also the item on top of its stack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Ints
from workbench.learning import beam
from workbench.learning.action_scores import add_log_probabilities
from workbench.learning.beam import (
    ACTION,
    END,
    FIRST,
    IS_FINISHED,
    NEXT,
    PREVIOUS,
    Actions,
    BeamKernels,
    Paths,
    Searcher,
    States,
)
from workbench.learning.buckets import length_bucket
from workbench.learning.templates import AtomValues, Rows
from workbench.learning.words import NO_WORD
from workbench.models.transition.amr.actions import (
    CORE_ROLE,
    DEEPEST,
    DROP,
    FAR_LEFT,
    FAR_RIGHT,
    FINISH,
    LEFT,
    MEMBER_ROLE,
    RIGHT,
    SHARE,
    SHIFT,
    SKIP,
    Action,
    role_class,
)
from workbench.models.transition.amr.atoms import ATOMS, FACTS_OF_AN_ITEM, OF_AN_ITEM

# SKIPPED is the first of the words that were skipped since the last shift.
HEIGHT, SKIPPED, WORD = range(beam.OWN_COLUMNS, beam.OWN_COLUMNS + 3)
# The columns from WORD to BELOW are the top item's: its places, and then its facts.
LEFT_WORD, RIGHT_WORD, FIRST_MARKER, LAST_MARKER, SUBJECT = range(WORD + 1, WORD + 6)
FRAGMENT, KIND, LEFT_ROLE, RIGHT_ROLE, FILLED, HAS_SHARED, BELOW = range(WORD + 6, WORD + 13)
# From BELOW on, each deeper item is the last state that had it on top. 0 stands for none.
COLUMNS = BELOW + DEEPEST

_PLACES = len(OF_AN_ITEM)
_FACTS = len(FACTS_OF_AN_ITEM)
_FIRST_FACT = len(ATOMS.places)
_QUEUE = ATOMS.places.index("q-2")
_STEPS_A_WORD = 3


class GraphTables(NamedTuple):
    """Each has an entry for each action."""

    move: NDArray[np.int32]
    label: NDArray[np.int32]  # the number of its role or its shape, from 1
    sort: NDArray[np.int32]  # the class of that role, or the kind of that shape
    core_bit: NDArray[np.int32]


@helper
def _within(states: States, state: int, word: int) -> int:
    return word if states[state, FIRST] <= word < states[state, END] else NO_WORD


@helper
def _describe(tables: GraphTables, states: States, state: int, context: AtomValues) -> None:
    """The context is filled in the order of atoms.py."""
    for depth in range(2):
        item = states[states[state, BELOW] if depth else np.int32(state)]
        places = context[depth * _PLACES :]
        places[0] = item[WORD]
        places[1] = _within(states, state, item[WORD] - 1)
        places[2] = _within(states, state, item[WORD] + 1) if item[WORD] else NO_WORD
        for index in range(3, _PLACES):
            places[index] = item[LEFT_WORD + index - 3]
        for index in range(_FACTS):
            context[_FIRST_FACT + depth * _FACTS + index] = item[FRAGMENT + index]
    third = states[states[state, BELOW + 1]]
    context[_QUEUE - 1] = third[WORD]
    for place in range(_QUEUE, _FIRST_FACT):
        context[place] = _within(states, state, states[state, NEXT] + place - _QUEUE - 2)
    facts = context[_FIRST_FACT + 2 * _FACTS :]
    facts[0] = third[KIND]
    facts[1] = length_bucket(context[0] - context[_PLACES]) if context[_PLACES] else 0
    facts[2] = length_bucket(states[state, HEIGHT])
    facts[3] = states[state, ACTION]


@helper
def _is_legal(tables: GraphTables, states: States, state: int, action: int) -> bool:
    move = tables.move[action]
    own = states[state]
    unread = own[END] - own[NEXT]
    if move == DROP or tables.move[own[ACTION]] == SKIP:
        return bool(move == DROP and tables.move[own[ACTION]] == SKIP)
    if move == SKIP:
        return bool(unread > (own[HEIGHT] == 0))
    if move == SHIFT:
        return bool(unread > 0 and own[HEIGHT] < DEEPEST)
    if move == FINISH:
        return bool(unread == 0 and own[HEIGHT] == 1)
    if move == SHARE:
        return bool(states[own[BELOW], SUBJECT] != NO_WORD and not own[HAS_SHARED])
    return bool(own[HEIGHT] > (1 if move < FAR_LEFT else 2))


@helper
def _shift(tables: GraphTables, new: NDArray[np.int32], action: int) -> None:
    for column in range(COLUMNS - 1, BELOW, -1):
        new[column] = new[column - 1]
    new[BELOW] = new[PREVIOUS] if new[HEIGHT] else 0
    for column in range(WORD, BELOW):
        new[column] = 0
    new[WORD] = new[NEXT]
    new[FRAGMENT] = tables.label[action]
    new[KIND] = tables.sort[action]
    new[FIRST_MARKER] = new[SKIPPED]
    new[LAST_MARKER] = new[NEXT] - 1 if new[SKIPPED] else NO_WORD
    new[SKIPPED] = NO_WORD
    new[HEIGHT] += 1
    new[NEXT] += 1


@helper
def _attach(tables: GraphTables, states: States, new: NDArray[np.int32], action: int) -> None:
    """An item below the top cannot be changed, so it keeps no note of a far right arc."""
    move = tables.move[action]
    removed = BELOW + (move == FAR_LEFT)
    other = states[new[removed]]
    for column in range(removed, COLUMNS - 1):
        new[column] = new[column + 1]
    new[HEIGHT] -= 1
    if move in (RIGHT, FAR_RIGHT):
        dependent = new[WORD]
        for column in range(WORD, BELOW):
            new[column] = other[column]
        if move == FAR_RIGHT:
            return
        new[RIGHT_WORD] = dependent
        new[RIGHT_ROLE] = tables.label[action]
    else:
        new[LEFT_WORD] = other[WORD]
        new[LEFT_ROLE] = tables.label[action]
        if move == LEFT:
            new[FIRST_MARKER] = other[FIRST_MARKER]
            new[LAST_MARKER] = other[LAST_MARKER]
        if tables.sort[action] == CORE_ROLE:
            new[SUBJECT] = other[WORD]
        elif tables.sort[action] == MEMBER_ROLE:
            new[SUBJECT] = other[SUBJECT]
    new[FILLED] |= tables.core_bit[action]


@helper
def _advance(tables: GraphTables, states: States, state: int, action: int) -> None:
    move = tables.move[action]
    new = states[state]
    if move == FINISH:
        new[IS_FINISHED] = 1
    elif move == SKIP:
        new[SKIPPED] = new[SKIPPED] or new[NEXT]
        new[NEXT] += 1
    elif move == SHIFT:
        _shift(tables, new, action)
    elif move == SHARE:
        new[HAS_SHARED] = 1
        new[SUBJECT] = states[new[BELOW], SUBJECT]
        new[FILLED] |= tables.core_bit[action]
    elif move != DROP:
        _attach(tables, states, new, action)


_decode, _learn, _contexts = beam.beam_search(_describe, _is_legal, _advance)
_decode_by_network = beam.beam_search(_describe, _is_legal, _advance, add_log_probabilities).decode


@kernel
def decode_by_network(tables: GraphTables, searcher: Searcher, most: int) -> Paths:
    return _decode_by_network(tables, searcher, most)


@kernel
def decode(tables: GraphTables, searcher: Searcher, most: int) -> Paths:
    return _decode(tables, searcher, most)


@kernel
def learn(
    tables: GraphTables,
    searcher: Searcher,
    batch: Ints,
    actions: Actions,
    first_action: Ints,
    early: bool,
    time: int,
) -> None:
    _learn(tables, searcher, batch, actions, first_action, early, time)


@kernel
def contexts(tables: GraphTables, searcher: Searcher, path: Actions) -> Rows:
    return _contexts(tables, searcher, path)


def beam_kernels(
    actions: Sequence[Action], labels: Sequence[int], kinds: Sequence[int]
) -> BeamKernels:
    """`labels` and `kinds` have an entry for each action."""
    sorts = [
        kind if a.shape else role_class(a.role) for a, kind in zip(actions, kinds, strict=True)
    ]
    bits = [{"ARG0": 1, "ARG1": 2, "ARG2": 4}.get(action.role.upper(), 0) for action in actions]
    columns = [action.move for action in actions], labels, sorts, bits
    tables = GraphTables(*(np.array(column, np.int32) for column in columns))
    return BeamKernels(tables, decode, learn, contexts, COLUMNS, _STEPS_A_WORD, decode_by_network)
