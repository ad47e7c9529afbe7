"""Reporting settings that name labels which a treebank lacks: a typing slip, as a rule."""

from collections.abc import Collection, Iterable

from workbench.problems import listed, notice, suggestion
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.label_patterns import fits
from workbench.trees.tree import Tree


def report_absent(setting: str, names: Iterable[str], present: Collection[str], noun: str) -> None:
    absent = sorted(set(names).difference(present))
    if absent:
        hint = suggestion(absent[0], present) if len(absent) == 1 else ""
        notice(f"{setting}: no {noun} in the trees is {listed(absent, 12)}.{hint}")


def categories(trees: Iterable[Tree]) -> set[str]:
    return {node.label.category for tree in trees for node in tree.nodes()}


def report_unmatched_head_rules(rules: HeadRules, trees: Iterable[Tree]) -> None:
    """Of a user's own rules. A copy of the default ones is not blamed for what those name."""
    default = default_head_rules()
    if rules.text == default.text or not rules.is_users:
        return
    named = rules.labels()
    if named >= default.labels():
        named -= default.labels()
    present = categories(trees)
    unmatched = [pattern for pattern in named if not any(fits(pattern, each) for each in present)]
    report_absent(rules.name, unmatched, present, "label or tag")
