"""Beam search over any transition system, and the perceptron that learns through it.

A state is a row of numbers. The first few are the search's own, and a system adds what it needs.
State 0 is the start, and its zeros also serve a system for whatever is not there. A finished
state goes on with the action IDLE until the others finish too (Zhu and others 2013).
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import allocating, helper, subroutine
from workbench.chart.lanes import LANES
from workbench.chart.rules import Ints, Scores
from workbench.learning.blocks import add_weights, forget_sums
from workbench.learning.learners import update
from workbench.learning.templates import AtomValues, Rows, fill_keys

# The columns of a state. The words are rows of `Tokens`, and NEXT is the first not yet read.
PREVIOUS, ACTION, FIRST, NEXT, END, IS_FINISHED, OWN_COLUMNS = range(7)
IDLE = 0
NO_STATE = -1

_index = cast(Callable[[int], int], np.int64)  # or numba would compile once more for a constant

States = NDArray[np.int32]  # [states, columns]
Actions = NDArray[np.int32]


class Searcher(NamedTuple):
    scorer: Any  # as in blocks.py or action_scores.py
    first: Ints  # [sentences + 1] as in `Tokens`
    width: int
    actions: int
    columns: int
    context_size: int
    steps_a_word: int  # at most; one more may come at the end


class Paths(NamedTuple):
    """The best few for each sentence."""

    first_path: Ints  # [sentences + 1]
    first_action: Ints  # [paths + 1]
    actions: Actions
    scores: Scores

    def of_sentence(self, sentence: int) -> list[tuple[list[int], float]]:
        paths = range(self.first_path[sentence], self.first_path[sentence + 1])
        bounds = self.first_action
        return [
            (self.actions[bounds[path] : bounds[path + 1]].tolist(), self.scores.item(path))
            for path in paths
        ]


class _Buffers(NamedTuple):
    states: States
    scores: Scores  # [states]
    context: AtomValues
    of_actions: Scores
    candidates: States  # [width, 2] a state and an action, the best first
    candidate_scores: Scores


class BeamSearch(NamedTuple):
    """Each system's own kernels call these, since numba can cache only those."""

    decode: Callable[[Any, Searcher, int], Paths]
    learn: Callable[[Any, Searcher, Ints, Actions, Ints, bool, int], None]
    contexts: Callable[[Any, Searcher, Actions], Rows]


class BeamKernels(NamedTuple):
    tables: Any  # what its kernels take first
    decode: Callable[[Any, Searcher, int], Paths]
    learn: Callable[[Any, Searcher, Ints, Actions, Ints, bool, int], None]
    contexts: Callable[[Any, Searcher, Actions], Rows]
    columns: int  # of a state
    steps_a_word: int
    decode_by_network: Any = None  # like `decode`, if a network can score the actions

    def bytes_needed(self, length: int, width: int) -> int:
        return 4 * (self.columns + 1) * (width + 1) * (self.steps_a_word * length + 2)


@allocating
def _buffers(searcher: Searcher, longest: int) -> _Buffers:
    most_states = (searcher.width + 1) * (searcher.steps_a_word * longest + 2)
    return _Buffers(
        np.empty((most_states, searcher.columns), np.int32),
        np.empty(most_states, np.float32),
        np.zeros(searcher.context_size, np.int32),
        np.zeros(searcher.actions + LANES, np.float32),
        np.empty((searcher.width, 2), np.int32),
        np.empty(searcher.width, np.float32),
    )


@helper
def _longest(searcher: Searcher, sentences: Iterable[int]) -> int:
    longest = 0
    for sentence in sentences:
        longest = max(longest, searcher.first[sentence + 1] - searcher.first[sentence])
    return longest


@helper
def _start(searcher: Searcher, buffers: _Buffers, sentence: int) -> None:
    for column in range(searcher.columns):
        buffers.states[0, column] = 0
    buffers.states[0, FIRST] = buffers.states[0, NEXT] = searcher.first[sentence]
    buffers.states[0, END] = searcher.first[sentence + 1]
    buffers.scores[0] = 0


