"""The jobs that a variant comes to: one for each fold, size of training data and seed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from workbench.corpora.folds import shuffled
from workbench.corpora.parts import Parts
from workbench.experiments.experiment import Experiment
from workbench.experiments.jobs import Job, Outcome, Parsed, Training
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData
from workbench.scoring.scorer import Scorer
from workbench.trees.dependencies import BLANK
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.variants.variant import Variant

CURVE_DIVISORS = (16, 8, 4, 2, 1)


class Condition(NamedTuple):
    divisor: int = 1  # of the training trees
    seed: int = 0  # added to the variant's own


MAIN = Condition()  # the one that the main table shows


class Design:
    def __init__(
        self,
        parts: Parts,
        experiment: Experiment,
        heads: HeadRules,
        scorer: Scorer,
        jobs: int | None,
        device: str = "",
    ) -> None:
        self._parts = parts
        self._experiment = experiment
        self._heads = heads
        self._search = Search(
            exact=experiment.exact, jobs=jobs, memory=experiment.memory, device=device
        )
        self._data: dict[tuple[int, int], TrainingData] = {}
        position_of = {index: position for position, index in enumerate(scorer.chosen)}
        # For each fold, where its sentences are among those scored.
        self.positions = [
            [position_of[index] for index in fold if index in position_of]
            for fold in parts.folds or [scorer.chosen]
        ]
        self._sentences = [
            [Sentence.of_tree(scorer.trees[position], experiment.gold_tags) for position in fold]
            for fold in self.positions
        ]

    def conditions(self, variant: Variant) -> list[Condition]:
        seeds = self._experiment.seeds if variant.is_iterative else 1
        conditions = [Condition(seed=seed) for seed in range(seeds)]
        if self._experiment.learning_curve:
            conditions += [Condition(divisor) for divisor in CURVE_DIVISORS if divisor > 1]
        return conditions

    def data(self, fold: int, divisor: int = 1) -> TrainingData:
        """A smaller share's trees are among those of every larger one."""
        if (fold, divisor) not in self._data:
            train = self._parts.train
            held_out = set(self._parts.folds[fold]) if self._parts.folds else set()
            order = (
                shuffled(len(train), self._experiment.seed) if divisor > 1 else range(len(train))
            )
            usable = [index for index in order if index not in held_out]
            chosen = sorted(usable[: math.ceil(len(usable) / divisor)])
            self._data[fold, divisor] = TrainingData(train.subset(chosen), self._heads)
        return self._data[fold, divisor]

    def job(self, variant: Variant, fold: int, condition: Condition = MAIN) -> Job:
        if condition.seed:
            variant = variant.with_later_seed(condition.seed)
        training = Training(variant, self.data(fold, condition.divisor), self._search.device)
        return Job(training, self._sentences[fold], self._search)

    def jobs(self, variant: Variant, condition: Condition = MAIN) -> list[Job]:
        return [self.job(variant, fold, condition) for fold in range(len(self.positions))]

    def seen_in_training(self) -> list[int]:
        """The positions of the scored sentences that their fold's training trees have too."""
        seen = []
        for fold, positions in enumerate(self.positions):
            known = {tuple(tree.words()) for tree in self.data(fold).trees}
            known = {words for words in known if set(words) != {BLANK}}  # whose text is missing
            pairs = zip(positions, self._sentences[fold], strict=True)
            seen += [position for position, sentence in pairs if tuple(sentence.words) in known]
        return sorted(seen)

    def pooled(self, outcomes: Sequence[Outcome]) -> Parsed:
        """The folds' parses, back in the order of the corpus."""
        joined = Parsed.joined([outcome.parsed for outcome in outcomes])
        positions = [position for fold in self.positions for position in fold]
        order = sorted(range(len(positions)), key=positions.__getitem__)
        trees = [joined.trees[index] for index in order]
        notes = [joined.notes[index] for index in order]
        return Parsed(trees, notes, joined.seconds)
