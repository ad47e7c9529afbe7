"""Users' own splits, merges and features, from a table or a Python function, as options."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.formats.nltk_trees import parented_nodes
from workbench.problems import UsageError, WorkbenchError
from workbench.records import checked, option
from workbench.transforms.columns import Column, Mask, cases, column_of
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import Annotation, Marker, Option, Verdict
from workbench.trees.accents import spellings
from workbench.trees.clean import clean, renamed
from workbench.trees.tgrep.pattern import Pattern
from workbench.trees.tgrep.relations import tgrep_nodes
from workbench.trees.tree import Tree

# What a split can ask of a node, besides a tgrep pattern. "" is "there is none".
CONTEXTS: dict[str, Callable[[Nodes], Column[str]]] = {
    "parent": lambda nodes: nodes.category[nodes.parent],
    "grandparent": lambda nodes: nodes.category[nodes.parent[nodes.parent]],
    "left_sibling": lambda nodes: nodes.category[nodes.left_sibling],
    "right_sibling": lambda nodes: nodes.category[nodes.right_sibling],
    "first_child": lambda nodes: nodes.category[nodes.first_child],
    "last_child": lambda nodes: nodes.category[nodes.last_child],
    "head_tag": lambda nodes: nodes.category[nodes.head_leaf],
    "words": lambda nodes: nodes.lower_word[nodes.head_leaf],
}
# And whether it has any of some categories.
HOLDINGS: dict[str, Callable[[Nodes, Mask], Mask]] = {
    "child": Nodes.has_child,
    "contains": lambda nodes, wanted: nodes.has_child(nodes.dominates(wanted)),
}
_NAME = re.compile(r"(?!no-)\w[\w.+-]*")
_LABEL = re.compile(r"[^\s()]+")

Definition = dict[
    str, Any
]  # a [[split]], [[merge]] or [[features]] table, with "kind" saying which


@dataclass(frozen=True)
class _Split:
    name: str = option("")
    description: str = option("A split of your own.")
    mark: str | None = option(None)
    pattern: str | None = option(None)
    raw: bool = option(False)
    tag: tuple[str, ...] | None = option(None)
    label: tuple[str, ...] | None = option(None)
    # The contexts
    parent: tuple[str, ...] | None = option(None)
    grandparent: tuple[str, ...] | None = option(None)
    left_sibling: tuple[str, ...] | None = option(None)
    right_sibling: tuple[str, ...] | None = option(None)
    first_child: tuple[str, ...] | None = option(None)
    last_child: tuple[str, ...] | None = option(None)
    head_tag: tuple[str, ...] | None = option(None)
    words: tuple[str, ...] | None = option(None)
    child: tuple[str, ...] | None = option(None)
    contains: tuple[str, ...] | None = option(None)


@dataclass(frozen=True)
class _Merge:
    name: str = option("")
    description: str = option("")
    sources: tuple[str, ...] = option((), key="from")
    to: str = option("")


@dataclass(frozen=True)
class _Features:
    name: str = option("")
    description: str = option("Features of your own.")
    templates: tuple[str, ...] = option(())


def check_name(name: str, taken: Collection[str]) -> None:
    if not _NAME.fullmatch(name):
        raise UsageError(
            f"the name '{name}' may have only letters, digits and the signs - . + _, and must not "
            "start with no-"
        )
    if name in taken:
        raise UsageError(f"the name '{name}' is taken")


def _checked_label(text: str, key: str) -> str:
    if not _LABEL.fullmatch(text):
        raise WorkbenchError(f"'{key}' must not be empty, or have spaces or parentheses")
    return text


def own_option(definition: Definition) -> Option:
    table = dict(definition)
    kind = table.pop("kind")
    if not isinstance(table.get("name"), str):
        raise WorkbenchError(f"each [[{kind}]] needs 'name', a string")
    if kind == "function":
        lost = Annotation(_lost(table["name"]), "all")
        return Option(table["name"], "A Python function.", annotation=lost, definition=definition)
    if kind == "features":
        group = checked(_Features, table, "a group of features")
        if not group.templates:
            raise WorkbenchError("a group of features needs 'templates', a list of strings")
        return Option(
            group.name, group.description, templates=group.templates, definition=definition
        )
    if kind == "merge":
        return _merge_option(checked(_Merge, table, "a merge"), definition)
    split = checked(_Split, {**table, "raw": bool(table.get("raw"))}, "a split")
    return Option(
        split.name, split.description, annotation=_annotation(split), definition=definition
    )


def _merge_option(merge: _Merge, definition: Definition) -> Option:
    target = _checked_label(merge.to, "to")
    if not merge.sources or "ROOT" in merge.sources or target in ("ROOT", "-NONE-"):
        raise WorkbenchError(
            "a merge needs 'from', a list of labels; ROOT cannot be in it, and 'to' cannot be "
            "ROOT or -NONE-"
        )
    description = merge.description or f"Merge {' '.join(merge.sources)} into {target}."
    merges = dict.fromkeys(merge.sources, target)
    return Option(merge.name, description, merges=merges, definition=definition)


def _wanted_values(split: _Split, key: str) -> set[str]:
    if key == "words":
        return {spelling for word in split.words or () for spelling in spellings(word.lower())}
    return set(getattr(split, key))


def _annotation(split: _Split) -> Annotation:
    mark = split.name if split.mark is None else _checked_label(split.mark, "mark")
    categories = frozenset([*(split.tag or ()), *(split.label or ())])
    if not categories and split.pattern is None and split.contains is None:
        raise WorkbenchError("a split needs a 'pattern', a 'tag' or a 'label', or 'contains'")
    conditions = [
        (context, _wanted_values(split, key))
        for key, context in CONTEXTS.items()
        if getattr(split, key) is not None
    ]
    pattern = None if split.pattern is None else Pattern(split.pattern)

    def marker(nodes: Nodes, _: bool) -> Column[Verdict]:
        fits = annotation.candidates(nodes)
        for context, values in conditions:
            fits &= context(nodes).among(values)
        for key, holds in HOLDINGS.items():
            if getattr(split, key) is not None:
                fits &= holds(nodes, nodes.category.among(getattr(split, key)))
        if pattern is not None:
            fits = _matches(pattern, split.raw, nodes, fits)
        return cases({mark: fits})

    is_of_tags = split.tag is not None and split.label is None
    annotation = Annotation(marker, "tags" if is_of_tags else "all", only=categories or None)
    return annotation


def _matches(pattern: Pattern, raw: bool, nodes: Nodes, candidates: Mask) -> Mask:
    matches = np.zeros_like(candidates)
    for tree, rows in nodes.by_tree(candidates):
        if raw:
            twins = [twin for twin in tgrep_nodes(tree) if twin.tree.has_words()]
        else:
            twins = tgrep_nodes(_cleaned(tree, nodes))
        for row, twin in zip(rows, twins, strict=True):
            matches[row] = candidates[row] and pattern.marks(twin)
    return matches


def _cleaned(tree: Tree, nodes: Nodes) -> Tree:
    return renamed(clean(tree), nodes.merges) if nodes.merges else clean(tree)


def function_option(name: str, function: Callable[[Any], object]) -> Option:
    """A split from a function of an nltk.ParentedTree node that gives a mark, True, or nothing."""

    def verdict_on(twin: Any) -> Verdict:
        verdict = function(twin)
        if verdict is True or not verdict:
            return bool(verdict)
        if not isinstance(verdict, str | int) or not _LABEL.fullmatch(str(verdict)):
            raise WorkbenchError(f"the split {name} gave {verdict!r}: not a word, True or None")
        return str(verdict)

    def marker(nodes: Nodes, _: bool) -> Column[Verdict]:
        verdicts: list[Verdict] = [None] * len(nodes.rows)
        functions = nodes.functions.tolist()
        for tree, rows in nodes.by_tree(nodes.is_tag):
            twins = parented_nodes(_cleaned(tree, nodes))
            for row, twin in zip(rows, twins, strict=True):
                twin.functions = functions[row]
            for row, twin in zip(rows[1:], twins[1:], strict=True):  # all but ROOT
                verdicts[row] = verdict_on(twin)
        return column_of(verdicts)

    description = (function.__doc__ or "A Python function.").strip().partition("\n")[0]
    definition = {"kind": "function", "name": name}
    return Option(name, description, annotation=Annotation(marker, "all"), definition=definition)


def _lost(name: str) -> Marker:
    def marker(nodes: Nodes, _: bool) -> Column[Verdict]:
        raise WorkbenchError(
            f"the split '{name}' was a Python function, which a model file cannot hold: "
            "the model parses, but cannot annotate gold trees"
        )

    return marker
