"""Training, parsing, scoring and comparing several variants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from workbench.corpora.parts import Parts
from workbench.experiments.design import MAIN, Design, added_corpus
from workbench.experiments.experiment import Experiment
from workbench.experiments.jobs import SYMBOLS_MADE_BY, Outcome, Training
from workbench.experiments.rows import RowJobs, Rows
from workbench.experiments.running import Resources, finished_outcomes, run_jobs
from workbench.experiments.setup import head_rules_of, scorer_of
from workbench.models.trained import suited_to
from workbench.models.training_data import Provenance
from workbench.models.wrappers.arcs.phrases import grammar_nodes
from workbench.problems import WorkbenchError, counted, notice
from workbench.scoring.scorer import Scorer
from workbench.tasks.comparison import Comparison
from workbench.trees.collector import collector_paused
from workbench.trees.dependencies import lacks_its_text
from workbench.variants.idle_settings import report_idle_settings
from workbench.variants.plans import LADDER
from workbench.variants.variant import Variant

_SHORT = 4  # tokens
_A_FEW = 3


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
            "from_text": self.experiment.from_text,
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
    keeper = resources.keeper

    def adapted(variant: Variant) -> Variant:
        trees = chain(parts.train.trees, parts.test.trees)
        if added := variant.added_trees:
            trees = chain(trees, added_corpus(added.path, parts, experiment, keeper).trees)
        return suited_to(parts.train, variant).with_merges_for(trees)

    variants = list(map(adapted, variants))
    last_by_fold = list(map(adapted, last_by_fold))
    heads = keeper.get(
        ("heads", experiment.head_rules), lambda: head_rules_of(experiment, parts.train), parts
    )
    task, scorer = scorer_of(experiment, parts, variants, heads, keeper)
    slices = keeper.get(
        ("slices", experiment.by), lambda: scorer.slices(experiment.by, heads), scorer
    )
    design = Design(parts, experiment, heads, scorer, resources)
    seen = design.seen_in_training()
    keeper.get("leak", lambda: _report_leak(seen, scorer), scorer)
    for added in dict.fromkeys(variant.added_trees for variant in variants):
        if added and (more := sorted({*design.seen_in_training(added)}.difference(seen))):
            _report_leak(more, scorer, added.path)
    if experiment.seeds > 1 and not any(variant.is_iterative for variant in variants):
        notice("none of these models depends on a seed, so --seeds repeats nothing here")

    plans = [
        {condition: design.jobs(variant, condition) for condition in design.conditions(variant)}
        for variant in variants
    ]
    if last_by_fold:
        plans[-1][MAIN] = [design.job(variant, fold) for fold, variant in enumerate(last_by_fold)]
    jobs = [job for plan in plans for of_folds in plan.values() for job in of_folds]
    outcomes = finished_outcomes(jobs, resources)
    waiting = [job for job in jobs if job.key not in outcomes]
    if not (parts.is_sample and all(each.name in LADDER for each in variants)):
        nodes = grammar_nodes(design.data(0), variants)
        doubtful = [
            variant.without(*_busy_splits(plan, outcomes))
            for variant, plan in zip(variants, plans, strict=True)
        ]
        report_idle_settings(doubtful, nodes, parts.train, experiment.dependencies)
    outcomes |= run_jobs(waiting, resources)

    with collector_paused():
        rows = Rows(design, task, scorer, outcomes, keeper)
        systems = list(map(rows.system, variants, plans))
    return Ablation(
        experiment,
        parts,
        design.data(None).provenance,
        Comparison(task, scorer, systems, experiment.seed, slices),
        seen_in_training=len(seen),
        trainings=[[job.training for job in plan[MAIN]] for plan in plans],
        folds=design.positions,
    )


def _busy_splits(plan: RowJobs, outcomes: Mapping[str, Outcome]) -> list[str]:
    """A user's split that has made symbols is not idle, and its pattern need not run again."""
    job = plan[MAIN][0]
    sizes = outcomes[job.key].sizes if job.key in outcomes else {}
    return [name for name in job.training.variant.own if sizes.get(SYMBOLS_MADE_BY + name)]


def _refuse_missing_text(parts: Parts, experiment: Experiment) -> None:
    for corpus in (parts.train, parts.test):
        if not experiment.gold_tags and all(map(lacks_its_text, corpus.trees)):
            raise WorkbenchError(
                f"{corpus.name}: every word is _, so a parser has nothing to go by; add the text, "
                "or parse from the tags with --gold-tags"
            )


def _report_leak(seen: Sequence[int], scorer: Scorer, source: str = "training") -> None:
    """Headings and other short sentences recur in any treebank, so it takes more of those."""
    long = [position for position in seen if len(scorer.trees[position].leaves()) > _SHORT]
    scored = len(scorer.chosen)
    if len(long) > max(_A_FEW, scored / 200) or len(seen) > scored / 10:
        example = scorer.corpus.places[scorer.chosen[(long or seen)[0]]]
        notice(
            f"{source} has {len(seen):,} of the {counted(scored, 'scored sentence')} too, such as "
            f"{example}, which raises the scores; `workbench stats --check` lists them"
        )
