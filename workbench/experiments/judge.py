"""Scoring variants on trees of the training data that they were not trained on."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from workbench.corpora.corpus import Corpus
from workbench.corpora.folds import make_folds
from workbench.corpora.parts import Parts
from workbench.experiments.design import Design
from workbench.experiments.experiment import Experiment
from workbench.experiments.running import Resources
from workbench.learning.context import unwatched
from workbench.models.prediction import Predictor
from workbench.models.trained import train_timed
from workbench.problems import WorkbenchError, silenced
from workbench.scoring.percentages import percentage
from workbench.tasks.registry import task_of
from workbench.trees.heads import HeadRules
from workbench.variants.variant import Variant

_HELD_OUT = 2500  # trees in a fold; with too few for that, every training tree is held out in turn
_LARGE_FOLDS = 2  # that are used, and each scored in thirds
_INNER_FOLDS = 5
LEAST_GAIN = 0.03  # of F1 or LAS
_LEAST_ERRORS = 0.7  # standard errors by which a change must gain

ScoreCounts = NDArray[np.int64]  # [sentences, 2] the numerator and denominator of the score


def score_of(counts: ScoreCounts) -> float:
    return percentage(*counts.sum(axis=0).tolist())


def _gain(counts: ScoreCounts, rival: ScoreCounts) -> tuple[float, float]:
    """The gain so far comes with its standard error, by the delta method."""
    rival = rival[: len(counts)]
    residuals = (counts - rival) @ np.array([100, -score_of(rival)])
    error = residuals.std() * len(counts) ** 0.5 / max(rival[:, 1].sum(), 1)
    return score_of(counts) - score_of(rival), float(error)


class Judge:
    def __init__(
        self,
        trees: Corpus,
        start: Variant,
        experiment: Experiment,
        heads: HeadRules,
        jobs: int | None,
    ) -> None:
        if len(trees) < 2 * _INNER_FOLDS:
            raise WorkbenchError(f"{trees.name}: too few training trees to hold some out")
        is_large = len(trees) >= 3 * _HELD_OUT
        count = max(_INNER_FOLDS, len(trees) // _HELD_OUT) if is_large else _INNER_FOLDS
        folds, self.rule = make_folds(trees, count, experiment.seed)
        self._portions = 3 if is_large else 1  # of a fold
        if is_large:
            folds = folds[:_LARGE_FOLDS]
            self.rule = f"{_LARGE_FOLDS} of {self.rule}"
        task = task_of(trees.structure, start.structure)
        self.metric = task.metric_of(start)
        with silenced():  # the final report gives the notices about scoring
            self._scorer = task.scorer_of_variants(trees, [start], experiment, heads)
        parts = Parts(trees, trees, folds=folds)
        self._design = Design(parts, experiment, heads, self._scorer, Resources(jobs))

    def counts(self, variant: Variant) -> ScoreCounts:
        with silenced():
            return np.concatenate(list(self._scored_portions(variant)))

    def counts_if_better(self, variant: Variant, rival: ScoreCounts) -> ScoreCounts | None:
        """Most changes gain nothing, so one is dropped as soon as it is unlikely to end ahead."""
        counts = rival[:0]
        with silenced():
            for portion in self._scored_portions(variant):
                counts = np.concatenate([counts, portion])
                gain, error = _gain(counts, rival)
                share = len(counts) / len(rival)
                if gain + error * (1 - share) < LEAST_GAIN:
                    return None
        return counts if gain >= _LEAST_ERRORS * error else None

    def _scored_portions(self, variant: Variant) -> Iterator[ScoreCounts]:
        design = self._design
        step = self._portions
        for job, positions in zip(design.jobs(variant), design.positions, strict=True):
            trained, _ = train_timed(variant, job.training.data, job.search.jobs, unwatched, "")
            predictor = Predictor(trained, job.search)
            for first in range(min(step, len(positions))):
                trees = [found.tree for found in predictor.predict(job.sentences[first::step])]
                yield np.array(
                    self._scorer.right_and_scored(positions[first::step], trees, variant.merges)
                )
