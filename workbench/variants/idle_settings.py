"""Reporting settings that match nothing, which would pass for settings that do not help."""

from collections.abc import Sequence

from workbench.corpora.corpus import Corpus
from workbench.corpora.unmatched import categories, report_absent, report_unmatched_head_rules
from workbench.problems import listed, notice
from workbench.transforms.nodes import Nodes, blocks_of
from workbench.transforms.options import OwnOptions
from workbench.transforms.settings import Settings, grammar_settings
from workbench.transforms.transform import Transform, needs_heads
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.tree import Tree
from workbench.variants.variant import Variant


def report_idle_settings(
    variants: Sequence[Variant], heads: HeadRules, corpus: Corpus, scores_heads: bool = False
) -> None:
    """Each once, however many of the variants have it."""
    trees = corpus.trees
    variants = [single for variant in variants for single in variant.singles]
    grammars = [variant for variant in variants if variant.makes_a_grammar]
    _report_merges(grammars, trees)
    _report_function_tags(grammars, trees)
    _report_annotations(grammars, heads, trees)
    if not corpus.structure.uses_head_rules:
        if heads.is_users and heads.text != default_head_rules().text:
            notice(f"{heads.name}: CoNLL files have their own heads, so training uses no rules")
        return
    report_unmatched_head_rules(heads, trees)
    may_use_heads = scores_heads or any(map(_may_use_heads, variants))
    if heads.is_users and heads.text != default_head_rules().text and not may_use_heads:
        notice(f"{heads.name}: nothing here uses head rules; binarize=head and head-tag do")


def report_unused_splits(own: OwnOptions, variants: Sequence[Variant]) -> None:
    if own and not any(variant.own for variant in variants):
        notice(
            f"no variant uses your own items; to try one, name it in --variant: {listed(list(own))}"
        )


def _may_use_heads(variant: Variant) -> bool:
    if variant.kind.uses_heads or variant.wrappers:
        return True
    if not variant.makes_a_grammar:
        return False
    return needs_heads(variant) or any(_markers(variant).keys() - {"tag-parent"})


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
        for name, setting in variant.changed.items()
        if setting is True and variant.options[name].annotation
    }


def _report_annotations(
    variants: Sequence[Variant], heads: HeadRules, trees: Sequence[Tree]
) -> None:
    # A merge comes first, and may take away the label that an annotation looks for.
    by_merges: dict[tuple[str, ...], Settings] = {}
    for variant in variants:
        merges = _merges(variant)
        so_far = by_merges.get(merges, grammar_settings({}))
        markers = {**so_far.written, **_markers(variant)}
        by_merges[merges] = grammar_settings(markers, so_far.own | variant.own)
    idle = {name for each in by_merges.values() for name in _idle(each, heads, trees)}
    own = {name for variant in variants for name in variant.own}
    for name in sorted(idle & own):
        notice(
            f"the split '{name}' marks no node; check its spelling, and add raw = true if its "
            "pattern looks for function tags"
        )
    if built_in := sorted(idle - own):
        notice(f"these items mark no node of these trees: {listed(built_in, 20)}")


def _idle(settings: Settings, heads: HeadRules, trees: Sequence[Tree]) -> set[str]:
    transform = Transform(settings, heads, {})
    idle = {name for name in settings.changed if settings.options[name].annotation}
    for block in blocks_of(trees):
        if not idle:
            break
        labels = transform.labels(Nodes(block, heads)).values
        idle -= {mark.annotation for label in labels for mark in label.marks}
        transform = transform.with_settings(settings.only([*idle, *_merges(settings)]))
    return idle


def _merges(settings: Settings) -> tuple[str, ...]:
    return tuple(name for name, option in settings.own.items() if option.merges)
