"""Cutting long rules into binary ones, with horizontal Markovization, and joining them again.

Children are peeled off from the outside in, and an intermediate symbol remembers the last h that
were peeled off above it. Remembering those still to come would give much the same Markov chain
read backwards, but over twice as many distinct pairs of children, which is what parsing costs.
"""

from typing import NamedTuple

import numpy as np

from workbench.transforms.columns import Column, Mask, Rows, zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.trees.tree import Partial, Tree, plain_label

# With h=0, stands for the right siblings already peeled off, after which no left one may follow.
FORGOTTEN = ""


class Binarized(NamedTuple):
    """A row for each node, followed by one for each of its intermediate nodes, from the top down.

    Parents still come before their children, and ABSENT is last.
    """

    node: Rows  # the row in `Nodes` of the tag or phrase that this is, or is a part of
    left: Rows  # the first child
    right: Rows  # ABSENT under a unary rule
    is_intermediate: Mask
    last_peeled: Rows  # [intermediate nodes] in `Nodes`: the child that was peeled off just above
    roots: Rows


def _core_child(nodes: Nodes, direction: str) -> Rows:
    """The child from which binarization works outward."""
    if direction == "head":
        return nodes.head_child
    return nodes.first_child if direction == "left" else nodes.last_child


def binarize(nodes: Nodes, direction: str) -> Binarized:
    """The children left of the core are peeled off first, and then those right of it."""
    spine_length = np.maximum(nodes.child_count - 1, 1)
    node = np.repeat(np.arange(len(spine_length)), spine_length)  # int64 is the quickest index
    rows = np.arange(len(node), dtype=np.int32)
    top = (np.cumsum(spine_length) - spine_length).astype(np.int32)
    depth = rows - top[node]
    top[ABSENT] = ABSENT

    core = _core_child(nodes, direction)[node]
    first_child = nodes.first_child[node]
    left_count = core - first_child
    peels_left = depth < left_count
    peeled = np.where(
        peels_left, first_child + depth, nodes.last_child[node] - (depth - left_count)
    )
    rest = np.where(depth + 1 < spine_length[node], rows + 1, top.take(core))
    outer = top.take(peeled)
    left = np.where(peels_left, outer, rest)
    right = np.where(peels_left, rest, outer)
    right[nodes.child_count[node] < 2] = ABSENT
    is_intermediate = depth > 0
    last_peeled = peeled[np.flatnonzero(is_intermediate) - 1]
    return Binarized(node, left, right, is_intermediate, last_peeled, top[nodes.roots])


def partials(
    nodes: Nodes, binarized: Binarized, direction: str, order: float
) -> Column[Partial | None]:
    """What each intermediate node remembers. The other rows have None."""
    peeled = binarized.last_peeled
    phrase = nodes.parent[peeled]
    core = _core_child(nodes, direction)[phrase]
    is_right = peeled > core
    right_count = np.where(is_right, nodes.last_child[phrase] - peeled + 1, 0)
    nearest_left = np.where(is_right, nodes.left_sibling[core], peeled)
    leftward = along(nodes.category, nearest_left, nodes.left_sibling, order - right_count)
    rightward = along(
        nodes.category, np.where(is_right, peeled, ABSENT), nodes.right_sibling, order
    )
    names_core = direction == "head"
    head = nodes.category[core if names_core else np.full_like(core, ABSENT)]
    has_forgotten = Column((is_right & names_core & (order == 0)).view(np.uint8), [False, True])
    found = zipped(leftward, rightward, head, has_forgotten)
    values = [
        Partial(before[::-1], (FORGOTTEN,) if forgot else after, category)
        for before, after, category, forgot in found.values
    ]
    codes = np.full(len(binarized.node), len(values), np.int32)
    codes[binarized.is_intermediate] = found.codes
    return Column(codes, [*values, None])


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
