"""Shift-reduce recognition as a search: depth first, reducing before shifting, and backtracking.

Two things would keep the textbook's search from ending. So an empty constituent is never pushed
by itself, but left out of the reduction that needs it; and no chain of unary reductions repeats
a symbol.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.models.grammar.written.writer import rule_text
from workbench.trees.accents import composed

SHIFT_REDUCE = "shift-reduce"
REDUCE_REDUCE = "reduce-reduce"


class Step(NamedTuple):
    step: int
    stack: str  # before the action
    buffer: str
    action: str
    conflict: str = ""  # among the actions that are open here
    back_to: int | None = None  # the step whose choice is made again, after a dead end


class Recognition(NamedTuple):
    steps: list[Step]
    outcome: str  # accepted, rejected or stopped

    def count(self, action: str) -> int:
        return sum(step.action.startswith(action) for step in self.steps)


class _Reduction(NamedTuple):
    rule: Rule
    popped: tuple[Part, ...]
    left_out: tuple[Part, ...]

    @property
    def text(self) -> str:
        empty = f", with {' and '.join(map(str, self.left_out))} empty" if self.left_out else ""
        return f"reduce {rule_text(self.rule)}{empty}"


class _State(NamedTuple):
    stack: tuple[Part, ...] = ()
    read: int = 0
    chain: tuple[Part, ...] = ()  # what the top of the stack has been, over the same words


class _Move(NamedTuple):
    action: str
    result: _State


class _Choice(NamedTuple):
    step: int
    state: _State
    untried: list[_Move]


def _reductions(grammar: Cfg, rule: Rule) -> Iterator[_Reduction]:
    choices = [(True, False) if part in grammar.nullable else (True,) for part in rule.parts]
    for are_present in product(*choices):
        pairs = list(zip(rule.parts, are_present, strict=True))
        popped = tuple(_plain(part) for part, is_present in pairs if is_present)
        if popped:
            yield _Reduction(rule, popped, tuple(part for part, there in pairs if not there))


def _plain(part: Part) -> Part:
    return Word(composed(part.text)) if isinstance(part, Word) else part


class Recognizer:
    def __init__(self, grammar: Cfg, words: Sequence[str]) -> None:
        self._start = grammar.start
        self._words = words
        self._by_last: dict[Part, list[_Reduction]] = defaultdict(list)
        for rule in grammar.productive_only().rules:
            for reduction in _reductions(grammar, rule):
                self._by_last[reduction.popped[-1]].append(reduction)

    def search(self, most_steps: int) -> Recognition:
        """It ends at the first parse."""
        steps: list[Step] = []
        choices: list[_Choice] = []
        state = _State()
        moves = self._moves(state)
        while len(steps) < most_steps:
            step = self._step(len(steps) + 1, state)
            if state.stack == (self._start,) and state.read == len(self._words):
                return Recognition([*steps, step._replace(action="accept")], "accepted")
            if moves:
                move, *untried = moves
                steps.append(step._replace(action=move.action, conflict=_conflict(moves)))
                choices += [_Choice(step.step, state, untried)] if untried else []
                state = move.result
                moves = self._moves(state)
            elif choices:
                back_to, state, moves = choices.pop()
                action = f"dead end: backtrack to step {back_to}"
                steps.append(step._replace(action=action, back_to=back_to))
            else:
                return Recognition([*steps, step._replace(action="dead end: reject")], "rejected")
        return Recognition(steps, "stopped")

    def _step(self, number: int, state: _State) -> Step:
        stack = " ".join(part.text if isinstance(part, Word) else part for part in state.stack)
        return Step(number, stack, " ".join(self._words[state.read :]), "")

    def _moves(self, state: _State) -> list[_Move]:
        stack, read, chain = state
        moves = []
        for reduction in self._by_last[stack[-1]] if stack else ():
            size = len(reduction.popped)
            symbol = reduction.rule.symbol
            below = chain if size == 1 else ()
            if stack[-size:] == reduction.popped and symbol not in below:
                result = _State((*stack[:-size], symbol), read, (*below, symbol))
                moves.append(_Move(reduction.text, result))
        if read < len(self._words):
            moves.append(
                _Move("shift", _State((*stack, _plain(Word(self._words[read]))), read + 1))
            )
        return moves


def _conflict(moves: Sequence[_Move]) -> str:
    reductions = sum(move.action != "shift" for move in moves)
    kinds = [REDUCE_REDUCE] * (reductions > 1) + [SHIFT_REDUCE] * (0 < reductions < len(moves))
    return ", ".join(kinds)
