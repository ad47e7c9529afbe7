"""Reporting settings that match nothing, which would pass for settings that do not help."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.problems import listed, notice
from workbench.transforms.transform import Transform
from workbench.transforms.variant import OwnItems, Variant
from workbench.trees.heads import HeadRules, collins_rules
from workbench.trees.tree import Tree
from workbench.trees.unmatched import categories, report_absent, report_unmatched_head_rules


def report_idle_settings(
    variants: Sequence[Variant], heads: HeadRules, trees: Sequence[Tree], scores_heads: bool = False
) -> None:
    """Each once, however many of the variants have it."""
    _report_merges(variants, trees)
    _report_function_tags(variants, trees)
    _report_annotations(variants, heads, trees)
    report_unmatched_head_rules(heads, trees)
    may_use_heads = scores_heads or any(map(_may_use_heads, variants))
    if heads.text != collins_rules().text and not may_use_heads:
        notice(f"{heads.name}: nothing here uses head rules; binarize=head and head-tag do")


def report_unused_splits(own: OwnItems, variants: Sequence[Variant]) -> None:
    if own and not any(variant.own for variant in variants):
        notice(f"no variant has any of your splits; name them in --variant: {listed(list(own))}")


def _may_use_heads(variant: Variant) -> bool:
    return variant.needs_heads or any(_markers(variant).keys() - {"tag-parent", "functions"})


def _report_merges(variants: Sequence[Variant], trees: Sequence[Tree]) -> None:
    merges = {name: item for each in variants for name, item in each.own.items() if item.merges}
    present = categories(trees) if merges else set()
    for name, item in merges.items():
        report_absent(f"the merge '{name}'", item.merges, present, "label or tag")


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


def _markers(variant: Variant) -> dict[str, bool]:
    """The annotations that are switches. Those with values mark something in any treebank."""
    return {
        name: True
        for name, setting in variant.settings.items()
        if setting is True and variant.item(name).annotation
    }


def _report_annotations(
    variants: Sequence[Variant], heads: HeadRules, trees: Sequence[Tree]
) -> None:
    # A merge comes first, and may take away the label that an annotation looks for.
    by_merges: dict[tuple[str, ...], Variant] = {}
    for variant in variants:
        merges = tuple(name for name, item in variant.own.items() if item.merges)
        so_far = by_merges.get(merges, Variant("", {}))
        settings = {**so_far.settings, **_markers(variant)}
        by_merges[merges] = Variant("", settings, {**so_far.own, **variant.own})
    idle = {name for each in by_merges.values() for name in _idle(each, heads, trees)}
    own = {name for variant in variants for name in variant.own}
    for name in sorted(idle & own):
        notice(f"the split '{name}' marks no node; labels have no function tags unless raw = true")
    if built_in := sorted(idle - own):
        notice(f"these items mark no node of these trees: {listed(built_in, 20)}")


def _idle(variant: Variant, heads: HeadRules, trees: Sequence[Tree]) -> set[str]:
    transform = Transform(variant, heads, {})
    idle = set(variant.settings)
    for tree in trees:
        if not idle:
            break
        nodes = transform.linked(tree).nodes()
        if used := {mark.annotation for node in nodes for mark in transform.label(node).marks}:
            idle -= used
            transform = transform.with_variant(replace(variant, settings=dict.fromkeys(idle, True)))
    return idle
