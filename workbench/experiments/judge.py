"""Scoring variants on trees of the training data that they were not trained on."""

from collections.abc import Iterator

from workbench.corpora.corpus import Corpus
from workbench.corpora.folds import make_folds
from workbench.corpora.parts import Parts
from workbench.experiments.design import Design
from workbench.experiments.experiment import Experiment
from workbench.models.prediction import Predictor
from workbench.models.trained import train
from workbench.models.variant import Variant
from workbench.problems import WorkbenchError, silenced
from workbench.scoring.percentages import percentage
from workbench.trees.heads import HeadRules

_HELD_OUT = 2500  # trees; with too few for that, every training tree is held out in turn
_INNER_FOLDS = 5
_HOPELESS = -0.7  # a change that is this far behind after a third of the sentences is dropped

Portions = list[tuple[int, int]]  # the numerator and denominator of F1, for each portion


def f1_of(portions: Portions) -> float:
    return percentage(sum(right for right, _ in portions), sum(all_ for _, all_ in portions))


class Judge:
    def __init__(
        self, trees: Corpus, experiment: Experiment, heads: HeadRules, jobs: int | None
    ) -> None:
        if len(trees) < 2 * _INNER_FOLDS:
            raise WorkbenchError(f"{trees.name}: too few training trees to hold some out")
        is_large = len(trees) >= 3 * _HELD_OUT
        count = max(_INNER_FOLDS, len(trees) // _HELD_OUT) if is_large else _INNER_FOLDS
        folds, self.rule = make_folds(trees, count, experiment.seed)
        if is_large:
            parts = Parts(trees.without(folds[0]), trees.subset(folds[0]))
            self.rule = f"one of {self.rule}"
        else:
            parts = Parts(trees, trees, folds=folds)
        with silenced():  # the final report gives the notices about scoring
            self._design = Design(parts, experiment, heads, jobs)

    def portions(self, variant: Variant, rival: Portions | None = None) -> Portions | None:
        """None as soon as the rival is far ahead."""
        found: Portions = []
        with silenced():
            for portion in self._scored_portions(variant):
                found.append(portion)
                is_telling = rival and 3 * len(found) >= len(rival)
                if rival and is_telling and f1_of(found) - f1_of(rival[: len(found)]) < _HOPELESS:
                    return None
        return found

    def _scored_portions(self, variant: Variant) -> Iterator[tuple[int, int]]:
        """A portion is a fold, or a third of the only one."""
        design = self._design
        step = 3 if len(design.positions) == 1 else 1
        for job, positions in zip(design.jobs(variant), design.positions, strict=True):
            predictor = Predictor(train(variant, job.training.data, job.search.jobs), job.search)
            for first in range(step):
                trees = [found.tree for found in predictor.predict(job.sentences[first::step])]
                yield design.scorer.f1_counts(positions[first::step], trees, variant.merges)
