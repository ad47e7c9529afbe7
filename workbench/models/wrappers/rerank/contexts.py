"""The atoms of every node of some candidate trees, as columns in the order of atoms.py."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import LENGTHS
from workbench.learning.buckets import LENGTH_BUCKETS
from workbench.learning.linear import Terms
from workbench.learning.words import NO_WORD, UNKNOWN
from workbench.models.wrappers.rerank import atoms
from workbench.transforms.columns import Column, Rows, zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree

BASE_SCORE = 1  # the key of the one feature with a real value

_SPECIAL = ("(none)", "(rare)")
_MOST_VALUES = 30_000  # so that a context fits in 16 bits
_RANK_BOUNDS = (0, 1, 3, 7, 15)

Contexts = NDArray[np.int16]


class Located(NamedTuple):
    """[rows of Nodes]"""

    tree: Ints
    start: Ints
    end: Ints


def located(nodes: Nodes) -> Located:
    return Located(*_located(nodes.parent, nodes.left_sibling, nodes.is_tag))


@kernel
def _located(
    parent: Rows, left_sibling: Rows, is_tag: NDArray[np.bool_]
) -> tuple[Ints, Ints, Ints]:
    length = is_tag.astype(np.int64)
    for row in range(len(parent) - 2, -1, -1):
        length[parent[row]] += length[row]
    length[ABSENT] = 0
    tree = np.zeros_like(length)
    start = np.zeros_like(length)
    roots = 0
    for row in range(len(parent) - 1):
        sister = left_sibling[row]
        start[row] = start[parent[row]] if sister == ABSENT else start[sister] + length[sister]
        tree[row] = roots if parent[row] == ABSENT else tree[parent[row]]
        roots += parent[row] == ABSENT
    return tree, start, start + length


def _rules(nodes: Nodes) -> Column[str]:
    """A tag has none."""
    children = along(nodes.category, nodes.first_child, nodes.right_sibling)
    return zipped(nodes.category, children).map(
        lambda rule: f"[{rule[0]} → {' '.join(rule[1])}]" if rule[1] else ""
    )


class Describer:
    def __init__(self, labels: list[str], rules: list[str], heads: HeadRules) -> None:
        self._labels = labels
        self._rules = rules
        self.heads = heads
        self._label_number = _numbered(labels)
        self._rule_number = _numbered(rules)

    @classmethod
    def fit(cls, nodes: Nodes) -> "Describer":
        labels = [name for name, _ in nodes.category.counts().most_common(_MOST_VALUES) if name]
        rules = _rules(nodes).counts().most_common(_MOST_VALUES)
        return cls(labels, [rule for rule, count in rules if rule and count > 1], nodes.heads)

    @property
    def terms(self) -> Terms:
        facts: dict[str, Sequence[str]] = {
            **dict.fromkeys(atoms.LABELS, (*_SPECIAL, *self._labels)),
            **dict.fromkeys(atoms.RULES, (*_SPECIAL, *self._rules)),
            **dict.fromkeys(atoms.LENGTH_FACTS, LENGTHS),
            **atoms.OTHERS,
        }
        return Terms(atoms.ATOMS, facts, own_features={BASE_SCORE: "the base model's score"})

    def bounds(self, length: int) -> list[tuple[int, int]]:
        """Each atom of a context has a bound in a sentence of this length, which `table` checks."""
        facts = self.terms.facts
        of_places = [(0, length + 1)] * len(atoms.PLACES)
        return of_places + [(0, len(facts[name])) for name in atoms.ATOMS.facts]

    def describe(self, trees: Sequence[Tree], ranks: Ints) -> tuple[Contexts, Nodes, Located]:
        """[nodes, atoms] A place is a word's position, counted from 1."""
        nodes = Nodes(trees, self.heads)
        where = located(nodes)
        label = _codes(nodes.category, self._label_number)
        rule = _codes(_rules(nodes), self._rule_number)
        length = where.end - where.start
        to_end = where.end[nodes.roots][where.tree] - where.end
        head = where.end[nodes.head_leaf]
        mother = nodes.parent
        left = nodes.left_sibling
        tag = label[nodes.head_leaf]
        twin = _twins(nodes)
        is_root = mother == ABSENT
        columns = {
            "node": head,
            "node-first": where.start + 1,
            "node-last": where.end,
            "node-before": where.start,
            "node-after": np.where(to_end > 0, where.end + 1, NO_WORD),
            "governor": head[mother],
            "grand-governor": head[mother[mother]],
            "sister": head[left],
            "object": head[nodes.last_child],
            "twin": head[twin],
            "joiner": np.where(twin != ABSENT, where.start, NO_WORD),
            "node.label": label,
            "mother.label": label[mother],
            "grandmother.label": label[mother[mother]],
            "head-child.label": label[nodes.head_child[mother]],
            "left1.label": label[left],
            "left2.label": label[left[left]],
            "right1.label": label[nodes.right_sibling],
            "twin.label": label[twin],
            "node.pos": tag,
            "governor.pos": tag[mother],
            "node.rule": rule,
            "mother.rule": rule[mother],
            "node.length": _bucket(length),
            "node.to-end": _bucket(to_end),
            "node.distance": _bucket(np.abs(head - head[mother]) * ~is_root),
            "twin.difference": _bucket(np.abs(length - length[twin]) * (twin != ABSENT)),
            "node.side": _sides(nodes),
            "twin.likeness": _likeness(twin, label, tag, rule, length),
            "right-branch": to_end <= _final_mark(nodes, where)[where.tree],
            "rank": (1 + np.searchsorted(_RANK_BOUNDS, ranks))[where.tree] * is_root,
        }
        contexts = np.empty((len(label) - 1, len(columns)), np.int16)
        for index, name in enumerate((*atoms.PLACES, *atoms.ATOMS.facts)):
            contexts[:, index] = columns[name][:-1]
        return contexts, nodes, where

    def save(self, archive: Archive) -> None:
        archive.values.update(labels=self._labels, rules=self._rules, head_rules=self.heads.text)

    @classmethod
    def load(cls, archive: Archive) -> "Describer":
        labels, rules = strings(archive.values["labels"]), strings(archive.values["rules"])
        require(max(len(labels), len(rules)) <= _MOST_VALUES, "too many labels or rules")
        return cls(labels, rules, HeadRules(strings([archive.values["head_rules"]])[0]))


