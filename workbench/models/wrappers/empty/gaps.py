"""Choosing what to put into each gap: before, between and after the children of a phrase.

That phrase is the gap's host. What goes in is all the wordless subtrees that stand there in a row,
as one choice.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.formats.brackets import BracketError, BracketParser, PieceCache
from workbench.formats.dialects import known_dialect
from workbench.formats.spellings import LabelSpellings, phrase_labels
from workbench.formats.writing import one_line
from workbench.learning.classifier import NO_DECISION, Classifier, Decisions, Task, Trainer
from workbench.learning.context import Context
from workbench.models.wrappers.empty.atoms import GAP_ANSWERS, OF_GAPS
from workbench.models.wrappers.restoring.outline import Conventions, Outline
from workbench.transforms.columns import Column, Rows, zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.transforms.settings import Settings
from workbench.trees.traces import EmptyElement
from workbench.trees.tree import Tree

_TASK = Task(OF_GAPS, "host.category", GAP_ANSWERS)
_FARTHEST_BINDER = 8  # levels up


class _Gaps(NamedTuple):
    """The hosts are in the order of their rows, and each one's gaps from left to right."""

    host: Rows
    position: Rows  # the number of children before it
    left: Rows
    right: Rows

    @classmethod
    def all_of(cls, nodes: Nodes) -> "_Gaps":
        hosts = np.flatnonzero(nodes.child_count)
        counts = nodes.child_count[hosts] + 1
        host = np.repeat(hosts, counts)
        position = np.arange(len(host)) - np.repeat(np.cumsum(counts) - counts, counts)
        after = nodes.first_child[host] + position
        right = np.where(position < nodes.child_count[host], after, ABSENT)
        return cls(host, position, np.where(position > 0, after - 1, ABSENT), right)

    def edges(self, nodes: Nodes) -> tuple[Column[str], Column[str]]:
        """The host's category with that on the left, and with that on the right."""
        category = nodes.category
        return (
            zipped(category[self.host], category[self.left]).map("{0[0]} {0[1]} _".format),
            zipped(category[self.host], category[self.right]).map("{0[0]} _ {0[1]}".format),
        )

    def likely(self, nodes: Nodes, edges: Collection[str]) -> "_Gaps":
        """A gap is likely if both its edges have been seen beside an empty element."""
        left, right = self.edges(nodes)
        is_likely = left.among(edges) & right.among(edges)
        return _Gaps(*(column[is_likely] for column in self))


class _Learned(NamedTuple):
    """What is learned by counting."""

    edges: frozenset[str]
    binders: frozenset[str]  # the categories that are mostly antecedents, such as WHNP
    sees_functions: bool
    spellings: LabelSpellings  # of the labels in the classifier's choices


def _binders(nodes: Nodes, elements: Sequence[Sequence[EmptyElement]]) -> frozenset[str]:
    antecedents = Counter(
        nodes.merges.get(each.node.label.category, each.node.label.category)
        for of_tree in elements
        for each in {element.antecedent for element in of_tree}
        if each and each.start < each.end
    )
    uses = nodes.category.counts()
    return frozenset(category for category, n in antecedents.items() if 2 * n > uses[category])


def _nearest_binders(nodes: Nodes, binders: Collection[str], hosts: Rows) -> tuple[Rows, Rows]:
    """For each host, the nearest binder before it among its and its ancestors' sisters.

    With the number of levels up to that one.
    """
    is_binder = nodes.category.among(binders)
    latest = np.maximum.accumulate(np.where(is_binder, nodes.rows, ABSENT))[nodes.left_sibling]
    has_one = (nodes.left_sibling != ABSENT) & (latest >= nodes.first_child[nodes.parent])
    sister = np.where(has_one, latest, ABSENT)
    binder = np.full(len(hosts), ABSENT)
    levels = np.zeros(len(hosts), np.int64)
    at = hosts
    for level in range(1, _FARTHEST_BINDER + 1):
        is_found = (binder == ABSENT) & (sister[at] != ABSENT)
        binder[is_found] = sister[at[is_found]]
        levels[is_found] = level
        at = nodes.parent[at]
    return binder, levels


def without_repeats(labels: Sequence[str]) -> str:
    return " ".join(label for label, _ in groupby(labels))


def _decisions(outline: Outline, gaps: _Gaps, learned: _Learned) -> Decisions:
    nodes = outline.nodes
    host, position, left, right = gaps
    host1 = nodes.parent[host]
    host2 = nodes.parent[host1]
    label = outline.with_functions if learned.sees_functions else nodes.category
    children = outline.children(label)
    rules = children.map(" ".join)
    binder, levels = _nearest_binders(nodes, learned.binders, host)
    places = {
        "gap-before": np.where(left != ABSENT, outline.last[left], outline.before[host]),
        "gap-after": np.where(right != ABSENT, outline.start[right], outline.after[host]),
        "gap-left": outline.head[left],
        "gap-right": outline.head[right],
        "host-head": outline.head[host],
        "host-first": outline.start[host],
        "host-before": outline.before[host],
        "host1-head": outline.head[host1],
        "host2-head": outline.head[host2],
        "binder-head": outline.head[binder],
    }
    facts = {
        "gap.left": label[left],
        "gap.left2": label[nodes.left_sibling[left]],
        "gap.right": label[right],
        "gap.right2": label[nodes.right_sibling[right]],
        "host.category": nodes.category[host],
        "host.label": label[host],
        "host.children": rules[host],
        "host.contents": _contents(outline, label, host),
        "host.previous": label[nodes.left_sibling[host]],
        "host.next": label[nodes.right_sibling[host]],
        "host1.label": label[host1],
        "host1.children": rules[host1],
        "host2.label": label[host2],
        "binder.label": label[binder],
        "binder.path": along(nodes.category, host, nodes.parent, levels).map(without_repeats),
        "binder.subject": label[nodes.first_child[nodes.right_sibling[binder]]],
    }
    first_gap = np.full(len(nodes.rows), NO_DECISION)
    first_gap[host[position == 0]] = np.flatnonzero(position == 0)
    numbers = np.arange(len(host))
    earlier = {
        "gap.previous-empty": np.where(np.diff(host, prepend=ABSENT), NO_DECISION, numbers - 1),
        "host.first-empty": np.where(position > 0, first_gap[host], NO_DECISION),
        "host1.first-empty": first_gap[host1],
        "host2.first-empty": first_gap[host2],
        "host3.first-empty": first_gap[nodes.parent[host2]],
    }
    candidates = np.arange(len(host) + 1)
    return Decisions(outline.sentences, outline.tree[host], candidates, places, facts, earlier)


