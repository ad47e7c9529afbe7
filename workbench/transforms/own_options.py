"""Users' own splits and merges, from a table of conditions or a Python function, as options."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from workbench.formats.nltk_trees import parented_nodes
from workbench.problems import UsageError, WorkbenchError
from workbench.records import checked, option
from workbench.transforms.node import Node
from workbench.transforms.options import Annotation, Marker, Option, Verdict
from workbench.trees.tgrep.pattern import Pattern
from workbench.trees.tgrep.relations import TgrepNode, tgrep_nodes
from workbench.trees.tree import Tree

# What a split can ask of a node, besides a tgrep pattern. "" is "there is none".
CONTEXTS: dict[str, Callable[[Node], str]] = {
    "parent": lambda node: node.ancestor_category(1),
    "grandparent": lambda node: node.ancestor_category(2),
    "left_sibling": lambda node: node.sibling_category(-1),
    "right_sibling": lambda node: node.sibling_category(1),
    "first_child": lambda node: node.children[0].category if node.children else "",
    "last_child": lambda node: node.children[-1].category if node.children else "",
    "head_tag": lambda node: node.head_leaf.category,
    "words": lambda node: node.head_leaf.word.lower(),
}
_NAME = re.compile(r"(?!no-)\w[\w.+-]*")
_LABEL = re.compile(r"[^\s()]+")

Definition = dict[str, Any]  # a [[split]] or [[merge]] table, with "kind" saying which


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


@dataclass(frozen=True)
class _Merge:
    name: str = option("")
    description: str = option("")
    sources: tuple[str, ...] = option((), key="from")
    to: str = option("")


def check_name(name: str, taken: Collection[str]) -> None:
    if not _NAME.fullmatch(name):
        raise UsageError(f"the name '{name}' must be letters, digits and - . + _, not starting no-")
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
        raise WorkbenchError(f"a {kind} needs 'name', a string")
    if kind == "function":
        lost = Annotation(_lost(table["name"]), "all")
        return Option(table["name"], "A Python function.", annotation=lost, definition=definition)
    if kind == "merge":
        return _merge_option(checked(_Merge, table, "a merge"), definition)
    split = checked(_Split, {**table, "raw": bool(table.get("raw"))}, "a split")
    return Option(
        split.name, split.description, annotation=_annotation(split), definition=definition
    )


def _merge_option(merge: _Merge, definition: Definition) -> Option:
    target = _checked_label(merge.to, "to")
    if not merge.sources or "ROOT" in merge.sources or target in ("ROOT", "-NONE-"):
        raise WorkbenchError("a merge needs 'from', a list of labels, and cannot touch ROOT")
    description = merge.description or f"Merge {' '.join(merge.sources)} into {target}."
    merges = dict.fromkeys(merge.sources, target)
    return Option(merge.name, description, merges=merges, definition=definition)


def _annotation(split: _Split) -> Annotation:
    mark = _checked_label(split.name if split.mark is None else split.mark, "mark")
    categories = frozenset([*(split.tag or ()), *(split.label or ())])
    if not categories and split.pattern is None:
        raise WorkbenchError("a split needs a 'pattern', a 'tag' or a 'label'")
    conditions = [
        (context, {value.lower() if key == "words" else value for value in getattr(split, key)})
        for key, context in CONTEXTS.items()
        if getattr(split, key) is not None
    ]
    pattern = None if split.pattern is None else Pattern(split.pattern)
    twin_of = _Twins(_raw_twins if split.raw else _cleaned_twins)

    def marker(node: Node, _: bool) -> str | None:
        for context, values in conditions:
            if context(node) not in values:
                return None
        return mark if pattern is None or pattern.marks(twin_of(node)) else None

    if split.tag is not None and split.label is None:
        return Annotation(marker, "tags", only=categories)
    return Annotation(marker, "all", only=categories or None)


class _Twins:
    """Finds a node's twin in another form of its tree, which is made once for each tree."""

    def __init__(self, convert: Callable[[Node], list[Any]]) -> None:
        self._convert = convert
        self._twins: dict[Node, Any] = {}

    def __call__(self, node: Node) -> Any:
        if node not in self._twins:
            root = node
            while root.parent:
                root = root.parent
            self._twins = dict(zip(root.nodes(), self._convert(root), strict=True))
        return self._twins[node]


def _raw_twins(root: Node) -> list[TgrepNode]:
    return [twin for twin in tgrep_nodes(root.source) if not twin.parent or twin.tree.has_words()]


def _cleaned_twins(root: Node) -> list[TgrepNode]:
    return tgrep_nodes(_cleaned(root))


def _nltk_twins(root: Node) -> list[Any]:
    twins = parented_nodes(_cleaned(root))
    for node, twin in zip(root.nodes(), twins, strict=True):
        twin.functions = node.functions
    return twins


def _cleaned(node: Node) -> Tree:
    label = node.source.label._replace(category=node.category, suffix="")
    return Tree(label, [_cleaned(child) for child in node.children], node.word)


def function_option(name: str, function: Callable[[Any], object]) -> Option:
    """A split from a function of an nltk.ParentedTree node that gives a mark, True, or nothing."""
    twin_of = _Twins(_nltk_twins)

    def marker(node: Node, _: bool) -> Verdict:
        verdict = function(twin_of(node))
        if verdict is True or not verdict:
            return bool(verdict)
        if not isinstance(verdict, str | int) or not _LABEL.fullmatch(str(verdict)):
            raise WorkbenchError(f"the split {name} gave {verdict!r}: not a word, True or None")
        return str(verdict)

    description = (function.__doc__ or "A Python function.").strip().partition("\n")[0]
    definition = {"kind": "function", "name": name}
    return Option(name, description, annotation=Annotation(marker, "all"), definition=definition)


def _lost(name: str) -> Marker:
    def marker(node: Node, _: bool) -> Verdict:
        raise WorkbenchError(
            f"the split '{name}' was a Python function, which a model file cannot hold: "
            "the model parses, but cannot annotate gold trees"
        )

    return marker
