"""Splits that are Python functions of an nltk.ParentedTree node."""

from collections.abc import Callable
from typing import Any

from workbench.problems import WorkbenchError
from workbench.transforms.columns import Column, column_of
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import Annotation, Marker, Option, Verdict
from workbench.transforms.pattern_trees import pattern_trees
from workbench.transforms.splits import LABEL
from workbench.trees.tgrep.nodes import TgrepNode


def function_option(name: str, function: Callable[[Any], object]) -> Option:
    """The function gives a mark, a list of values for one, True, or nothing."""

    def verdict_on(node: Any) -> Verdict:
        verdict = function(node)
        if verdict is True or not verdict:
            return bool(verdict)
        values = verdict if isinstance(verdict, list | tuple) else [verdict]
        if not all(isinstance(each, str | int) and LABEL.fullmatch(str(each)) for each in values):
            raise WorkbenchError(f"the split {name} gave {verdict!r}: not a word, True or None")
        return tuple(map(str, values))

    def marker(nodes: Nodes, _: bool) -> Column[Verdict]:
        verdicts: list[Verdict] = [None] * len(nodes.rows)
        for _tree, rows, twins in pattern_trees(nodes):
            parented: dict[TgrepNode, Any] = {}
            _add_parented(twins[0], parented)
            for row, twin in zip(rows[1:], twins[1:], strict=True):  # all but ROOT
                verdicts[row] = verdict_on(parented[twin])
        return column_of(verdicts)

    description = (function.__doc__ or "A Python function.").strip().partition("\n")[0]
    return _option(name, description, marker)


def lost_function(name: str) -> Option:
    def marker(nodes: Nodes, _: bool) -> Column[Verdict]:
        raise WorkbenchError(
            f"the split '{name}' was a Python function, which a model file cannot hold: "
            "the model parses, but cannot annotate gold trees"
        )

    return _option(name, "A Python function.", marker)


def _option(name: str, description: str, marker: Marker) -> Option:
    definition = {"kind": "function", "name": name}
    return Option(name, description, annotation=Annotation(marker, "all"), definition=definition)


def _add_parented(node: TgrepNode, parented: dict[TgrepNode, Any]) -> Any:
    """The node and those below it become NLTK's, with the fields that patterns see."""
    from nltk import ParentedTree  # slow to import

    leaf = node.tree
    children = [leaf.word] if leaf.word else [_add_parented(c, parented) for c in node.children]
    parented[node] = converted = ParentedTree(node.category, children)
    converted.category = node.category
    converted.functions = leaf.label.functions
    converted.word = leaf.word
    converted.lemma = leaf.lemma
    converted.tag = node.category if leaf.word else ""
    features = (feature.partition("=") for feature in leaf.features.split("|") if feature)
    converted.features = {name: value for name, _, value in features}
    converted.head_child = None if leaf.word else parented[node.head_child() or node]
    converted.head = converted.head_child.head if converted.head_child else converted
    return converted
