"""From an experiment to the variants, trees and head rules that it names."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.loading import read_corpus
from workbench.corpora.parts import Parts, cross_validation, treebank_parts
from workbench.experiments.experiment import Experiment
from workbench.experiments.keeper import Keeper
from workbench.formats.dialects import dialect_named, names_a_file
from workbench.formats.head_rules import read_head_rules
from workbench.problems import UsageError
from workbench.scoring.scorer import Scorer
from workbench.tasks.registry import task_of
from workbench.tasks.task import Task
from workbench.trees.heads import HeadRules
from workbench.variants.plans import LADDER, cumulative, expand_grid, leave_one_out
from workbench.variants.strings import parse_variant, read_own_options
from workbench.variants.variant import Variant


def self_contained(experiment: Experiment) -> Experiment:
    """The splits, head rules and dialect take the place of their files' names."""
    own = read_own_options([*experiment.splits, *experiment.features])
    if taken := sorted(own.keys() & experiment.own.keys()):
        raise UsageError(f"the item '{taken[0]}' is defined twice")
    if rules := read_head_rules(experiment.heads):
        experiment = replace(experiment, heads="", head_rules=rules.text)
    if names_a_file(experiment.dialect):
        text = dialect_named(experiment.dialect).text
        experiment = replace(experiment, dialect="", dialect_text=text)
    return replace(experiment, splits=(), features=(), own={**experiment.own, **own})


def head_rules_of(experiment: Experiment, train: Corpus) -> HeadRules:
    given = HeadRules(experiment.head_rules, "the head rules") if experiment.head_rules else None
    return head_rules_for(train, given)


def scorer_of(
    experiment: Experiment,
    parts: Parts,
    variants: Sequence[Variant],
    heads: HeadRules,
    keeper: Keeper,
) -> tuple[Task, Scorer]:
    task = task_of(parts.test.structure, *(variant.structure for variant in variants))
    # What is scored depends on what the rows' models give, and not on how they find it.
    outputs = frozenset((*variant.parts, bool(variant.merges)) for variant in variants)
    build = partial(task.scorer_of_variants, parts.test, variants, experiment, heads)
    return task, keeper.get(("scorer", outputs), build, parts, heads)


def variants_of(experiment: Experiment, usual: Sequence[str] = LADDER) -> list[Variant]:
    """The named variants, and those of each plan; with none of either, the usual ones."""
    own = experiment.own
    variants = [parse_variant(name, own) for name in experiment.variants]
    planned = []
    if experiment.grid:
        planned += [parse_variant(point, own) for point in expand_grid(experiment.grid)]
    if experiment.cumulative:
        planned += cumulative(experiment.cumulative, own)
    if experiment.leave_one_out:
        planned += leave_one_out(experiment.leave_one_out, own)
    for variant in planned:
        if all(
            (variant.name, variant.canonical) != (each.name, each.canonical) for each in variants
        ):
            variants.append(variant)
    return variants or list(map(parse_variant, usual))


def parts_of(experiment: Experiment) -> Parts:
    """An experiment that names no trees uses the bundled sample."""
    treebank = experiment.treebank or None
    train = experiment.train
    test = experiment.test
    if experiment.folds:
        if test or experiment.on or (train and treebank):
            raise UsageError(
                "--folds makes its own test parts: give either a TREEBANK or --train, and leave "
                "out --test and --on"
            )
        return cross_validation(
            treebank, train, experiment.folds, experiment, experiment.without_test
        )
    if experiment.without_test:
        raise UsageError("--without-test is for --folds; otherwise only --on test reads that part")
    if not train and not test:
        return treebank_parts(treebank, experiment.on, experiment)
    if not (train and test) or treebank or experiment.on:
        raise UsageError("give either a TREEBANK (with --on, if wanted), or --train and --test")
    return Parts(read_corpus(train, experiment), read_corpus(test, experiment))
