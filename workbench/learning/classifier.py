"""An averaged perceptron for decisions about a tree or a text, which are made one after another.

A decision has one candidate and several choices, or several candidates and one choice. Its answer
is the number of the best of those, and the answer 0 changes nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.lanes import LANES
from workbench.chart.rules import Floats, Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning import epochs
from workbench.learning.atoms import Atoms
from workbench.learning.context import Context
from workbench.learning.learners import update
from workbench.learning.linear import FeatureSpace, LinearModel, Terms
from workbench.learning.options import MOST_EPOCHS, groups_for
from workbench.learning.templates import Compiled, fill_keys
from workbench.learning.weights import Weights, add_scores
from workbench.scoring.percentages import percentage
from workbench.transforms.columns import Column, Mask, Rows
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

NO_DECISION = -1
UNREACHABLE = -1  # a right answer that is not among the candidates

_RARE = "(rare)"
_LEAST_USES = 2
_MARGIN = 70.0  # by which the right answer must win in training
_LEAST_WEIGHT = 0.5  # under 1, since one update is all that a rule without exceptions gets
_NO_ANSWERS = np.zeros(0, np.int64)


class Task(NamedTuple):
    atoms: Atoms
    licence: str  # the fact whose value limits the choices to those that training had with it
    answers: tuple[str, ...] = ()  # the last facts, which are the answers to earlier decisions


class Decisions(NamedTuple):
    sentences: Sequence[Sentence]
    tree: Rows  # [decisions]
    first_candidate: Rows  # [decisions + 1]
    places: Mapping[str, Rows]  # [candidates] each
    facts: Mapping[str, Column[str]]  # likewise
    earlier: Mapping[str, Rows]  # [decisions] for each of `Task.answers`


class _Encoded(NamedTuple):
    templates: Compiled
    tokens: NDArray[np.int32]
    contexts: NDArray[np.int32]  # [candidates, places + facts]
    first_candidate: Ints
    earlier: Ints  # [decisions, answers]
    licence: Ints  # [candidates]
    is_allowed: Mask  # [values of that, choices]
    is_banned: Mask = np.zeros((0, 0), bool)  # [decisions, choices], or no rows
    regrets: Floats = np.zeros(0)  # [decisions] what a ban has cost, if there are bans


@helper
def _keys_of(encoded: _Encoded, candidate: int, keys: Ints) -> None:
    fill_keys(encoded.templates, encoded.contexts[candidate], encoded.tokens, keys)


@kernel
def _decide(
    encoded: _Encoded, weights: Weights, decisions: Ints, answers: Ints, gold: Ints, time: int
) -> None:
    """Fills in `answers`. Given the right ones, it also learns from its mistakes."""
    keys = np.empty(len(encoded.templates.first_key), np.int64)
    scores = np.empty(weights.choices + LANES, np.float32)
    first_answer = encoded.contexts.shape[1] - encoded.earlier.shape[1]
    for decision in decisions:
        first = encoded.first_candidate[decision]
        right = gold[decision] if len(gold) else UNREACHABLE
        best_score = rival_score = banned_score = -np.inf
        rival = 0  # the best answer, once the right one has paid the margin
        for candidate in range(first, encoded.first_candidate[decision + 1]):
            for index in range(encoded.earlier.shape[1]):
                other = encoded.earlier[decision, index]
                answer = 0 if other == NO_DECISION else answers[other]
                encoded.contexts[candidate, first_answer + index] = answer
            _keys_of(encoded, candidate, keys)
            for choice in range(len(scores)):
                scores[choice] = 0
            add_scores(weights, keys, len(keys), scores)
            for choice in range(weights.choices):
                if not encoded.is_allowed[encoded.licence[candidate], choice]:
                    continue
                if len(encoded.is_banned) and encoded.is_banned[decision, choice]:
                    banned_score = max(banned_score, scores[choice])
                    continue
                answer = (candidate - first) * weights.choices + choice
                if scores[choice] > best_score:
                    best_score = scores[choice]
                    answers[decision] = answer
                if scores[choice] - _MARGIN * (answer == right) > rival_score:
                    rival_score = scores[choice] - _MARGIN * (answer == right)
                    rival = answer
        if len(encoded.regrets):
            encoded.regrets[decision] = max(banned_score - best_score, 0)
        if right != UNREACHABLE and rival != right:
            for answer, change in ((right, 1.0), (rival, -1.0)):
                _keys_of(encoded, first + answer // weights.choices, keys)
                update(weights, keys, len(keys), answer % weights.choices, change, time)


class _Encoder:
    def __init__(self, task: Task, space: FeatureSpace) -> None:
        self._task = task
        self._space = space
        self._templates = space.templates.compiled()
        self._numbers = {
            name: {value: number for number, value in enumerate(values)}
            for name, values in space.terms.facts.items()
        }

    def numbered(self, name: str, decisions: Decisions) -> Ints:
        column = decisions.facts[name]
        numbers = self._numbers[name]
        return np.array([numbers.get(value, 0) for value in column.values], np.int64)[column.codes]

    def encoded(self, decisions: Decisions, is_allowed: Mask) -> _Encoded:
        atoms = self._task.atoms
        contexts = np.zeros((decisions.first_candidate[-1], self._space.context_size), np.int32)
        for slot, name in enumerate(atoms.places):
            contexts[:, slot] = decisions.places[name]
        for slot, name in enumerate(atoms.facts, len(atoms.places)):
            if name not in self._task.answers:
                contexts[:, slot] = self.numbered(name, decisions)
        earlier = np.empty((len(decisions.tree), len(self._task.answers)), np.int64)
        for index, name in enumerate(self._task.answers):
            earlier[:, index] = decisions.earlier[name]
        return _Encoded(
            self._templates,
            self._space.words.encode(decisions.sentences).rows,
            contexts,
            decisions.first_candidate.astype(np.int64),
            earlier,
            self.numbered(self._task.licence, decisions),
            is_allowed,
        )


def _terms(task: Task, values: Mapping[str, Sequence[str]], choices: Sequence[str]) -> Terms:
    return Terms(task.atoms, {**values, **dict.fromkeys(task.answers, choices)}, choices)


class Trainer:
    """It encodes the decisions once, for any number of classifiers."""

    def __init__(
        self,
        task: Task,
        decisions: Decisions,
        gold: Ints,
        choices: Sequence[str],
        settings: Settings,
    ) -> None:
        values = {name: [_RARE, *_recurring(column)] for name, column in decisions.facts.items()}
        groups = groups_for(settings, task.atoms, task.licence)
        self._task = task
        self._gold = gold
        self._seed = settings["seed"]
        self._space = FeatureSpace.fit(_terms(task, values, choices), groups, decisions.sentences)
        encoder = _Encoder(task, self._space)
        is_allowed = np.zeros((len(values[task.licence]), len(choices)), bool)
        is_allowed[:, 0] = True
        if len(choices) > 1:
            is_allowed[encoder.numbered(task.licence, decisions), gold] = True
        self._encoded = encoder.encoded(decisions, is_allowed)
        order = np.argsort(decisions.tree, kind="stable")
        trees = np.arange(1, len(decisions.sentences))
        self._of_trees = np.split(order, np.searchsorted(decisions.tree[order], trees))
        self._answers = np.zeros(len(gold), np.int64)

    def train(self, context: Context) -> "Classifier":
        """It stops when some held-out trees gain no more."""

        def learn(weights: Weights, examples: Ints, time: int) -> None:
            for step, example in enumerate(examples.tolist()):
                decisions = self._of_trees[example]
                _decide(self._encoded, weights, decisions, self._answers, self._gold, time + step)

        objective = self._objective(len(self._of_trees), learn)._replace(judge=self._judge)
        return self._finished(epochs.train(objective, MOST_EPOCHS, self._seed, context))

    def train_without(self, left_out: range, epoch_count: int, context: Context) -> "Classifier":
        """It learns from all the other trees, or from these if there are no others."""
        of_trees = [*self._of_trees[: left_out.start], *self._of_trees[left_out.stop :]]
        of_trees = of_trees or self._of_trees

        def learn(weights: Weights, examples: Ints, time: int) -> None:
            decisions = np.concatenate([of_trees[example] for example in examples.tolist()])
            _decide(self._encoded, weights, decisions, self._answers, self._gold, time)

        objective = self._objective(len(of_trees), learn)
        return self._finished(epochs.train(objective, epoch_count, self._seed, context))

    def _objective(
        self, examples: int, learn: Callable[[Weights, Ints, int], None]
    ) -> epochs.Objective:
        return epochs.Objective(
            examples=examples,
            learn=learn,
            judge=None,
            averaged=True,
            min_weight=_LEAST_WEIGHT,
            stop_key=self._space.templates.stop_key,
            choices=self._encoded.is_allowed.shape[1],
        )

    def _judge(self, weights: Weights, examples: Ints) -> float:
        """The score is the F1 of the answers that change something."""
        chosen = np.concatenate([self._of_trees[example] for example in examples])
        _decide(self._encoded, weights, chosen, self._answers, _NO_ANSWERS, 0)
        right = self._gold[chosen]
        given = self._answers[chosen]
        matched = ((right == given) & (given != 0)).sum()
        return percentage(2 * matched, (right != 0).sum() + (given != 0).sum())

    def _finished(self, learned: epochs.Learned) -> "Classifier":
        return Classifier(self._task, LinearModel(self._space, learned), self._encoded.is_allowed)


def _recurring(column: Column[str]) -> list[str]:
    return sorted(value for value, count in column.counts().items() if count >= _LEAST_USES)


class Classifier:
    def __init__(self, task: Task, linear: LinearModel, is_allowed: Mask) -> None:
        self._task = task
        self.linear = linear
        self._is_allowed = is_allowed
        self.choices = linear.space.terms.choices

    @cached_property
    def _encoder(self) -> _Encoder:
        return _Encoder(self._task, self.linear.space)

    def answers(self, decisions: Decisions) -> Ints:
        encoded = self._encoder.encoded(decisions, self._is_allowed)
        answers = np.zeros(len(decisions.tree), np.int64)
        _decide(encoded, self.linear.weights, np.arange(len(answers)), answers, _NO_ANSWERS, 0)
        return answers

    def with_bans(self, decisions: Decisions) -> Callable[[Mask], tuple[Ints, Floats]]:
        """Given [decisions, choices] bans, the function gives the answers and their regrets."""
        encoded = self._encoder.encoded(decisions, self._is_allowed)
        count = len(decisions.tree)

        def decide(is_banned: Mask) -> tuple[Ints, Floats]:
            answers = np.zeros(count, np.int64)
            banning = encoded._replace(is_banned=is_banned, regrets=np.zeros(count))
            _decide(banning, self.linear.weights, np.arange(count), answers, _NO_ANSWERS, 0)
            return answers, banning.regrets

        return decide

    def save(self, archive: Archive) -> None:
        facts = self.linear.space.terms.facts
        values = {
            name: facts[name] for name in self._task.atoms.facts if name not in self._task.answers
        }
        archive.values.update(facts=values, choice_names=self.choices)
        archive.arrays["is_allowed"] = self._is_allowed.astype(np.int64)
        self.linear.save(archive)

    @classmethod
    def load(cls, task: Task, archive: Archive) -> "Classifier":
        names = [name for name in task.atoms.facts if name not in task.answers]
        values = {name: strings(archive.values["facts"][name]) for name in names}
        choices = strings(archive.values["choice_names"])
        require(choices and all(values.values()), "a fact has no values")
        is_allowed = np.ascontiguousarray(archive.arrays["is_allowed"] != 0)
        require(is_allowed.shape == (len(values[task.licence]), len(choices)), "uneven choices")
        return cls(task, LinearModel.load(_terms(task, values, choices), archive), is_allowed)
