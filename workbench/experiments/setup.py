"""From an experiment to the variants, trees and head rules that it names."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.loading import read_corpus
from workbench.corpora.parts import Parts, cross_validation, treebank_parts
from workbench.experiments.experiment import Experiment
from workbench.experiments.plans import LADDER, cumulative, expand_grid, leave_one_out
from workbench.formats.dialects import dialect_named, names_a_file
from workbench.formats.head_rules import read_head_rules
from workbench.models.registry import dependency_kinds
from workbench.models.trained import check_suited
from workbench.models.variant import Variant
from workbench.models.variant_strings import parse_variant, read_own_options
from workbench.problems import UsageError
from workbench.scoring.brackets.full_trees import Wanted
from workbench.scoring.brackets.parseval import Scorer
from workbench.scoring.dependencies.conventions import arc_scorer, refuse_ud
from workbench.scoring.dependencies.scorer import ArcScorer
from workbench.trees.heads import HeadRules


def self_contained(experiment: Experiment) -> Experiment:
    """With the splits, head rules and dialect themselves in place of their files."""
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
    experiment: Experiment, parts: Parts, variants: Sequence[Variant], heads: HeadRules
) -> Scorer | ArcScorer:
    """Where any row has only dependencies, those are what all the rows are compared by."""
    refuse_ud(parts.test, experiment)
    for variant in variants:
        check_suited(variant, parts.train)
    if not parts.test.has_arcs and not any(variant.kind.gives_arcs for variant in variants):
        scored_heads = heads if experiment.dependencies else None
        restored = {
            wrapper.restores
            for variant in variants
            for single in variant.singles
            for wrapper in single.wrappers
        }
        wanted = Wanted(
            experiment.functions or "functions" in restored, experiment.empty or "empty" in restored
        )
        return Scorer(parts.test, experiment.max_length, heads=scored_heads, wanted=wanted)
    if merging := next((variant for variant in variants if variant.merges), None):
        raise UsageError(
            f"'{merging.name}' merges labels, so its relations cannot be set beside a dependency "
            "parser's; give it a table of its own, with --dependencies"
        )
    return arc_scorer(parts.test, experiment.max_length, experiment, heads)


def variants_of(experiment: Experiment, for_arcs: bool = False) -> list[Variant]:
    """The named variants, and those of each plan; with none of either, a few usual ones."""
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
    return variants or [
        parse_variant(name) for name in (dependency_kinds() if for_arcs else LADDER)
    ]


def parts_of(experiment: Experiment) -> Parts:
    """With no trees named, those of the bundled sample."""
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
