"""What a model is given to parse."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.trees.tree import Tree


class Sentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str] | None = None  # given tags, which the parse must use

    @classmethod
    def of_tree(cls, tree: Tree, with_tags: bool = False) -> "Sentence":
        leaves = tree.leaves()
        tags = [leaf.label.category for leaf in leaves] if with_tags else None
        return cls([leaf.word for leaf in leaves], tags)
