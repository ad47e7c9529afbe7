"""Cutting long rules into binary ones, with horizontal Markovization, and joining them again.

Children are peeled off from the outside in, and an intermediate symbol remembers the last h that
were peeled off above it. Remembering those still to come would give much the same Markov chain
read backwards, but over twice as many distinct pairs of children, which is what parsing costs.
"""

from collections.abc import Sequence
from functools import lru_cache

from workbench.trees.tree import Label, Partial, Tree

# With h=0, stands for the right siblings already peeled off, after which no left one may follow.
FORGOTTEN = ""


def binarize(
    label: Label, children: Sequence[Tree], core: int, order: float, names_core: bool = False
) -> Tree:
    """A binary tree over the children, which grows outward from the child at `core`."""
    if len(children) <= 2:
        return Tree(label, children)
    categories = tuple([child.label.category for child in children])
    labels = _spine_labels(label, categories, core, order, names_core)
    tree, level = children[core], len(labels)
    for right in children[core + 1 :]:
        level -= 1
        tree = Tree(labels[level], (tree, right))
    for level in range(core - 1, -1, -1):
        tree = Tree(labels[level], (children[level], tree))
    return tree


@lru_cache(maxsize=1 << 16)
def _spine_labels(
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
