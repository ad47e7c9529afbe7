"""Training, parsing and scoring each of several variants: on one split or on folds, and again
with less data or other seeds."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import mean, stdev
from typing import Any, NamedTuple

from workbench.experiments.jobs import Job, Outcome, OutcomeStore, Parsed, Runner, run_here
from workbench.models.kinds import TrainingData
from workbench.models.model import Progress, Provenance, Sentence, unwatched
from workbench.models.parsing import Resources
from workbench.problems import counted, notice
from workbench.scoring.brackets import percentage
from workbench.scoring.comparison import Comparison, System
from workbench.scoring.parseval import Score, Scorer
from workbench.transforms.idle import report_idle_settings
from workbench.transforms.plans import LADDER
from workbench.transforms.variant import Variant, parse_variant
from workbench.trees.folds import shuffled
from workbench.trees.heads import HeadRules, collins_rules
from workbench.trees.splits import Split

CURVE_DIVISORS = (16, 8, 4, 2, 1)
_SHORT = 4  # tokens
_A_FEW = 3


@dataclass(frozen=True)
class Settings:
    max_length: int | None = 40
    gold_tags: bool = False
    exact: bool = False
    dependencies: bool = False
    seed: int = 0
    heads: HeadRules = field(default_factory=collins_rules)
    resources: Resources = field(default_factory=Resources)
    learning_curve: bool = False
    seeds: int = 1


@dataclass(frozen=True)
class Ablation:
    split: Split
    training: Provenance
    settings: Settings
    comparison: Comparison
    seen_in_training: int  # scored sentences whose words are a training tree's

    def to_json(self) -> dict[str, Any]:
        return {
            "train": {"name": self.split.train.name, **self.training._asdict()},
            "test": {"name": self.split.test.name, "trees": len(self.split.test)},
            "seen_in_training": self.seen_in_training,
            "split_rule": self.split.rule,
            "demonstration": self.split.is_sample,
            "gold_tags": self.settings.gold_tags,
            "exact_search": self.settings.exact,
            **self.comparison.to_json(),
        }


class Condition(NamedTuple):
    divisor: int = 1  # of the training trees
    seed: int = 0  # added to the variant's own


class Design:
    """The jobs that a variant comes to under a condition, one for each fold."""

    def __init__(self, split: Split, scorer: Scorer, settings: Settings) -> None:
        self._split, self._settings, self.scorer = split, settings, scorer
        self._data: dict[tuple[int, int], TrainingData] = {}
        position = {index: place for place, index in enumerate(scorer.chosen)}
        folds = split.folds or [scorer.chosen]
        self.positions = [
            [position[index] for index in fold if index in position] for fold in folds
        ]
        self._sentences = [
            [Sentence.of_tree(scorer.trees[place], settings.gold_tags) for place in fold]
            for fold in self.positions
        ]

    def conditions(self, variant: Variant) -> list[Condition]:
        """The first is the one that the main table shows."""
        seeds = range(self._settings.seeds if variant.kind == "latent" else 1)
        smaller = CURVE_DIVISORS[:-1] if self._settings.learning_curve else ()
        return [*(Condition(1, seed) for seed in seeds), *map(Condition, smaller)]

    def data(self, fold: int, divisor: int) -> TrainingData:
        """A smaller share's trees are among those of every larger one."""
        if (fold, divisor) not in self._data:
            train, held_out = (
                self._split.train,
                set(self._split.folds[fold] if self._split.folds else ()),
            )
            order = [
                index
                for index in shuffled(len(train), self._settings.seed)
                if index not in held_out
            ]
            chosen = sorted(order[: -(-len(order) // divisor)])
            self._data[fold, divisor] = TrainingData(train.subset(chosen), self._settings.heads)
        return self._data[fold, divisor]

    def jobs(self, variant: Variant, condition: Condition) -> list[Job]:
        if condition.seed:
            seed = f"seed={variant['seed'] + condition.seed}"
            variant = replace(
                parse_variant(f"{variant.canonical},{seed}", variant.own),
                name=f"{variant.name},{seed}",
            )
        exact, resources = self._settings.exact, self._settings.resources
        return [
            Job(variant, self.data(fold, condition.divisor), sentences, exact, resources)
            for fold, sentences in enumerate(self._sentences)
        ]

    def seen_in_training(self) -> list[int]:
        """The positions of the scored sentences that their fold's training trees have too."""
        seen = []
        for fold, positions in enumerate(self.positions):
            known = {tuple(tree.words()) for tree in self.data(fold, 1).trees}
            pairs = zip(positions, self._sentences[fold], strict=True)
            seen += [position for position, sentence in pairs if tuple(sentence.words) in known]
        return sorted(seen)

    def pooled(self, outcomes: Sequence[Outcome]) -> Parsed:
        """The folds' parses, back in the order of the corpus."""
        joined = Parsed.joined([outcome.parsed for outcome in outcomes])
        places = [place for fold in self.positions for place in fold]
        order = sorted(range(len(places)), key=places.__getitem__)
        return Parsed(
            [joined.trees[i] for i in order], [joined.notes[i] for i in order], joined.seconds
        )


def ablate(
    split: Split,
    variants: Sequence[Variant],
    settings: Settings,
    progress: Progress = unwatched,
    runner: Runner = run_here,
    store: OutcomeStore | None = None,
    of_fold: Mapping[str, Sequence[Variant]] | None = None,
) -> Ablation:
    """`of_fold` gives, by name, the variants that are another one in each fold."""
    heads = settings.heads if settings.dependencies else None
    scorer = Scorer(split.test, settings.max_length, heads=heads)
    design = Design(split, scorer, settings)
    seen = design.seen_in_training()
    _report_leak(seen, scorer)
    if not split.is_sample or any(variant.name not in LADDER for variant in variants):
        report_idle_settings(variants, settings.heads, split.train.trees, settings.dependencies)
    if settings.seeds > 1 and all(variant.kind != "latent" for variant in variants):
        notice("only latent grammars depend on a seed, so --seeds repeats nothing here")
    plans = [
        {each: design.jobs(variant, each) for each in design.conditions(variant)}
        for variant in variants
    ]
    for variant, plan in zip(variants, plans, strict=True):
        for fold, own in enumerate((of_fold or {}).get(variant.name, ())):
            plan[Condition()][fold] = replace(plan[Condition()][fold], variant=own)
    outcomes = _run(
        [job for plan in plans for jobs in plan.values() for job in jobs], runner, store, progress
    )
    systems = [
        _system(
            variant,
            {each: [outcomes[job.key] for job in jobs] for each, jobs in plan.items()},
            design,
        )
        for variant, plan in zip(variants, plans, strict=True)
    ]
    training = (
        TrainingData(split.train, settings.heads) if split.folds else design.data(0, 1)
    ).provenance
    comparison = Comparison(scorer, systems, settings.seed)
    return Ablation(split, training, settings, comparison, len(seen))


def _run(
    jobs: list[Job], runner: Runner, store: OutcomeStore | None, progress: Progress
) -> dict[str, Outcome]:
    distinct = {job.key: job for job in reversed(jobs)}
    outcomes = {key: found for key, job in distinct.items() if store and (found := store.load(job))}
    if outcomes:
        notice(
            f"{len(outcomes)} of {counted(len(distinct), 'job')} had finished before, and are kept"
        )
    waiting = [job for job in jobs if distinct[job.key] is job and job.key not in outcomes]
    for job, outcome in runner(waiting, progress):
        outcomes[job.key] = outcome
        if store:
            store.save(job, outcome)
    return outcomes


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


def _system(variant: Variant, outcomes: dict[Condition, list[Outcome]], design: Design) -> System:
    scorer, main = design.scorer, outcomes[Condition()]
    parsed = design.pooled(main)
    for note, count in Counter(filter(None, parsed.notes)).most_common(3):
        first = scorer.corpus.places[scorer.chosen[parsed.notes.index(note)]]
        notice(f"{variant.name}: for {counted(count, 'sentence')}, first at {first}, {note}")
    scores = {
        each: scorer.score(design.pooled(found).trees, variant.merges)
        for each, found in outcomes.items()
    }
    details: dict[str, Any] = {
        "variant": variant.canonical,
        **{size: round(mean(each.sizes[size] for each in main)) for size in ("symbols", "rules")},
        "training_seconds": mean(each.training_seconds for each in main),
        "sentences_per_second": len(parsed.trees) / max(parsed.seconds, 1e-6),
    }
    if len(main) > 1:
        details["folds"] = _spread(
            [_f1(scores[Condition()], fold) for fold in design.positions if fold]
        )
    if (
        len(seeded := [score.summary["f1"] for each, score in scores.items() if each.divisor == 1])
        > 1
    ):
        details["seeds"] = _spread(seeded)
    if Condition(CURVE_DIVISORS[0]) in scores:
        details["learning_curve"] = [
            {
                "trees": round(
                    mean(len(design.data(fold, divisor).trees) for fold in range(len(main)))
                )
            }
            | {"f1": scores[Condition(divisor)].summary["f1"]}
            for divisor in CURVE_DIVISORS
        ]
    return System(variant.name, scores[Condition()], details)


def _f1(score: Score, positions: list[int]) -> float:
    total = score.rows.iloc[positions].sum()
    return percentage(2 * total["matched"], total["gold"] + total["test"])


def _spread(f1: list[float]) -> dict[str, Any]:
    return {
        "f1": f1,
        "mean": mean(f1),
        "sd": stdev(f1) if len(f1) > 1 else 0.0,
        "min": min(f1),
        "max": max(f1),
    }
