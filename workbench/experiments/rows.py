"""From the outcomes of a variant's jobs to its row of the table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import mean, stdev
from typing import Any

from workbench.experiments.design import CURVE_DIVISORS, MAIN, Condition, Design
from workbench.experiments.jobs import SYMBOLS_MADE_BY, Job, Outcome, Parsed
from workbench.experiments.keeper import Keeper
from workbench.formats.text import Place
from workbench.problems import counted, notice
from workbench.scoring.metrics import Metric
from workbench.scoring.scorer import Score, Scorer
from workbench.tasks.comparison import System
from workbench.tasks.task import Task
from workbench.variants.variant import Variant

RowJobs = Mapping[Condition, Sequence[Job]]  # one row's jobs, by fold


@dataclass(frozen=True)
class Rows:
    design: Design
    task: Task
    scorer: Scorer
    outcomes: Mapping[str, Outcome]
    keeper: Keeper

    def system(self, variant: Variant, plan: RowJobs) -> System:
        scores = {condition: self._score(variant, jobs) for condition, jobs in plan.items()}
        parsed = self._parsed(plan[MAIN])
        places = [entry.place for entry in self.design.entries(plan[MAIN][0].training.data)]
        places = places or [self.scorer.corpus.places[index] for index in self.scorer.chosen]
        _report_notes(variant, parsed.notes, places)
        seconds = max(parsed.seconds, 1e-6)
        details = {
            "variant": variant.canonical,
            **_of_training([self.outcomes[job.key] for job in plan[MAIN]]),
            "sentences_per_second": len(self.scorer.chosen) / seconds,
            **self.task.row_details(self.scorer, scores[MAIN], variant, seconds),
            **self._of_repetitions(self.task.metric_of(variant), scores),
        }
        if added := variant.added_trees:
            details["added_trees"] = len(self.design.added(added.path))
            details["seen_in_training"] = len(self.design.seen_in_training(added))
        return System(variant.name, scores[MAIN], details)

    def _parsed(self, jobs: Sequence[Job]) -> Parsed:
        return self.design.pooled([self.outcomes[job.key] for job in jobs])

    def _score(self, variant: Variant, jobs: Sequence[Job]) -> Score:
        def scored() -> Score:
            trees = self._parsed(jobs).trees
            if raw_text := self.design.raw_text:
                return raw_text.score(self.design.entries(jobs[0].training.data), trees)
            return self.scorer.score(trees, variant.merges)

        return self.keeper.get(tuple(job.key for job in jobs), scored, self.scorer)

    def _of_repetitions(self, metric: Metric, scores: Mapping[Condition, Score]) -> dict[str, Any]:
        """A row may be repeated over folds, seeds, and sizes of the training data."""
        details: dict[str, Any] = {}
        folds = self.design.positions
        if len(folds) > 1:
            of_folds = [scores[MAIN].of_sentences(fold) for fold in folds if fold]
            details["folds"] = _spread(metric, of_folds)
        by_seed = [score for condition, score in scores.items() if condition.divisor == 1]
        if len(by_seed) > 1:
            details["seeds"] = _spread(metric, by_seed)
        if Condition(CURVE_DIVISORS[0]) in scores:
            details["learning_curve"] = [
                {
                    "trees": round(
                        mean(
                            len(self.design.own_trees(fold, divisor)) for fold in range(len(folds))
                        )
                    ),
                    "f1": scores[Condition(divisor)].summary.get("f1"),
                    "score": scores[Condition(divisor)].summary[metric.key],
                }
                for divisor in CURVE_DIVISORS
            ]
        return details


def _of_training(by_fold: Sequence[Outcome]) -> dict[str, Any]:
    """Each figure is the mean over the folds."""

    def average(key: str) -> float:
        return mean(outcome.sizes[key] for outcome in by_fold if key in outcome.sizes)

    keys = by_fold[0].sizes
    details: dict[str, Any] = {
        key: round(average(key)) if key in keys else None for key in ("symbols", "rules")
    }
    details |= {key: average(key) for key in keys if key == "epochs" or key.startswith("held_out_")}
    if of_splits := [key for key in keys if key.startswith(SYMBOLS_MADE_BY)]:
        details["symbols_made"] = {
            key.removeprefix(SYMBOLS_MADE_BY): round(average(key)) for key in of_splits
        }
    details["training_seconds"] = mean(outcome.training_seconds for outcome in by_fold)
    return details


def _report_notes(variant: Variant, notes: list[str | None], places: Sequence[Place]) -> None:
    for note, count in Counter(filter(None, notes)).most_common(3):
        first = places[notes.index(note)]
        notice(f"{variant.name}: for {counted(count, 'sentence')}, first at {first}, {note}")


def _spread(metric: Metric, repetitions: Sequence[Score]) -> dict[str, Any]:
    scores = [each.summary[metric.key] for each in repetitions]
    deviation = stdev(scores) if len(scores) > 1 else 0.0
    extremes = {"min": min(scores), "max": max(scores)}
    return {metric.key: scores, "mean": mean(scores), "sd": deviation, **extremes}
