"""Reporting settings that match nothing, which would pass for settings that do not help."""

from collections.abc import Sequence

from workbench.corpora.corpus import Corpus
from workbench.corpora.search import report_likely_slips
from workbench.corpora.unmatched import categories, report_absent, report_unmatched_head_rules
from workbench.problems import listed, notice
from workbench.transforms.annotations import MORPH
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import Option, OwnOptions
from workbench.transforms.own_options import merge_expressions
from workbench.transforms.transform import marks_some_node, needs_heads
from workbench.trees.expressions import searcher
from workbench.trees.heads import default_head_rules
from workbench.trees.tgrep.pattern import Pattern
from workbench.trees.tree import Tree, feature_names
from workbench.variants.variant import Variant


def report_idle_settings(
    variants: Sequence[Variant], nodes: Nodes, corpus: Corpus, scores_heads: bool = False
) -> None:
    """Each once, however many of the variants have it. The marks are kept for training."""
    trees = nodes.trees
    heads = nodes.heads
    variants = [single for variant in variants for single in variant.singles]
    grammars = [variant for variant in variants if variant.makes_a_grammar]
    _report_merges(grammars, trees)
    _report_function_tags(grammars, trees)
    _report_features(grammars, nodes)
    _report_annotations(grammars, nodes)
    if not corpus.structure.uses_head_rules:
        if heads.is_users and heads.text != default_head_rules().text:
            notice(f"{heads.name}: CoNLL files have their own heads, so training uses no rules")
        return
    report_unmatched_head_rules(heads, trees)
    may_use_heads = scores_heads or any(map(_may_use_heads, variants))
    if heads.is_users and heads.text != default_head_rules().text and not may_use_heads:
        notice(f"{heads.name}: nothing here uses head rules; binarize=head and head-tag do")


def report_unused_splits(own: OwnOptions, variants: Sequence[Variant]) -> None:
    unbundled = [name for name in own if not own[name].items]
    if unbundled and not any(variant.own for variant in variants):
        notice(
            f"no variant uses your own items; to try one, name it in --variant: {listed(list(own))}"
        )


def _may_use_heads(variant: Variant) -> bool:
    if variant.kind.uses_heads or variant.wrappers:
        return True
    if not variant.makes_a_grammar:
        return False
    return needs_heads(variant) or any(_markers(variant) - {"tag-parent"})


def _report_merges(variants: Sequence[Variant], trees: Sequence[Tree]) -> None:
    own = {name: item for each in variants for name, item in each.own.items()}
    merges = {name: item for name, item in own.items() if item.merges or merge_expressions(item)}
    present = categories(trees) if merges else set()
    for name, item in merges.items():
        idle = [
            text for text in merge_expressions(item) if not any(map(searcher(text[1:-1]), present))
        ]
        fitting = [searcher(text[1:-1]) for text in merge_expressions(item)]
        named = [label for label in item.merges if not any(fits(label) for fits in fitting)]
        report_absent(f"the merge '{name}'", [*named, *idle], present, "label or tag")


def _report_features(variants: Sequence[Variant], nodes: Nodes) -> None:
    settings = {each[MORPH] for each in variants if each[MORPH] and MORPH not in each.own}
    every = nodes.features.counts() if settings else ()
    present = {name for features in every for name in feature_names(features)}
    for setting in sorted(settings):
        if present:
            report_absent(f"{MORPH}={setting}", setting.split("+"), present, "feature")
        else:
            notice(
                f"{MORPH}={setting}: the words of these trees have no features; where those are "
                "a part of the tag, a split can take its value from that"
            )


def _report_function_tags(variants: Sequence[Variant], trees: Sequence[Tree]) -> None:
    settings = {variant["functions"] for variant in variants if variant["functions"]}
    if not settings:
        return
    labels = {node.label for tree in trees for node in tree.nodes() if node.label.suffix}
    present = {tag for label in labels for tag in label.functions}
    for setting in sorted(settings):
        if setting != "all":
            report_absent(f"functions={setting}", setting.split("+"), present, "function tag")
        elif not present:
            notice("functions=all: the trees have no function tags")


def _markers(variant: Variant) -> set[str]:
    """The annotations that are switches. Those with values mark something in any treebank."""
    changed = variant.changed
    return {name for name in changed if changed[name] is True and variant.options[name].annotation}


def _report_annotations(variants: Sequence[Variant], nodes: Nodes) -> None:
    idle: dict[str, Option] = {}
    for variant in variants:
        # A merge comes first, and may take away the label that an annotation looks for.
        merged = nodes.merged(variant.merges)
        for name in _markers(variant):
            option = variant.options[name]
            if option.annotation and not marks_some_node(name, option.annotation, merged):
                idle[name] = option
    for name, option in sorted(idle.items()):
        if option.definition:
            notice(
                f"the split '{name}' marks no node; check its spelling, and add raw = true if its "
                "pattern looks for function tags"
            )
        if value := (option.definition or {}).get("value"):
            notice(f"the split '{name}' marks only nodes that have the value {value}")
        if pattern := (option.definition or {}).get("pattern"):
            report_likely_slips(Pattern(pattern), nodes.trees, nodes.heads, cleaned=True)
    if built_in := sorted(name for name in idle if not idle[name].definition):
        notice(f"these items mark no node of these trees: {listed(built_in, 20)}")
