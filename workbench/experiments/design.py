"""The jobs that a variant comes to: one for each fold, size of training data and seed."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.folds import shuffled
from workbench.corpora.parts import Parts
from workbench.corpora.sentences import Entry
from workbench.experiments.experiment import Experiment
from workbench.experiments.jobs import Job, Outcome, Parsed, Training
from workbench.experiments.keeper import Keeper
from workbench.experiments.raw_text import RawText
from workbench.experiments.running import Resources
from workbench.models.added_trees import read_added, with_added
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData
from workbench.scoring.scorer import Scorer
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.variants.variant import AddedTrees, Variant

CURVE_DIVISORS = (16, 8, 4, 2, 1)


class Condition(NamedTuple):
    divisor: int = 1  # of the training trees
    seed: int = 0  # added to the variant's own


MAIN = Condition()  # the one that the main table shows


def added_corpus(path: str, parts: Parts, experiment: Experiment, keeper: Keeper) -> Corpus:
    found = experiment.found_at(path)
    return keeper.get(("added", found), partial(read_added, found, parts.train, experiment), parts)


class Design:
    def __init__(
        self,
        parts: Parts,
        experiment: Experiment,
        heads: HeadRules,
        scorer: Scorer,
        resources: Resources,
    ) -> None:
        self._parts = parts
        self._experiment = experiment
        self._heads = heads
        self._search = Search(
            exact=experiment.exact,
            jobs=resources.jobs,
            memory=experiment.memory,
            device=resources.device,
        )
        self._keeper = resources.keeper
        self.raw_text = RawText(scorer, parts, experiment) if experiment.from_text else None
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

    def data(
        self, fold: int | None, divisor: int = 1, added: AddedTrees | None = None
    ) -> TrainingData:
        """Without a fold, nothing is held out."""
        more = self.added(added.path) if added else None

        def prepared() -> TrainingData:
            corpus = self._parts.train.subset(self.own_trees(fold, divisor))
            if added and more is not None:
                corpus = with_added(corpus, more, added.weight)
            return TrainingData(corpus, self._heads)

        key = "data", fold if self._parts.folds else None, divisor, added
        return self._keeper.get(key, prepared, self._parts, self._heads, more)

    def own_trees(self, fold: int | None, divisor: int) -> list[int]:
        """A smaller share's trees are among those of every larger one."""
        count = len(self._parts.train)
        held_out = set(self._parts.folds[fold]) if self._parts.folds and fold is not None else ()
        order = shuffled(count, self._experiment.seed) if divisor > 1 else range(count)
        usable = [index for index in order if index not in held_out]
        return sorted(usable[: math.ceil(len(usable) / divisor)])

    def added(self, path: str) -> Corpus:
        return added_corpus(path, self._parts, self._experiment, self._keeper)

    def job(self, variant: Variant, fold: int, condition: Condition = MAIN) -> Job:
        if condition.seed:
            variant = variant.with_later_seed(condition.seed)
        data = self.data(fold, condition.divisor, variant.added_trees)
        training = Training(variant, data, self._search.device)
        sentences = [entry.sentence for entry in self.entries(data)] or self._sentences[fold]
        return Job(training, sentences, self._search)

    def entries(self, data: TrainingData) -> list[Entry]:
        """They are the sentences that are found in the raw text, if that is what is parsed."""
        if self.raw_text is None:
            return []
        return self._keeper.get(("entries", id(data)), partial(self.raw_text.entries, data), data)

    def jobs(self, variant: Variant, condition: Condition = MAIN) -> list[Job]:
        return [self.job(variant, fold, condition) for fold in range(len(self.positions))]

    def seen_in_training(self, added: AddedTrees | None = None) -> list[int]:
        """The positions of the scored sentences that their fold's training trees have too."""
        seen = []
        for fold, positions in enumerate(self.positions):
            known = self.data(fold, added=added).word_sequences
            pairs = zip(positions, self._sentences[fold], strict=True)
            seen += [position for position, sentence in pairs if tuple(sentence.words) in known]
        return sorted(seen)

    def pooled(self, outcomes: Sequence[Outcome]) -> Parsed:
        """The folds' parses, back in the order of the corpus."""
        joined = Parsed.joined([outcome.parsed for outcome in outcomes])
        if len(outcomes) == 1:
            return joined
        positions = [position for fold in self.positions for position in fold]
        order = sorted(range(len(positions)), key=positions.__getitem__)
        trees = [joined.trees[index] for index in order]
        notes = [joined.notes[index] for index in order]
        return Parsed(trees, notes, joined.seconds)
