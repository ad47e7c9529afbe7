"""Trees as annotations see them: a row for each node, and a column for each fact about it."""

import copy
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from workbench.clock import Shared, shared_property
from workbench.transforms.columns import (
    Coder,
    Codes,
    Column,
    Mask,
    Rows,
    column_of,
    numbered_densely,
    zipped,
)
from workbench.trees.gaps import merged_category
from workbench.trees.heads import HeadRules
from workbench.trees.tree import EMPTY_TAG, Label, Tree

Result = TypeVar("Result")

ABSENT = -1  # the last row, which stands for the parent of a root, the child of a tag, and so on
_BLOCK = 1000  # trees, which are all that a compactly held corpus has to unpack at once
_MOST_SHARED = 64


class Nodes:
    """The roots of some trees, and their tags and phrases that cover at least one word.

    Siblings have neighbouring rows, after their parent's. A link such as `parent` has a row number
    for each row, so `nodes.category[nodes.parent]` is the category of every node's parent.
    """

    def __init__(self, trees: Sequence[Tree], heads: HeadRules) -> None:
        self.trees = trees
        self.heads = heads
        self.merges: Mapping[str, str] = {}
        self._shared: dict[Hashable, Shared[Any]] = {}
        label, word, self.parent = _every_node(trees)
        is_kept = self.dominates((word != "") & label.test(lambda each: each.category != EMPTY_TAG))
        is_kept |= self.parent == ABSENT
        self._is_kept = is_kept
        new_row = np.cumsum(is_kept, dtype=np.int32) - 1
        new_row[ABSENT] = ABSENT

        self.parent = new_row[self.parent[is_kept]]
        self.label = label[is_kept]  # as in the treebank, with its function tags
        self.category = self.label.map(lambda each: each.category)
        self.word = word[is_kept].compacted()  # "" for a phrase
        self.is_tag = self.word != ""
        self.rows = np.arange(len(self.parent), dtype=np.int32)
        self.roots = np.flatnonzero(self.parent == ABSENT)[:-1]
        self.child_count = self.count_children(np.ones_like(self.is_tag))
        self.last_child = np.full_like(self.rows, ABSENT)
        np.maximum.at(self.last_child, self.parent, self.rows)
        self.last_child[ABSENT] = ABSENT
        first_child = self.last_child - self.child_count + 1
        self.first_child = np.where(self.child_count > 0, first_child, ABSENT)

    def shared(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Computed once for all the variants that ask, as long as they keep asking."""
        shared = self._shared.pop(key, None) or Shared(compute)
        self._shared[key] = shared
        for oldest in list(self._shared)[:-_MOST_SHARED]:
            self._shared.pop(oldest, None)
        return shared.use()

    def merged(self, merges: Mapping[str, str]) -> "Nodes":
        """With other names for some categories. Heads are still found by the treebank's own."""

        def renamed() -> Nodes:
            nodes = copy.copy(self)
            nodes.merges = merges
            nodes.category = self.category.map(lambda category: merged_category(category, merges))
            nodes._shared = {}
            return nodes

        return self.shared(frozenset(merges.items()), renamed) if merges else self

    @shared_property
    def functions(self) -> Column[tuple[str, ...]]:
        return self.label.map(lambda label: label.functions)

    @shared_property
    def lower_word(self) -> Column[str]:
        return self.word.map(str.lower)

    @shared_property
    def features(self) -> Column[str]:
        """They are a word's, so a phrase has ""."""
        every = (node for block in blocks_of(self.trees) for node in _level_by_level(block))
        return column_of(chain((node.features for node in every), [""]))[self._is_kept]

    @shared_property
    def left_sibling(self) -> Rows:
        has_one = (self.parent != ABSENT) & (self.first_child[self.parent] != self.rows)
        return np.where(has_one, self.rows - 1, ABSENT)

    @shared_property
    def right_sibling(self) -> Rows:
        has_one = (self.parent != ABSENT) & (self.last_child[self.parent] != self.rows)
        return np.where(has_one, self.rows + 1, ABSENT)

    @shared_property
    def head_child(self) -> Rows:
        category = self.label.map(lambda label: label.category)
        branching = np.flatnonzero(self.child_count > 1)
        children = along(category, self.first_child[branching], self.right_sibling)
        rules = zipped(category[branching], children)
        positions = np.array([self.heads.head(*rule) for rule in rules.values], np.int32)
        head_child = self.first_child.copy()
        head_child[branching] += positions[rules.codes]
        marked = np.flatnonzero(self.label.test(self.heads.is_marked) & (self.parent != ABSENT))
        _, first = np.unique(self.parent[marked], return_index=True)
        head_child[self.parent[marked[first]]] = marked[first]
        return head_child

    @shared_property
    def is_head(self) -> Mask:
        return self.head_child[self.parent] == self.rows

    @shared_property
    def head_leaf(self) -> Rows:
        """The tag of the head word."""
        leaf = self.rows.copy()
        descending = np.flatnonzero(self.child_count)
        while len(descending):
            leaf[descending] = self.head_child[leaf[descending]]
            descending = descending[self.child_count[leaf[descending]] > 0]
        return leaf

    def count_children(self, mask: Mask) -> Codes:
        parents = self.parent[mask & (self.parent != ABSENT)]
        return np.bincount(parents, minlength=len(mask)).astype(np.int32)

    def has_child(self, mask: Mask) -> Mask:
        return self.count_children(mask) > 0

    def follows(self, mask: Mask) -> Mask:
        """Whether the mask has some earlier sibling."""
        earlier: Codes = np.cumsum(mask) - mask
        return (earlier > earlier[self.first_child[self.parent]]) & (self.parent != ABSENT)

    def dominates(self, mask: Mask) -> Mask:
        """Whether the mask has the node, or any below it."""
        found = mask.copy()
        rows: Rows = np.flatnonzero(mask)
        while len(rows):
            rows = self.parent[rows]
            rows = rows[~found[rows]]
            found[rows] = True
        found[ABSENT] = False
        return found

    def by_tree(self, mask: Mask) -> Iterator[tuple[Tree, list[int]]]:
        """Each tree in which the mask has a node, with its rows: parents first, left to right."""
        for index in np.flatnonzero(self.dominates(mask)[self.roots]).tolist():
            rows = []
            pending = [self.roots.item(index)]
            while pending:
                row = pending.pop()
                rows.append(row)
                if self.child_count.item(row):
                    pending += range(self.last_child.item(row), self.first_child.item(row) - 1, -1)
            yield self.trees[index], rows


def blocks_of(trees: Sequence[Tree]) -> Iterator[list[Tree]]:
    remaining = iter(trees)
    while block := list(islice(remaining, _BLOCK)):
        yield block


def _level_by_level(trees: list[Tree]) -> list[Tree]:
    nodes = trees.copy()
    for node in nodes:
        nodes += node.children
    return nodes


def _every_node(trees: Sequence[Tree]) -> tuple[Column[Label], Column[str], Rows]:
    """The label, word and parent of each node and of ABSENT, a block of trees at a time."""
    labels = Coder()
    words = Coder()
    label_codes = []
    word_codes = []
    parents = []
    first_row = 0
    for block in blocks_of(trees):
        nodes = _level_by_level(block)
        label_codes.append(labels.codes([node.label for node in nodes]))
        word_codes.append(words.codes([node.word for node in nodes]))
        rows = np.arange(first_row, first_row + len(nodes), dtype=np.int32)
        parents.append(np.full(len(block), ABSENT, np.int32))
        parents.append(np.repeat(rows, [len(node.children) for node in nodes]))
        first_row += len(nodes)
    return (
        Column(np.concatenate([*label_codes, labels.codes([Label("")])]), list(labels)),
        Column(np.concatenate([*word_codes, words.codes([""])]), list(words)),
        np.concatenate([*parents, np.full(1, ABSENT, np.int32)]),
    )


def reaches(mask: Mask, link: Rows) -> Mask:
    """Whether following the link, once or more, leads to a node of the mask."""
    found = np.zeros(len(mask), bool)
    searching = np.flatnonzero(link != ABSENT)
    at = link[searching]
    while len(searching):
        found[searching] = mask[at]
        goes_on = ~mask[at] & (link[at] != ABSENT)
        searching = searching[goes_on]
        at = link[at[goes_on]]
    return found


def along(
    column: Column[Any], start: Rows, link: Rows, most: float | np.ndarray = math.inf
) -> Column[tuple[Any, ...]]:
    """For each start, the values met there and by following the link, for `most` nodes."""
    limit = np.broadcast_to(most, len(start))
    width = len(column.values)
    # The sequences are the nodes of a trie: each is an earlier one and a further value.
    trie = [(0, 0)]
    sequence = np.zeros(len(start), np.int64)
    growing = np.flatnonzero((start != ABSENT) & (limit > 0))
    at = start.take(growing)
    steps = 0
    while len(growing):
        keys = sequence.take(growing) * width + column.codes.take(at)
        distinct, codes = numbered_densely(keys, len(trie) * width)
        sequence[growing] = len(trie) + codes
        trie += [divmod(key, width) for key in distinct.tolist()]
        steps += 1
        at = link.take(at)
        goes_on = np.flatnonzero((at != ABSENT) & (limit[growing] > steps))
        growing = growing.take(goes_on)
        at = at.take(goes_on)

    def values_of(number: int) -> tuple[Any, ...]:
        values = []
        while number:
            number, code = trie[number]
            values.append(column.values[code])
        return tuple(reversed(values))

    used, codes = numbered_densely(sequence, len(trie))
    return Column(codes, [values_of(number) for number in used.tolist()])