@helper
def _are_finished(states: States, first: int, stop: int) -> bool:
    finished = True
    for state in range(first, stop):
        finished &= states[state, IS_FINISHED] != 0
    return finished


@helper
def _offer(buffers: _Buffers, count: int, state: int, action: int, score: float) -> int:
    """Put a candidate in its place among so many, after its equals. Gives their new number."""
    place = min(count, len(buffers.candidates) - 1)
    while place and buffers.candidate_scores[place - 1] < score:
        buffers.candidate_scores[place] = buffers.candidate_scores[place - 1]
        buffers.candidates[place, 0] = buffers.candidates[place - 1, 0]
        buffers.candidates[place, 1] = buffers.candidates[place - 1, 1]
        place -= 1
    buffers.candidate_scores[place] = score
    buffers.candidates[place, 0] = state
    buffers.candidates[place, 1] = action
    return min(count + 1, len(buffers.candidates))


@helper
def _successor(states: States, first: int, stop: int, previous: int, action: int) -> int:
    for state in range(first, stop):
        if states[state, PREVIOUS] == previous and states[state, ACTION] == action:
            return state
    return NO_STATE


def beam_search(
    describe: Callable[[Any, States, int, AtomValues], None],
    is_legal: Callable[[Any, States, int, int], bool],
    advance: Callable[[Any, States, int, int], None],
    add_scores: Callable[[Any, AtomValues, bool, Scores], None] = add_weights,
) -> BeamSearch:
    """Each function takes the system's own tables first, and then a state.

    `describe` fills a context. `is_legal` must allow some action in any unfinished state.
    `advance` applies an action to a new state, which is so far a copy of the one before it.
    `add_scores` goes with the searcher's scorer. Only that by features can `learn`.
    """

    @subroutine
    def score_actions(system: Any, searcher: Searcher, buffers: _Buffers, state: int) -> None:
        describe(system, buffers.states, state, buffers.context)
        before = buffers.scores[state]
        for action in range(len(buffers.of_actions)):
            buffers.of_actions[action] = before
        is_finished = buffers.states[state, IS_FINISHED] != 0
        add_scores(searcher.scorer, buffers.context, is_finished, buffers.of_actions)

    @helper
    def extend(system: Any, states: States, previous: int, action: int, state: int) -> None:
        for column in range(states.shape[1]):
            states[state, column] = states[previous, column]
        states[state, PREVIOUS] = previous
        states[state, ACTION] = action
        if action != IDLE:
            advance(system, states, state, action)

    @subroutine
    def step(
        system: Any, searcher: Searcher, buffers: _Buffers, first: int, stop: int, free: int
    ) -> int:
        """Write the best successors of some states from row `free` on. Gives the row after."""
        states = buffers.states
        count = 0
        for state in range(first, stop):
            score_actions(system, searcher, buffers, state)
            is_finished = states[state, IS_FINISHED]
            least = buffers.candidate_scores[-1] if count == searcher.width else -np.inf
            for action in range(0 if is_finished else 1, 1 if is_finished else searcher.actions):
                score = buffers.of_actions[action]
                if score > least and (is_finished or is_legal(system, states, state, action)):
                    count = _offer(buffers, count, state, action, score)
                    least = buffers.candidate_scores[-1] if count == searcher.width else least
        for rank in range(count):
            previous = buffers.candidates[rank, 0]
            extend(system, states, previous, buffers.candidates[rank, 1], free + rank)
            buffers.scores[free + rank] = buffers.candidate_scores[rank]
        return free + count

    @allocating
    def decode(system: Any, searcher: Searcher, most_paths: int) -> Paths:
        buffers = _buffers(searcher, _longest(searcher, range(len(searcher.first) - 1)))
        states = buffers.states
        first_path = [0]
        first_action = [0]
        actions = []
        scores = []
        for sentence in range(len(searcher.first) - 1):
            _start(searcher, buffers, sentence)
            first = _index(0)
            stop = _index(1)
            steps = 0
            while not _are_finished(states, first, stop):
                first, stop = stop, step(system, searcher, buffers, first, stop, stop)
                steps += 1
            for last in range(first, min(stop, first + most_paths)):
                for _ in range(steps):
                    actions.append(np.int32(IDLE))
                state = last
                for back in range(1, steps + 1):
                    actions[-back] = states[state, ACTION]
                    state = states[state, PREVIOUS]
                first_action.append(len(actions))
                scores.append(buffers.scores[last])
            first_path.append(len(scores))
        return Paths(
            np.array(first_path), np.array(first_action), np.array(actions), np.array(scores)
        )

    @subroutine
    def correct(
        system: Any, searcher: Searcher, buffers: _Buffers, gold: int, best: int, time: int
    ) -> None:
        """Update toward one path and away from another, back to where they part."""
        states = buffers.states
        scorer = searcher.scorer
        keys = scorer.keys
        if gold != best:
            forget_sums(scorer)
        while gold != best:
            for state, change in ((gold, 1.0), (best, -1.0)):
                describe(system, states, states[state, PREVIOUS], buffers.context)
                fill_keys(scorer.blocks.templates, buffers.context, scorer.tokens, keys)
                update(scorer.weights, keys, len(keys), states[state, ACTION], change, time)
            gold = _index(states[gold, PREVIOUS])
            best = _index(states[best, PREVIOUS])

    @subroutine
    def learn_path(
        system: Any, searcher: Searcher, buffers: _Buffers, path: Actions, early: bool, time: int
    ) -> None:
        """An early update is made when the gold state leaves the beam (Collins and Roark 2004),
        and the search goes on from that state. Otherwise there is one update, where the best
        state leads the gold one most (Huang, Fayong and Guo 2012).
        """
        states = buffers.states
        gold = first = worst_gold = worst_best = _index(0)
        stop = free = _index(1)
        violation = 0.0
        steps = 0
        while steps < len(path) or not _are_finished(states, first, stop):
            action = path[steps] if steps < len(path) else IDLE
            steps += 1
            first, stop = free, step(system, searcher, buffers, first, stop, free)
            free = stop
            previous = gold
            gold = _successor(states, first, stop, previous, action)
            if gold == NO_STATE:
                gold = free
                free += 1
                score_actions(system, searcher, buffers, previous)
                extend(system, states, previous, action, gold)
                buffers.scores[gold] = buffers.of_actions[action]
                if early:
                    correct(system, searcher, buffers, gold, first, time)
                    first, stop = gold, free
            if gold != first and buffers.scores[first] - buffers.scores[gold] >= violation:
                violation = buffers.scores[first] - buffers.scores[gold]
                worst_gold, worst_best = gold, first
        if early:
            correct(system, searcher, buffers, gold, first, time)
        elif gold != first:
            correct(system, searcher, buffers, worst_gold, worst_best, time)

    @allocating
    def learn(
        system: Any,
        searcher: Searcher,
        sentences: Ints,
        actions: Actions,
        first_action: Ints,
        early: bool,
        time: int,
    ) -> None:
        buffers = _buffers(searcher, _longest(searcher, sentences))
        for done, sentence in enumerate(sentences):
            _start(searcher, buffers, sentence)
            path = actions[first_action[sentence] : first_action[sentence + 1]]
            learn_path(system, searcher, buffers, path, early, time + done)

    @allocating
    def contexts(system: Any, searcher: Searcher, path: Actions) -> Rows:
        """[actions, context] before each action of a path through the first sentence."""
        buffers = _buffers(searcher, len(path))
        found = np.zeros((len(path), searcher.context_size), np.int32)
        _start(searcher, buffers, 0)
        for state in range(len(path)):
            describe(system, buffers.states, state, found[state])
            extend(system, buffers.states, state, path[state], state + 1)
        return found

    return BeamSearch(decode, learn, contexts)
