"""Cutting long rules into binary ones, with horizontal Markovization, and joining them again.

Children are peeled off from the outside in, and an intermediate symbol remembers the last h that
were peeled off above it. Remembering those still to come would give much the same Markov chain
read backwards, but over twice as many distinct pairs of children, which is what parsing costs.
"""

from collections.abc import Sequence
from functools import lru_cache

from workbench.trees.tree import Label, Partial, Tree, plain_label

# With h=0, stands for the right siblings already peeled off, after which no left one may follow.
FORGOTTEN = ""


def binarize(labels: Sequence[Label], children: Sequence[Tree], core: int) -> Tree:
    """A binary tree over the children, with these labels from its top down to the core child."""
    tree = children[core]
    level = len(labels)
    for right in children[core + 1 :]:
        level -= 1
        tree = Tree(labels[level], (tree, right))
    for level in range(core - 1, -1, -1):
        tree = Tree(labels[level], (children[level], tree))
    return tree


@lru_cache(maxsize=1 << 16)
def spine_labels(
    label: Label, categories: tuple[str, ...], core: int, order: float, names_core: bool
) -> list[Label]:
    """The labels from the phrase down to the parent of the core child."""
    count = len(categories)
    head = categories[core] if names_core else ""
    labels = [label]
    for peeled in range(1, count - 1):
        on_left = min(peeled, core)
        on_right = peeled - on_left
        kept_right = int(min(on_right, order))
        kept_left = int(min(on_left, order - kept_right))
        before = categories[on_left - kept_left : on_left]
        after = categories[count - on_right : count - on_right + kept_right]
        if names_core and on_right and not after:
            after = (FORGOTTEN,)
        labels.append(Label(label.category, "", label.marks, Partial(before, after, head)))
    return labels


def undo(tree: Tree) -> Tree:
    """The tree without annotations or intermediate nodes."""
    top: list[Tree] = []
    pending = [(tree, top)]
    while pending:
        node, siblings = pending.pop()
        if node.label.partial is None or node.word or node is tree:
            children: list[Tree] = []
            siblings.append(Tree(plain_label(node.label.category), children, node.word))
            siblings = children
        pending += [(child, siblings) for child in node.children[::-1]]
    return top[0]