def _contents(outline: Outline, label: Column[str], hosts: Rows) -> Column[str]:
    """The labels of the phrases among the children, in no order. It shows what a clause lacks."""
    nodes = outline.nodes
    of_phrases = along(label.where(~nodes.is_tag), nodes.first_child[hosts], nodes.right_sibling)
    return of_phrases.map(lambda labels: " ".join(sorted(set(filter(None, labels)))))


def _insertions(
    trees: Sequence[Tree], nodes: Nodes, spellings: LabelSpellings
) -> dict[tuple[int, int], str]:
    """The text of what the trees have, by host and position."""
    found: dict[tuple[int, int], str] = {}
    pending = list(zip(trees, nodes.roots.tolist(), strict=True))
    for phrase, row in pending:
        position = 0
        for child in phrase.children:
            if not child.has_words():
                text = one_line(spellings.for_writing(child))
                found[row, position] = f"{found.get((row, position), '')} {text}".strip()
                continue
            if child.children:
                pending.append((child, nodes.first_child.item(row) + position))
            position += 1
    return found


def _subtrees(text: str, spellings: LabelSpellings) -> Sequence[Tree]:
    try:
        holder, _ = BracketParser(PieceCache()).parse(f"(X {text})")
    except BracketError as error:
        raise ValueError("an empty element is no tree") from error
    require(not holder.has_words(), "an empty element has words")
    require(all(node.word or node.children for node in [*holder.nodes()][1:]), "an empty bracket")
    return list(map(spellings.after_reading, holder.children))


class GapFiller:
    def __init__(self, learned: _Learned, classifier: Classifier) -> None:
        self._learned = learned
        self._classifier = classifier
        self.insertions = [_subtrees(text, learned.spellings) for text in classifier.choices]

    @classmethod
    def train(
        cls,
        trees: Sequence[Tree],
        elements: Sequence[Sequence[EmptyElement]],
        conventions: Conventions,
        settings: Settings,
        context: Context,
    ) -> "GapFiller":
        outline = Outline(trees, conventions)
        nodes = outline.nodes
        spellings = LabelSpellings.needed_for(phrase_labels(trees), known_dialect("penn"))
        insertions = _insertions(trees, nodes, spellings)
        choices = sorted({"", *insertions.values()})
        numbers = {text: number for number, text in enumerate(choices)}

        def answers(gaps: _Gaps) -> np.ndarray:
            places = zip(gaps.host.tolist(), gaps.position.tolist(), strict=True)
            return np.array([numbers[insertions.get(place, "")] for place in places], np.int64)

        gaps = _Gaps.all_of(nodes)
        is_filled = answers(gaps) != 0
        edges = frozenset(edge for side in gaps.edges(nodes) for edge in side[is_filled].counts())
        learned = _Learned(edges, _binders(nodes, elements), any(nodes.functions.values), spellings)
        gaps = gaps.likely(nodes, edges)
        decisions = _decisions(outline, gaps, learned)
        gold = answers(gaps)
        return cls(learned, Trainer(_TASK, decisions, gold, choices, settings).train(context))

    def filled(self, trees: Sequence[Tree], conventions: Conventions) -> list[Tree]:
        """A tree that gets nothing is the very same object."""
        outline = Outline(trees, conventions)
        nodes = outline.nodes
        gaps = _Gaps.all_of(nodes).likely(nodes, self._learned.edges)
        answers = self._classifier.answers(_decisions(outline, gaps, self._learned))
        chosen = {
            (gaps.host.item(gap), gaps.position.item(gap)): self.insertions[answers[gap]]
            for gap in np.flatnonzero(answers).tolist()
        }
        is_host = np.zeros(len(nodes.rows), bool)
        is_host[gaps.host[answers != 0]] = True
        changes = nodes.dominates(is_host).tolist()

        def with_empty(phrase: Tree, row: int) -> Tree:
            if not changes[row]:
                return phrase
            children = [*chosen.get((row, 0), ())]
            for position, child in enumerate(phrase.children):
                children.append(with_empty(child, nodes.first_child.item(row) + position))
                children += chosen.get((row, position + 1), ())
            return Tree(phrase.label, children)

        return list(map(with_empty, trees, nodes.roots.tolist()))

    def save(self, archive: Archive) -> None:
        edges, binders, sees_functions, spellings = self._learned
        archive.values.update(
            edges=sorted(edges),
            binders=sorted(binders),
            sees_functions=sees_functions,
            spellings=spellings.to_json(),
        )
        self._classifier.save(archive)

    @classmethod
    def load(cls, archive: Archive) -> "GapFiller":
        learned = _Learned(
            frozenset(strings(archive.values["edges"])),
            frozenset(strings(archive.values["binders"])),
            bool(archive.values["sees_functions"]),
            LabelSpellings.from_json(archive.values.get("spellings", {})),
        )
        return cls(learned, Classifier.load(_TASK, archive))
