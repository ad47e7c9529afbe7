"""Some trees as a classifier sees them: their nodes as columns, and where each one's words are."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.chart.compile import kernel
from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.learning.atoms import LENGTHS
from workbench.learning.words import NO_WORD
from workbench.transforms.columns import Column, Rows, zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree, with_functions

_LEAST_LENGTHS = [0, 1, 2, 3, 4, 5, 6, 8, 11, 16, 21, 31]  # of each of LENGTHS
_LONGEST_RULE = 6  # children


class Conventions(NamedTuple):
    heads: HeadRules
    merges: Mapping[str, str]

    @classmethod
    def for_parses(cls, heads: HeadRules, merges: Mapping[str, str]) -> "Conventions":
        """A parse has no marks on its heads, so training must not go by those either."""
        heads = copy.copy(heads)
        heads.head_functions = frozenset()
        return cls(heads, merges)

    def save(self, archive: Archive) -> None:
        archive.values["head_rules"] = self.heads.text

    @classmethod
    def load(cls, archive: Archive, merges: Mapping[str, str]) -> "Conventions":
        (text,) = strings([archive.values["head_rules"]])
        return cls.for_parses(HeadRules(text), merges)


class Outline:
    """`start`, `end`, `head` and the like are rows of words, as `WordTable.encode` has them."""

    def __init__(self, trees: Sequence[Tree], conventions: Conventions) -> None:
        self.nodes = nodes = Nodes(trees, conventions.heads).merged(conventions.merges)
        self.tree, self.start, self.end = _extents(nodes.parent, nodes.is_tag)
        self.head = self.start[nodes.head_leaf]
        root = np.append(nodes.roots, ABSENT)[self.tree]
        self.before = np.where(self.start > self.start[root], self.start - 1, NO_WORD)
        self.after = np.where(self.end < self.end[root], self.end, NO_WORD)
        self.last = np.maximum(self.end - 1, NO_WORD)

    @cached_property
    def sentences(self) -> list[Sentence]:
        leaves = np.flatnonzero(self.nodes.is_tag)
        leaves = leaves[np.argsort(self.start[leaves])]
        words = self.nodes.word[leaves].tolist()
        tags = self.nodes.category[leaves].tolist()
        roots = self.nodes.roots
        bounds = zip(self.start[roots].tolist(), self.end[roots].tolist(), strict=True)
        return [Sentence(words[a - 1 : b - 1], tags[a - 1 : b - 1]) for a, b in bounds]

    @cached_property
    def with_functions(self) -> Column[str]:
        """The categories, each with its function tags."""
        pairs = zipped(self.nodes.category, self.nodes.functions)
        return pairs.map(lambda pair: with_functions(*pair))

    def children(self, labels: Column[str]) -> Column[tuple[str, ...]]:
        return along(labels, self.nodes.first_child, self.nodes.right_sibling, _LONGEST_RULE)


def length_classes(lengths: Rows) -> Column[str]:
    return Column(np.searchsorted(_LEAST_LENGTHS, lengths, "right") - 1, LENGTHS)


@kernel
def _extents(parent: Rows, is_tag: np.ndarray) -> tuple[Ints, Ints, Ints]:
    """Each node's tree, its first word, and the word after its last. ABSENT has none."""
    count = len(parent) - 1
    length = is_tag.astype(np.int64)
    for row in range(count - 1, -1, -1):
        if parent[row] != ABSENT:
            length[parent[row]] += length[row]
    tree = np.full(count + 1, ABSENT, np.int64)
    start = np.zeros(count + 1, np.int64)
    trees = 0
    next_word = NO_WORD + 1
    for row in range(count):
        if parent[row] == ABSENT:
            tree[row] = trees
            start[row] = next_word
            trees += 1
            next_word += length[row]
        else:
            tree[row] = tree[parent[row]]
            is_first = parent[row - 1] != parent[row]
            start[row] = start[parent[row]] if is_first else start[row - 1] + length[row - 1]
    return tree, start, start + length
