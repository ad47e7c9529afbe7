"""Removing what a parser is not asked to find: empty elements and function tags."""

from collections.abc import Mapping

from workbench.trees.gaps import merged_category
from workbench.trees.tree import EMPTY_TAG, NO_TREE, Label, Tree, plain_label


def clean(tree: Tree, keep_functions: bool = False, keep_empty: bool = False) -> Tree:
    """The tree without function tags, empty elements, and phrases that hold nothing else."""

    def cleaned(node: Tree) -> Tree | None:
        label = node.label
        if label.suffix and not keep_functions:
            label = plain_label(label.category)
        if node.word:
            if label.category == EMPTY_TAG and not keep_empty:
                return None
            return node if label is node.label else node.relabelled(label)
        children = [kept for child in node.children if (kept := cleaned(child))]
        return Tree(label, children) if children else None

    return cleaned(tree) or NO_TREE


def renamed(tree: Tree, names: Mapping[str, str]) -> Tree:
    """A cleaned tree with other names for some categories."""
    label = plain_label(merged_category(tree.label.category, names))
    return Tree(label, [renamed(child, names) for child in tree.children], tree.word)


def as_scored(tree: Tree) -> Tree:
    """With its empty elements, and its phrases' function tags as any reader would cut them."""
    if tree.word:
        return Tree(plain_label(tree.label.category), (), tree.word) if tree.label.suffix else tree
    return Tree(scored_label(tree.label), [as_scored(child) for child in tree.children])


def scored_label(label: Label) -> Label:
    return Label(label.category, label.suffix.replace(";", "-"))
