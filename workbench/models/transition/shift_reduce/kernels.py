"""The transition system. A state is also the subtree on top of its stack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.cells import NO_CELL, NO_CELLS, Cells, cell_above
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
from workbench.models.transition.shift_reduce.actions import (
    FINISH,
    HEAD_LEFT,
    SHIFT,
    UNARY,
    PhraseAction,
)
from workbench.models.transition.shift_reduce.atoms import ATOMS, EDGES, NODES, QUEUE

# BELOW, LEFT, RIGHT and ONLY are states; 0, the start, stands for none.
BELOW, LEFT, RIGHT, ONLY, LABEL, HEAD, START, CHAIN, PARTIAL, CELL, COLUMNS = range(
    beam.OWN_COLUMNS, beam.OWN_COLUMNS + 11
)
COMPLETE = 0  # in the column PARTIAL, which otherwise has the phrase's category
NO_LABEL, WORD_LABEL = range(2)

_NODES = len(NODES)
_QUEUE = len(QUEUE)
_FIRST_EDGE = _NODES + _QUEUE
_FIRST_FACT = _FIRST_EDGE + len(EDGES)
assert len(ATOMS.places) == _FIRST_FACT


class PhraseTables(NamedTuple):
    """[actions]"""

    move: NDArray[np.int32]
    label: NDArray[np.int32]
    category: NDArray[np.int32]  # from 1
    partial: NDArray[np.int32]  # its category, or COMPLETE
    longest_chain: int
    # These have rows only for a sentence with given brackets. An action is a symbol of the cells.
    cells: Cells = NO_CELLS
    outermost: Ints = NO_CELLS.wanted  # [ends] the first start of a given bracket that ends there


def label_names(actions: Sequence[PhraseAction]) -> list[str]:
    return ["(none)", "(word)", *sorted({action.label for action in actions if action.category})]


@helper
def _describe(tables: PhraseTables, states: States, state: int, context: AtomValues) -> None:
    """The context is filled in the order of atoms.py. It first holds the subtrees themselves."""
    context[0] = state
    for depth in range(1, 4):
        context[depth] = states[context[depth - 1], BELOW]
    for top in range(2):
        left = context[4 + 3 * top] = states[context[top], LEFT]
        right = context[5 + 3 * top] = states[context[top], RIGHT]
        context[6 + 3 * top] = states[context[top], ONLY]
        context[10 + 4 * top] = states[left, LEFT]
        context[11 + 4 * top] = states[left, RIGHT]
        context[12 + 4 * top] = states[right, LEFT]
        context[13 + 4 * top] = states[right, RIGHT]
        node = context[top]
        context[_FIRST_EDGE + 2 * top] = states[node, START]
        context[_FIRST_EDGE + 2 * top + 1] = states[node, NEXT] - 1 if node else NO_WORD
        length = states[node, NEXT] - states[node, START] if node else 0
        context[_FIRST_FACT + _NODES + top] = length_bucket(length)
    before = states[context[1], START] - 1
    context[_FIRST_EDGE + 4] = before if before >= states[state, FIRST] else NO_WORD
    for place in range(_NODES):
        context[_FIRST_FACT + place] = states[context[place], LABEL]
        context[place] = states[context[place], HEAD]
    for place in range(_QUEUE):
        word = states[state, NEXT] + place
        context[_NODES + place] = word if word < states[state, END] else NO_WORD


@helper
def _is_legal(tables: PhraseTables, states: States, state: int, action: int) -> bool:
    if not _is_possible(tables, states, state, action):
        return False
    return state == 0 or not len(tables.outermost) or _keeps_brackets(tables, states, state, action)


@helper
def _keeps_brackets(tables: PhraseTables, states: States, state: int, action: int) -> bool:
    cells = tables.cells
    move = tables.move[action]
    start = states[state, START] - states[state, FIRST]
    end = states[state, NEXT] - states[state, FIRST]
    if move == UNARY:
        lacking = cells.top[start, end] - cell_above(cells, states[state, CELL], action)
        return bool(states[state, CHAIN] + 1 + lacking <= tables.longest_chain)
    if states[state, CELL] != cells.top[start, end]:
        return False
    if move in (SHIFT, FINISH):
        return bool(start <= tables.outermost[end])
    below = states[state, BELOW]
    start = states[below, START] - states[state, FIRST]
    if cells.top[start, end] == NO_CELL:
        return False
    if tables.partial[action] == COMPLETE:
        return True
    is_given = cells.top[start, end] > cells.bottom[start, end]
    can_grow = start < tables.outermost[end] or states[states[below, BELOW], PARTIAL] == COMPLETE
    return bool(can_grow and not is_given)


@helper
def _is_possible(tables: PhraseTables, states: States, state: int, action: int) -> bool:
    """No legal action leads to a state that cannot be finished."""
    move = tables.move[action]
    has_words = states[state, NEXT] < states[state, END]
    below = states[state, BELOW]
    if move == SHIFT:
        return bool(has_words)
    if move == FINISH:
        return not has_words and below == 0 and states[state, PARTIAL] == COMPLETE
    if move == UNARY:
        is_complete = state != 0 and states[state, PARTIAL] == COMPLETE
        return bool(is_complete and states[state, CHAIN] < tables.longest_chain)
    head, other = (below, np.int32(state)) if move == HEAD_LEFT else (np.int32(state), below)
    if below == 0 or states[other, PARTIAL] != COMPLETE:
        return False
    if states[head, PARTIAL] != COMPLETE and states[head, PARTIAL] != tables.category[action]:
        return False
    further = states[below, BELOW]
    can_grow = has_words or (further != 0 and states[further, PARTIAL] == COMPLETE)
    return bool(can_grow or tables.partial[action] == COMPLETE)


@helper
def _advance(tables: PhraseTables, states: States, state: int, action: int) -> None:
    move = tables.move[action]
    new = states[state]
    if move == FINISH:
        new[IS_FINISHED] = 1
        return
    top = new[PREVIOUS]
    new[LABEL] = tables.label[action]
    new[PARTIAL] = tables.partial[action]
    new[CHAIN] = new[CHAIN] + 1 if move == UNARY else 0
    new[LEFT] = new[RIGHT] = new[ONLY] = 0
    if move == SHIFT:
        new[BELOW] = top
        new[HEAD] = new[START] = new[NEXT]
        new[NEXT] += 1
    elif move == UNARY:
        new[ONLY] = top
    else:
        left = new[LEFT] = states[top, BELOW]
        new[RIGHT] = top
        new[BELOW] = states[left, BELOW]
        new[START] = states[left, START]
        new[HEAD] = states[left if move == HEAD_LEFT else top, HEAD]
    if len(tables.outermost):
        bottom = tables.cells.bottom[new[START] - new[FIRST], new[NEXT] - new[FIRST]]
        new[CELL] = cell_above(tables.cells, new[CELL] if move == UNARY else bottom, action)


_decode, _learn, _contexts = beam.beam_search(_describe, _is_legal, _advance)
_decode_by_network = beam.beam_search(_describe, _is_legal, _advance, add_log_probabilities).decode


@kernel
def decode_by_network(tables: PhraseTables, searcher: Searcher, most: int) -> Paths:
    return _decode_by_network(tables, searcher, most)


@kernel
def decode(tables: PhraseTables, searcher: Searcher, most: int) -> Paths:
    return _decode(tables, searcher, most)


@kernel
def learn(
    tables: PhraseTables,
    searcher: Searcher,
    batch: Ints,
    actions: Actions,
    first_action: Ints,
    early: bool,
    time: int,
) -> None:
    _learn(tables, searcher, batch, actions, first_action, early, time)


@kernel
def contexts(tables: PhraseTables, searcher: Searcher, path: Actions) -> Rows:
    return _contexts(tables, searcher, path)


def beam_kernels(actions: Sequence[PhraseAction], longest_chain: int) -> BeamKernels:
    labels = label_names(actions)
    categories = sorted({action.category for action in actions})  # "" is the first
    category = np.array([categories.index(action.category) for action in actions], np.int32)
    tables = PhraseTables(
        np.array([action.move for action in actions], np.int32),
        np.array([labels.index(a.label) if a.category else WORD_LABEL for a in actions], np.int32),
        category,
        category * np.array([action.is_partial for action in actions], np.int32),
        longest_chain,
    )
    return BeamKernels(
        tables, decode, learn, contexts, COLUMNS, 2 * (1 + longest_chain), decode_by_network
    )
