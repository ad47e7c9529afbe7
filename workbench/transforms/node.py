"""A tree as annotations see it."""

from collections.abc import Iterator

from workbench.trees.heads import HeadRules
from workbench.trees.tree import EMPTY_TAG, Tree


class Node:
    """A tag or phrase that covers at least one word, linked to its parent and its head.

    Empty elements are not among the children; they and the function tags are in `source`.
    """

    __slots__ = ("_head_index", "_rules", "category", "children", "parent", "source", "word")

    def __init__(self, source: Tree, rules: HeadRules, parent: "Node | None" = None) -> None:
        self.source = source
        self.category = source.label.category
        self.word = source.word
        self.parent = parent
        self._rules = rules
        self._head_index = -1
        self.children: list[Node] = []
        for tree in source.children:
            child = Node(tree, rules, self)
            if child.children or (child.word and child.category != EMPTY_TAG):
                self.children.append(child)

    @property
    def functions(self) -> tuple[str, ...]:
        return self.source.label.functions

    @property
    def head_index(self) -> int:
        if self._head_index < 0:
            categories = tuple([child.category for child in self.children])
            self._head_index = self._rules.head(self.category, categories)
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

    def nodes(self) -> Iterator["Node"]:
        """This node and all below it, parents first, left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]