def _numbered(values: Sequence[str]) -> dict[str, int]:
    return {**{value: number for number, value in enumerate(values, len(_SPECIAL))}, "": 0}


def _codes(column: Column[str], number: Mapping[str, int]) -> Ints:
    return np.array([number.get(value, UNKNOWN) for value in column.values])[column.codes]


def _bucket(lengths: Ints) -> Rows:
    return LENGTH_BUCKETS[np.minimum(lengths, len(LENGTH_BUCKETS) - 1)]


def _sides(nodes: Nodes) -> Ints:
    offset = (nodes.rows - nodes.head_child[nodes.parent]) * (nodes.parent != ABSENT)
    return np.array([3, 1, 0, 2, 4])[np.clip(offset, -2, 2) + 2]


def _twins(nodes: Nodes) -> Rows:
    """The sister before a word that may be a conjunction, and before a comma if there is one."""
    left = nodes.left_sibling
    twin = np.where(nodes.is_tag[left], left[left], ABSENT)
    is_mark = nodes.word.test(lambda word: len(word) == 1 and not word.isalnum())
    return np.where(is_mark[twin] & (left[twin] != ABSENT), left[twin], twin)


def _likeness(twin: Rows, *columns: Ints) -> Ints:
    """One more for each column in which the twins agree, up to the first in which they do not."""
    agrees = twin != ABSENT
    likeness = agrees.astype(np.int64)
    for column in columns:
        agrees = agrees & (column == column[twin])
        likeness += agrees
    return likeness


def _final_mark(nodes: Nodes, where: Located) -> Ints:
    """[trees] 1 if the last word is a mark, which the right branch does not count."""
    is_last = nodes.is_tag & (where.end == where.end[nodes.roots][where.tree])
    is_mark = nodes.word.test(lambda word: not any(map(str.isalnum, word)))
    return np.bincount(where.tree[is_last & is_mark], minlength=len(nodes.roots))
