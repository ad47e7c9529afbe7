"""Training, parsing and scoring each of several variants on one split."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.models.kinds import TrainingData
from workbench.models.model import Progress, Provenance, Search, Sentence, unwatched
from workbench.models.parsing import Parser, Resources
from workbench.problems import counted, notice
from workbench.scoring.comparison import Comparison, System
from workbench.scoring.parseval import Scorer
from workbench.transforms.variant import Variant
from workbench.trees.heads import HeadRules, collins_rules
from workbench.trees.splits import Split


@dataclass(frozen=True)
class Settings:
    max_length: int | None = 40
    gold_tags: bool = False
    exact: bool = False
    dependencies: bool = False
    seed: int = 0
    heads: HeadRules = field(default_factory=collins_rules)
    resources: Resources = field(default_factory=Resources)


@dataclass(frozen=True)
class Ablation:
    split: Split
    training: Provenance
    settings: Settings
    variants: Sequence[Variant]
    comparison: Comparison

    def to_json(self) -> dict[str, Any]:
        return {
            "train": {"name": self.split.train.name, **self.training._asdict()},
            "test": {"name": self.split.test.name, "trees": len(self.split.test)},
            "split_rule": self.split.rule,
            "demonstration": self.split.is_sample,
            "gold_tags": self.settings.gold_tags,
            "exact": self.settings.exact,
            **self.comparison.to_json(),
        }


def ablate(
    split: Split,
    variants: Sequence[Variant],
    settings: Settings,
    progress: Progress = unwatched,
) -> Ablation:
    data = TrainingData(split.train, settings.heads)
    heads = settings.heads if settings.dependencies else None
    scorer = Scorer(split.test, settings.max_length, merges=_all_merges(variants), heads=heads)
    systems = []
    for done, variant in enumerate(variants):

        def report(stage: str, share: float, done: int = done) -> None:
            progress(stage, (done + share) / len(variants))

        systems.append(run_variant(variant, data, scorer, settings, report))
    comparison = Comparison(scorer, systems, settings.seed)
    return Ablation(split, data.provenance, settings, variants, comparison)


def _all_merges(variants: Sequence[Variant]) -> dict[str, str]:
    """Labels that any variant merges are one label for all, or their scores would not compare."""
    merged: dict[str, str] = {}
    for old, new in (pair for variant in variants for pair in variant.merges.items()):
        old, new = merged.get(old, old), merged.get(new, new)
        merged = {label: new if target == old else target for label, target in merged.items()}
        merged[old] = new
    if merged:
        notice("every variant is scored with the merged labels as one; the signature lists them")
    return merged


def run_variant(
    variant: Variant, data: TrainingData, scorer: Scorer, settings: Settings, progress: Progress
) -> System:
    progress(f"{variant.name}: training", 0)
    started = time.process_time()
    model = data.train(
        variant,
        settings.resources.jobs,
        lambda stage, share: progress(f"{variant.name}: {stage}", share / 2),
    )
    parser = Parser(model, settings.resources, Search(exact=settings.exact))
    training_seconds = time.process_time() - started

    sentences = [Sentence.of_tree(gold.tree, settings.gold_tags) for gold in scorer.gold]
    list(parser.parse(sentences[:1]))  # loading or compiling the kernel is not parsing
    started, parses = time.process_time(), []
    for parse in parser.parse(sentences):
        parses.append(parse)
        progress(f"{variant.name}: parsing", (1 + len(parses) / len(sentences)) / 2)
    parsing_seconds = time.process_time() - started

    if failed := [index for index, parse in enumerate(parses) if parse.failure]:
        notice(
            f"{variant.name}: {counted(len(failed), 'sentence')} got a fallback tree, the first at "
            f"{scorer.corpus.places[scorer.chosen[failed[0]]]}: {parses[failed[0]].failure}"
        )
    for remark, count in Counter(parse.remark for parse in parses if parse.remark).items():
        notice(f"{variant.name}: for {counted(count, 'sentence')}, {remark}")
    sizes = model.sizes()
    details = {
        "variant": variant.canonical,
        "symbols": sizes["symbols"],
        "rules": sizes["rules"],
        "training_seconds": training_seconds,
        "sentences_per_second": len(sentences) / max(parsing_seconds, 1e-6),
    }
    return System(variant.name, scorer.score([parse.tree for parse in parses]), details)
