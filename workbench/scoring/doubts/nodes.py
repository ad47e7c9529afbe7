"""A cleaned tree whose nodes know their surroundings, and the trees that a repair makes of it."""

from collections.abc import Iterator, Sequence

from workbench.problems import excerpt
from workbench.scoring.doubts.questions import NOTHING
from workbench.trees.clean import clean
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Label, Tree, with_functions


class Node:
    __slots__ = (
        "category",
        "children",
        "end",
        "first",
        "functions",
        "head",
        "last",
        "lemma",
        "parent",
        "start",
        "word",
    )

    def __init__(self, tree: Tree, start: int, heads: HeadRules) -> None:
        self.category = tree.label.category
        self.functions = with_functions("", tree.label.functions) if tree.label.suffix else ""
        self.word = tree.word
        self.lemma = tree.lemma
        self.parent: Node | None = None
        self.children: list[Node] = []
        self.start = start
        self.end = start + bool(tree.word)
        for child in tree.children:
            self.children.append(Node(child, self.end, heads))
            self.children[-1].parent = self
            self.end = self.children[-1].end
        # These three are leaves.
        self.first: Node = self.children[0].first if self.children else self
        self.last: Node = self.children[-1].last if self.children else self
        self.head: Node = self.children[heads.head_of(tree)].head if self.children else self

    @classmethod
    def of(cls, tree: Tree, heads: HeadRules) -> "Node":
        return cls(clean(tree, keep_functions=True), 0, heads)

    def every(self) -> Iterator["Node"]:
        """Parents come first."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children[::-1]

    def leaves(self) -> list["Node"]:
        return [node for node in self.every() if node.word]

    def shown(self, without: "Node | None" = None) -> str:
        left_out = without.leaves() if without else []
        words = [leaf.word for leaf in self.leaves() if leaf not in left_out]
        return f"{self.category} '{excerpt(' '.join(words), 40)}'"

    def as_tree(self, changes: "dict[Node, Sequence[Tree]] | None" = None) -> Tree:
        """Each of the changed nodes below it is replaced by some trees."""
        changes = changes or {}
        children = [
            tree
            for child in self.children
            for tree in (changes[child] if child in changes else [child.as_tree(changes)])
        ]
        return Tree(Label(self.category, self.functions), children, self.word)

    def root(self) -> "Node":
        return self.parent.root() if self.parent else self


def category_at(nodes: Sequence[Node], index: int) -> str:
    return nodes[index].category if 0 <= index < len(nodes) else NOTHING
