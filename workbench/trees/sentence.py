"""What a model is given to parse."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.trees.tree import Tree


class Sentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str] | None = None  # given tags, which the parse must use
    universal_tags: Sequence[str] | None = None  # likewise, for a dependency parser
    # These are never given: a parser with features finds its own.
    inflections: Sequence[str] | None = None
    lemmas: Sequence[str] | None = None
    features: Sequence[str] | None = None

    @classmethod
    def of_tree(cls, tree: Tree, with_tags: bool = False) -> "Sentence":
        leaves = tree.leaves()
        words = [leaf.word for leaf in leaves]
        if not with_tags:
            return cls(words)
        return cls(words, [leaf.label.category for leaf in leaves], tree.universal_tags())
