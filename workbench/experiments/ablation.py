"""Training, parsing, scoring and comparing several variants."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import mean, stdev
from typing import Any

from workbench.corpora.parts import Parts
from workbench.experiments.design import CURVE_DIVISORS, MAIN, Condition, Design
from workbench.experiments.experiment import Experiment
from workbench.experiments.jobs import Job, Outcome, Training
from workbench.experiments.running import Resources, run_jobs
from workbench.experiments.setup import head_rules_of, scorer_of
from workbench.models.training_data import Provenance, TrainingData
from workbench.problems import WorkbenchError, counted, notice
from workbench.scoring.metrics import Metric
from workbench.scoring.scorer import Score, Scorer
from workbench.tasks.comparison import Comparison, System
from workbench.tasks.task import Task
from workbench.trees.collector import collector_paused
from workbench.trees.dependencies import lacks_its_text
from workbench.variants.idle_settings import report_idle_settings
from workbench.variants.plans import LADDER
from workbench.variants.variant import Variant

_SHORT = 4  # tokens
_A_FEW = 3

RowJobs = dict[Condition, list[Job]]  # one row's jobs, by fold


@dataclass(frozen=True)
class Ablation:
    experiment: Experiment
    parts: Parts
    training: Provenance
    comparison: Comparison
    seen_in_training: int  # scored sentences whose words are a training tree's
    trainings: list[list[Training]]  # those behind the main table, by row and fold
    folds: list[list[int]]  # where each fold's sentences are among those scored

    @property
    def variants(self) -> list[Variant]:
        rows = zip(self.trainings, self.comparison.results, strict=True)
        return [by_fold[0].variant.named(result["name"]) for by_fold, result in rows]

    def to_json(self) -> dict[str, Any]:
        return {
            "train": {"name": self.parts.train.name, **self.training._asdict()},
            "test": {"name": self.parts.test.name, "trees": len(self.parts.test)},
            "seen_in_training": self.seen_in_training,
            "split_rule": self.parts.rule,
            "demonstration": self.parts.is_sample,
            "gold_tags": self.experiment.gold_tags,
            "exact_search": self.experiment.exact,
            **self.comparison.to_json(),
        }


def ablate(
    experiment: Experiment,
    parts: Parts,
    variants: Sequence[Variant],
    resources: Resources,
    last_by_fold: Sequence[Variant] = (),
) -> Ablation:
    """`last_by_fold` gives the last row another variant in each fold."""
    _refuse_missing_text(parts, experiment)
    heads = head_rules_of(experiment, parts.train)
    task, scorer = scorer_of(experiment, parts, variants, heads)
    design = Design(parts, experiment, heads, scorer, resources.jobs, resources.device)
    seen = design.seen_in_training()
    _report_leak(seen, scorer)
    if not parts.is_sample or any(variant.name not in LADDER for variant in variants):
        report_idle_settings(variants, heads, parts.train, experiment.dependencies)
    if experiment.seeds > 1 and not any(variant.is_iterative for variant in variants):
        notice("none of these models depends on a seed, so --seeds repeats nothing here")

    plans = [
        {condition: design.jobs(variant, condition) for condition in design.conditions(variant)}
        for variant in variants
    ]
    if last_by_fold:
        plans[-1][MAIN] = [design.job(variant, fold) for fold, variant in enumerate(last_by_fold)]
    outcomes = run_jobs(
        [job for plan in plans for jobs in plan.values() for job in jobs], resources
    )

    with collector_paused():
        systems = [
            _system(variant, plan, outcomes, design, task, scorer)
            for variant, plan in zip(variants, plans, strict=True)
        ]
    comparison = Comparison(task, scorer, systems, experiment.seed)
    all_data = TrainingData(parts.train, heads) if parts.folds else design.data(0)
    return Ablation(
        experiment,
        parts,
        all_data.provenance,
        comparison,
        seen_in_training=len(seen),
        trainings=[[job.training for job in plan[MAIN]] for plan in plans],
        folds=design.positions,
    )


def _refuse_missing_text(parts: Parts, experiment: Experiment) -> None:
    for corpus in (parts.train, parts.test):
        if not experiment.gold_tags and all(map(lacks_its_text, corpus.trees)):
            raise WorkbenchError(
                f"{corpus.name}: every word is _, so a parser has nothing to go by; add the text, "
                "or parse from the tags with --gold-tags"
            )


def _report_leak(seen: Sequence[int], scorer: Scorer) -> None:
    """Headings and other short sentences recur in any treebank, so it takes more of those."""
    long = [position for position in seen if len(scorer.trees[position].leaves()) > _SHORT]
    scored = len(scorer.chosen)
    if len(long) > max(_A_FEW, scored / 200) or len(seen) > scored / 10:
        example = scorer.corpus.places[scorer.chosen[(long or seen)[0]]]
        notice(
            f"training has {len(seen):,} of the {counted(scored, 'scored sentence')} too, such as "
            f"{example}, which raises the scores; `workbench stats --check` lists them"
        )


def _system(
    variant: Variant,
    plan: RowJobs,
    outcomes: Mapping[str, Outcome],
    design: Design,
    task: Task,
    scorer: Scorer,
) -> System:
    parses = {
        condition: design.pooled([outcomes[job.key] for job in jobs])
        for condition, jobs in plan.items()
    }
    scores = {
        condition: scorer.score(each.trees, variant.merges) for condition, each in parses.items()
    }
    _report_notes(variant, parses[MAIN].notes, scorer)

    by_fold = [outcomes[job.key] for job in plan[MAIN]]
    details: dict[str, Any] = {"variant": variant.canonical}
    for size in ("symbols", "rules"):
        counts = [outcome.sizes[size] for outcome in by_fold if size in outcome.sizes]
        details[size] = round(mean(counts)) if counts else None
    for key in by_fold[0].sizes:
        if key == "epochs" or key.startswith("held_out_"):
            details[key] = mean(each.sizes[key] for each in by_fold if key in each.sizes)
    details["training_seconds"] = mean(outcome.training_seconds for outcome in by_fold)
    seconds = max(parses[MAIN].seconds, 1e-6)
    details["sentences_per_second"] = len(scorer.chosen) / seconds
    details |= task.row_details(scorer, scores[MAIN], variant, seconds)
    metric = task.metric_of(variant)
    if len(by_fold) > 1:
        of_folds = [_score_of(metric, scores[MAIN], fold) for fold in design.positions if fold]
        details["folds"] = _spread(metric, of_folds)
    by_seed = [
        score.summary[metric.key] for condition, score in scores.items() if condition.divisor == 1
    ]
    if len(by_seed) > 1:
        details["seeds"] = _spread(metric, by_seed)
    if Condition(CURVE_DIVISORS[0]) in scores:
        details["learning_curve"] = [
            {
                "trees": round(mean(len(job.training.data.trees) for job in plan[condition])),
                "f1": scores[condition].summary.get("f1"),
                "score": scores[condition].summary[metric.key],
            }
            for condition in map(Condition, CURVE_DIVISORS)
        ]
    return System(variant.name, scores[MAIN], details)


def _report_notes(variant: Variant, notes: list[str | None], scorer: Scorer) -> None:
    for note, count in Counter(filter(None, notes)).most_common(3):
        first = scorer.corpus.places[scorer.chosen[notes.index(note)]]
        notice(f"{variant.name}: for {counted(count, 'sentence')}, first at {first}, {note}")


def _score_of(metric: Metric, score: Score, positions: list[int]) -> float:
    total = score.rows.iloc[positions].sum()
    return float(metric.of_totals(*(total[name] for name in metric.counts)))


def _spread(metric: Metric, scores: list[float]) -> dict[str, Any]:
    deviation = stdev(scores) if len(scores) > 1 else 0.0
    extremes = {"min": min(scores), "max": max(scores)}
    return {metric.key: scores, "mean": mean(scores), "sd": deviation, **extremes}
