"""The transition system. A state is also the word on top of its stack, with its dependents."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Ints
from workbench.learning import beam
from workbench.learning.action_scores import add_log_probabilities
from workbench.learning.beam import (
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
from workbench.models.transition.arc_standard.actions import (
    LEFT_ARC,
    ROOT_ARC,
    SHIFT,
    SWAP,
    ArcAction,
)
from workbench.models.transition.arc_standard.atoms import ATOMS, COUNTS
from workbench.trees.sentence import ANY_HEAD

# BELOW is a state; 0, the start, stands for none. WAITING is the state just before the last swap
# whose word is still in the queue. So that word is the second of its stack.
BELOW, WAITING, SWAPS, WORD = range(beam.OWN_COLUMNS, beam.OWN_COLUMNS + 4)
# The rest are the word's too. Each side has its two outermost dependents, their relations counted
# from 1, and the number of all its dependents.
OUTER, INNER, OUTER_RELATION, INNER_RELATION, COUNT, _SIDE_COLUMNS = range(6)
LEFT = WORD + 1
RIGHT = LEFT + _SIDE_COLUMNS
TAKEN = RIGHT + _SIDE_COLUMNS  # the number of its given dependents that it has
COLUMNS = TAKEN + 1

# The columns of `ArcTables.given`: a word's head, or ANY_HEAD; the action that attaches it, or
# IDLE; the number of its dependents; and the first word that its arcs and its ancestors' reach.
GIVEN_HEAD, GIVEN_ACTION, DEPENDENTS, REACH = range(4)

_QUEUE = ATOMS.places.index("q0")
_DEPENDENTS = ATOMS.places.index("s0l")
_NEIGHBOURS = ATOMS.places.index("s0-1")
_RELATIONS = len(ATOMS.places)
_VALENCIES = _RELATIONS + ATOMS.facts.index("s0.lefts")
_GAP = _RELATIONS + ATOMS.facts.index("gap")
_MOST_COUNTED = len(COUNTS) - 1


class ArcTables(NamedTuple):
    move: NDArray[np.int32]  # [actions]
    relation: NDArray[np.int32]  # [actions] from 1
    swaps_a_word: int  # at most
    given: Ints = np.zeros((0, 4), np.int64)  # [1 + words, 4] if the sentence has given arcs


@helper
def _describe(tables: ArcTables, states: States, state: int, context: AtomValues) -> None:
    """The context is filled in the order of atoms.py."""
    first = states[state, FIRST]
    end = states[state, END]
    node = np.int32(state)
    for depth in range(2):
        word = context[depth] = states[node, WORD]
        for side in range(2):
            column = LEFT + side * _SIDE_COLUMNS
            place = 4 * depth + 2 * side
            for rank in range(2):
                context[_DEPENDENTS + place + rank] = states[node, column + OUTER + rank]
                context[_RELATIONS + place + rank] = states[node, column + OUTER_RELATION + rank]
            context[_VALENCIES + 2 * depth + side] = states[node, column + COUNT]
        context[_NEIGHBOURS + 2 * depth] = word - 1 if word > first else NO_WORD
        context[_NEIGHBOURS + 2 * depth + 1] = word + 1 if 0 < word < end - 1 else NO_WORD
        node = states[node, BELOW]
    context[2] = states[node, WORD]
    context[_GAP] = length_bucket(abs(context[0] - context[1])) if context[1] else 0
    context[_GAP + 1] = context[0] < context[1]

    waiting = states[state, WAITING]
    unread = states[state, NEXT]
    for place in range(_QUEUE, _DEPENDENTS):
        if waiting:
            context[place] = states[states[waiting, BELOW], WORD]
            waiting = states[waiting, WAITING]
        else:
            context[place] = unread if unread < end else NO_WORD
            unread += 1


@helper
def _is_legal(tables: ArcTables, states: States, state: int, action: int) -> bool:
    if not _is_possible(tables, states, state, action):
        return False
    return not len(tables.given) or _keeps_arcs(tables, states, state, action)


@helper
def _keeps_arcs(tables: ArcTables, states: States, state: int, action: int) -> bool:
    """The sentence is searched alone, so a word's row is its number."""
    given = tables.given
    move = tables.move[action]
    if move == SWAP:
        return True
    if move == SHIFT:
        return bool(states[state, WAITING] or not _would_bury(given, states, state))
    top = np.int32(state)
    below = states[state, BELOW]
    head, dependent = (top, below) if move == LEFT_ARC else (below, top)
    word = states[dependent, WORD]
    return bool(
        given[word, GIVEN_HEAD] in (ANY_HEAD, np.int64(states[head, WORD]))
        and given[word, GIVEN_ACTION] in (beam.IDLE, action)
        and given[word, DEPENDENTS] == states[dependent, TAKEN]
    )


