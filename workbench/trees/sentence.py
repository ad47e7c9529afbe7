"""What a model is given to parse."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.trees.tree import Tree

ANY_LABEL = "?"
ANY_HEAD = -1


class GivenBracket(NamedTuple):
    category: str  # or ANY_LABEL
    start: int
    end: int

    def fits(self, category: str) -> bool:
        return self.category in (category, ANY_LABEL)


def given_category(written: str) -> str:
    """VP? is a VP, whose inside is open."""
    return written.removesuffix(ANY_LABEL) or ANY_LABEL


class GivenArc(NamedTuple):
    word: int  # counted from 1
    head: int  # 0 is the root; ANY_HEAD if only the relation is given
    relation: str = ""


class Sentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str] | None = None  # which the parse must use; "" leaves a word's open
    universal_tags: Sequence[str] | None = None  # likewise, for a dependency parser
    # These are never given: a parser with features finds its own.
    inflections: Sequence[str] | None = None
    lemmas: Sequence[str] | None = None
    features: Sequence[str] | None = None
    # The parse must have these too.
    brackets: Sequence[GivenBracket] = ()  # parents first; no two cross
    arcs: Sequence[GivenArc] = ()  # with no cycle, and at most one root

    def with_open_tags(self, predicted: Sequence[str]) -> "Sentence":
        """Each word that has no given tag gets its predicted one."""
        pairs = zip(self.tags or predicted, predicted, strict=True)
        return self._replace(tags=[given or own for given, own in pairs])

    @property
    def has_structure(self) -> bool:
        return bool(self.brackets or self.arcs)

    @property
    def has_all_tags(self) -> bool:
        return bool(self.tags and all(self.tags))

    @classmethod
    def of_tree(cls, tree: Tree, with_tags: bool = False) -> "Sentence":
        leaves = tree.leaves()
        words = [leaf.word for leaf in leaves]
        if not with_tags:
            return cls(words)
        return cls(words, [leaf.label.category for leaf in leaves], tree.universal_tags())
