"""The Python side of beam search, for any transition system."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.learning.beam import IDLE, BeamKernels, Searcher
from workbench.learning.blocks import Blocks, by_features, in_blocks
from workbench.learning.context import Context
from workbench.learning.epochs import Objective, train
from workbench.learning.factors import Factor
from workbench.learning.linear import FeatureSpace, LinearModel
from workbench.learning.options import most_epochs
from workbench.learning.templates import keys_in
from workbench.learning.weights import Weights
from workbench.learning.words import Tokens
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

Path = list[int]  # of actions

_LEAST_WEIGHT = 0.05  # of a perceptron whose updates are 1


class Schedule(NamedTuple):
    width: int
    is_early: bool
    epochs: int
    seed: int
    dropout: float = 0.0  # the share of the templates that each batch leaves out

    @classmethod
    def of(cls, settings: Settings) -> "Schedule":
        is_early = settings["update"] == "early"
        return cls(settings["beam"], is_early, most_epochs(settings), settings["seed"])

    def with_dropout(self, share: float, settings: Settings) -> "Schedule":
        """Each epoch then teaches less, so there are more of them unless their number is given."""
        epochs = round(self.epochs * (1 + share)) if settings["epochs"] == "auto" else self.epochs
        return self._replace(epochs=epochs, dropout=share)


class PathFinder:
    def __init__(self, system: BeamKernels, space: FeatureSpace, width: int) -> None:
        self._system = system
        self._space = space
        self._width = width
        self._blocks = in_blocks(space, space.templates.all)

    def searcher(self, weights: Weights, tokens: Tokens, blocks: Blocks | None = None) -> Searcher:
        return Searcher(
            by_features(blocks or self._blocks, weights, tokens.rows),
            tokens.first,
            self._width,
            len(self._space.terms.choices),
            self._system.columns,
            self._space.context_size,
            self._system.steps_a_word,
        )

    def paths(
        self, weights: Weights, sentences: Sequence[Sentence], most: int = 1, tables: Any = None
    ) -> list[list[tuple[Path, float]]]:
        """Each sentence gets its best few paths, with their scores.

        `tables` take the place of the system's own. If they have constraints, no path may be left.
        """
        if not sentences:
            return []
        searcher = self.searcher(weights, self._space.words.encode(sentences))
        found = self._system.decode(tables or self._system.tables, searcher, most)
        return list(map(found.of_sentence, range(len(sentences))))

    def train(
        self,
        sentences: Sequence[Sentence],
        gold: Sequence[Path],
        score: Callable[[Ints, list[Path]], float] | None,
        schedule: Schedule,
        context: Context,
    ) -> LinearModel:
        """`score` judges the paths found for some of the sentences."""
        tokens = self._space.words.encode(sentences)
        actions = np.array([action for path in gold for action in path], np.int32)
        first_action = np.cumsum([0, *map(len, gold)])

        def learn(weights: Weights, batch: Ints, time: int) -> None:
            searcher = self.searcher(weights, tokens, self._some_templates(schedule, time))
            tables = self._system.tables
            self._system.learn(
                tables, searcher, batch, actions, first_action, schedule.is_early, time
            )

        def judge(weights: Weights, held_out: Ints) -> float:
            assert score
            found = self.paths(weights, [sentences[index] for index in held_out])
            return score(held_out, [best for ((best, _),) in found])

        choices = len(self._space.terms.choices)
        stop_key = self._space.templates.stop_key
        objective = Objective(
            len(gold), learn, judge if score else None, True, _LEAST_WEIGHT, stop_key, choices
        )
        if schedule.dropout:  # later epochs then do no harm, so no tree need be held out
            objective = objective._replace(judge=None)
        return LinearModel(self._space, train(objective, schedule.epochs, schedule.seed, context))

    def _some_templates(self, schedule: Schedule, time: int) -> Blocks:
        """A weight that cannot count on the others fits the training trees less closely."""
        if not schedule.dropout:
            return self._blocks
        random = np.random.default_rng([schedule.seed, time])
        kept = [each for each in self._space.templates.all if random.random() >= schedule.dropout]
        return in_blocks(self._space, kept)

    def features(self, model: LinearModel, sentence: Sentence, *paths: Path) -> list[list[Factor]]:
        """The shorter paths are padded with idle actions, as they would be in a beam."""
        searcher = self.searcher(model.weights, self._space.words.encode([sentence]))
        templates = self._space.templates.compiled()
        found = []
        for path in paths:
            actions = np.full(max(map(len, paths)), IDLE, np.int32)
            actions[: len(path)] = path
            contexts = self._system.contexts(self._system.tables, searcher, actions)
            keys = keys_in(templates, contexts, searcher.scorer.tokens)
            found.append(model.features_of(keys, actions))
        return found