@helper
def _would_bury(given: Ints, states: States, state: int) -> bool:
    """Whether the next word would come below one that waits for a head, and reach past that."""
    reach = given[states[state, NEXT], REACH]
    node = np.int32(state)
    while node and states[node, WORD] > reach:
        if 0 < given[states[node, WORD], GIVEN_HEAD] < states[node, WORD]:
            return True
        node = states[node, BELOW]
    return False


@helper
def _is_possible(tables: ArcTables, states: States, state: int, action: int) -> bool:
    move = tables.move[action]
    has_queue = states[state, WAITING] != 0 or states[state, NEXT] < states[state, END]
    below = states[state, BELOW]
    if move == SHIFT:
        return bool(has_queue)
    if move == ROOT_ARC:
        return bool(below == 0 and not has_queue)
    if move == SWAP and below != 0:
        most = tables.swaps_a_word * (states[state, END] - states[state, FIRST])
        return bool(states[below, WORD] < states[state, WORD] and states[state, SWAPS] < most)
    return bool(below != 0)


@helper
def _take_word(states: States, state: int, source: int) -> None:
    for column in range(WORD, COLUMNS):
        states[state, column] = states[source, column]


@helper
def _advance(tables: ArcTables, states: States, state: int, action: int) -> None:
    move = tables.move[action]
    new = states[state]
    top = new[PREVIOUS]
    second = new[BELOW]
    if move == ROOT_ARC:
        new[IS_FINISHED] = 1
    elif move == SHIFT:
        waiting = new[WAITING]
        new[BELOW] = top
        _take_word(states, state, states[waiting, BELOW])  # with none waiting, the start's zeros
        new[WAITING] = states[waiting, WAITING]
        if not waiting:
            new[WORD] = new[NEXT]
            new[NEXT] += 1
    elif move == SWAP:
        new[BELOW] = states[second, BELOW]
        new[WAITING] = top
        new[SWAPS] += 1
    else:
        new[BELOW] = states[second, BELOW]
        side = LEFT if move == LEFT_ARC else RIGHT
        if move != LEFT_ARC:
            _take_word(states, state, second)
        new[side + INNER] = new[side + OUTER]
        new[side + INNER_RELATION] = new[side + OUTER_RELATION]
        new[side + OUTER] = states[second if move == LEFT_ARC else top, WORD]
        new[side + OUTER_RELATION] = tables.relation[action]
        new[side + COUNT] = min(new[side + COUNT] + 1, _MOST_COUNTED)
        if len(tables.given):
            new[TAKEN] += tables.given[new[side + OUTER], GIVEN_HEAD] != ANY_HEAD


_decode, _learn, _contexts = beam.beam_search(_describe, _is_legal, _advance)
_decode_by_network = beam.beam_search(_describe, _is_legal, _advance, add_log_probabilities).decode


@kernel
def decode_by_network(tables: ArcTables, searcher: Searcher, most: int) -> Paths:
    return _decode_by_network(tables, searcher, most)


@kernel
def decode(tables: ArcTables, searcher: Searcher, most: int) -> Paths:
    return _decode(tables, searcher, most)


@kernel
def learn(
    tables: ArcTables,
    searcher: Searcher,
    batch: Ints,
    actions: Actions,
    first_action: Ints,
    early: bool,
    time: int,
) -> None:
    _learn(tables, searcher, batch, actions, first_action, early, time)


@kernel
def contexts(tables: ArcTables, searcher: Searcher, path: Actions) -> Rows:
    return _contexts(tables, searcher, path)


def beam_kernels(actions: Sequence[ArcAction], swaps_a_word: int) -> BeamKernels:
    tables = ArcTables(
        np.array([action.move for action in actions], np.int32),
        np.array([action.label + 1 for action in actions], np.int32),
        swaps_a_word,
    )
    return BeamKernels(
        tables, decode, learn, contexts, COLUMNS, 2 * (1 + swaps_a_word), decode_by_network
    )
