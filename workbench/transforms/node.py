"""A tree as annotations see it."""

from collections.abc import Iterator, Sequence

from workbench.trees.heads import HeadRules
from workbench.trees.tree import EMPTY_TAG, Tree


class Node:
    """A tag or phrase that covers at least one word, linked to its parent and its head.

    Empty elements are not among the children; they and the function tags are in `source`.
    """

    __slots__ = ("_head_index", "_rules", "category", "children", "parent", "source", "word")

    source: Tree
    category: str
    word: str
    parent: "Node | None"
    children: Sequence["Node"]
    _rules: HeadRules
    _head_index: int

    @property
    def functions(self) -> tuple[str, ...]:
        return self.source.label.functions

    @property
    def head_index(self) -> int:
        if self._head_index < 0:
            categories = tuple(
                [child.source.label.category for child in self.children]
            )  # as before merges
            self._head_index = self._rules.head(self.source.label.category, categories)
        return self._head_index

    @property
    def head_leaf(self) -> "Node":
        """The tag node of the head word."""
        node = self
        while node.children:
            node = node.children[node.head_index]
        return node

    @property
    def is_head(self) -> bool:
        parent = self.parent
        return parent is not None and parent.children[parent.head_index] is self

    def ancestor_category(self, steps: int) -> str:
        node: Node | None = self
        for _ in range(steps):
            node = node and node.parent
        return node.category if node else ""

    def sibling_category(self, offset: int) -> str:
        siblings = self.parent.children if self.parent else [self]
        index = siblings.index(self) + offset
        return siblings[index].category if 0 <= index < len(siblings) else ""

    def nodes(self) -> Iterator["Node"]:
        """This node and all below it, parents first, left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]


def link(source: Tree, rules: HeadRules, parent: Node | None = None) -> Node:
    """The node for a phrase. Fields are set here since a constructor would double the time."""
    node = Node()
    node.source = source
    node.category = source.label.category
    node.word = ""
    node.parent = parent
    node._rules = rules
    node._head_index = -1
    node.children = children = []
    for tree in source.children:
        if not tree.word:
            child = link(tree, rules, node)
            if child.children:
                children.append(child)
        elif (category := tree.label.category) != EMPTY_TAG:
            child = Node()
            child.source = tree
            child.category = category
            child.word = tree.word
            child.parent = node
            child.children = ()
            children.append(child)
    return node
