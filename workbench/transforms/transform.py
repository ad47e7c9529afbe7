"""From treebank trees to the trees that a grammar is read off."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.transforms import backoff
from workbench.transforms.binarize import Binarized, binarize, partials
from workbench.transforms.columns import Column, zipped
from workbench.transforms.nodes import ABSENT, Nodes, blocks_of
from workbench.transforms.options import Annotation, Verdict
from workbench.transforms.settings import Settings
from workbench.trees.head_coverage import HeadCoverage
from workbench.trees.heads import HeadRules
from workbench.trees.tree import NO_TREE, ROOT, Label, Mark, Tree

LearnedValues = Mapping[str, Sequence[str]]

_TREES_FOR_A_COUNT = 500


class GrammarTrees(NamedTuple):
    """Annotated, binarized trees. The columns have a row for each row of `shape`."""

    shape: Binarized
    label: Column[Label]
    word: Column[str]

    def trees(self) -> list[Tree]:
        built = list(map(Tree, self.label.tolist()))
        columns = self.word.tolist(), self.shape.left.tolist(), self.shape.right.tolist()
        for tree, word, left, right in zip(built, *columns, strict=True):
            tree.word = word
            if left != ABSENT:
                tree.children = [built[left]] if right == ABSENT else [built[left], built[right]]
        return [built[root] if built[root].children else NO_TREE for root in self.shape.roots]


class _Marker(NamedTuple):
    """An annotation that is turned on."""

    name: str
    annotation: Annotation
    setting: Any  # or the words that it has learned
    common: frozenset[str] | None = None  # its marks that do not back off, if any do

    def marks(self, nodes: Nodes) -> Column[Mark | None]:
        return nodes.shared(self, lambda: self._marks(nodes))

    def _marks(self, nodes: Nodes) -> Column[Mark | None]:
        annotation = self.annotation
        verdicts = annotation.mark(nodes, self.setting).where(annotation.candidates(nodes))
        marks = verdicts.map(self._mark)
        if (common := self.common) is not None:
            marks = marks.map(lambda mark: backoff.backed_off(mark, common))
        return marks.compacted()

    def _mark(self, verdict: Verdict) -> Mark | None:
        if not verdict:
            return None
        if isinstance(verdict, tuple):
            return Mark(self.name, verdict)
        return Mark(self.name, (verdict if isinstance(verdict, str) else self.name,))


def _marker(name: str, annotation: Annotation, setting: Any, learned: LearnedValues) -> _Marker:
    if annotation.learn:
        return _Marker(name, annotation, frozenset(learned[name]))
    return _Marker(name, annotation, setting, frozenset(learned[name]) if name in learned else None)


def marks_some_node(name: str, switch: Annotation, nodes: Nodes) -> bool:
    return any(_Marker(name, switch, True).marks(nodes).values)


def needs_heads(settings: Settings) -> bool:
    annotations = (settings.options[name].annotation for name in settings.changed)
    return settings["binarize"] == "head" or any(each and each.uses_heads for each in annotations)


def _usual_min_count(nodes: Nodes) -> int:
    """It grows with the treebank, so that the marks of a few trees can still be looked at."""
    return math.ceil(len(nodes.trees) / _TREES_FOR_A_COUNT)


def report_uncovered_nodes(nodes: Nodes) -> None:
    branching = nodes.label[nodes.child_count > 1].counts()
    tags = nodes.category[nodes.is_tag].counts()
    HeadCoverage((label.category for label in branching), tags).report(nodes.heads)


class Transform:
    """A variant's settings, with the head rules and what they learned from the training trees."""

    def __init__(self, settings: Settings, heads: HeadRules, learned: LearnedValues) -> None:
        self.settings = settings
        self.heads = heads
        self.learned = learned
        self.merges = settings.merges
        self._markers = tuple(
            _marker(name, annotation, setting, learned)
            for name, setting in settings.changed.items()
            if (annotation := settings.options[name].annotation)
        )
        self._vertical_backoff = self._backoff("v-min", backoff.without_farthest_ancestor)
        self._horizontal_backoff = self._backoff("h-min", backoff.without_oldest_sibling)

    def _backoff(self, item: str, shorten: backoff.Shortener) -> backoff.Backoff | None:
        if self.settings[item] > 1 and item in self.learned:
            return backoff.Backoff(self.learned[item], shorten)
        return None

    @classmethod
    def fit(cls, settings: Settings, nodes: Nodes) -> "Transform":
        if needs_heads(settings):
            report_uncovered_nodes(nodes)
        learned: dict[str, Sequence[str]] = {}
        for name, setting in settings.changed.items():
            annotation = settings.options[name].annotation
            if annotation and annotation.learn:
                learned[name] = annotation.learn(nodes, setting)
            elif annotation and (least := annotation.min_count or _usual_min_count(nodes)) > 1:
                marks = _Marker(name, annotation, setting).marks(nodes.merged(settings.merges))
                learned[name] = backoff.common_marks(marks.counts(), least)
        if (least := settings["v-min"]) > 1:
            counts = cls(settings, nodes.heads, learned).labels(nodes)[~nodes.is_tag].counts()
            learned["v-min"] = backoff.common_symbols(
                counts, backoff.without_farthest_ancestor, least
            )
        if (least := settings["h-min"]) > 1:
            counts = cls(settings, nodes.heads, learned).grammar_trees(nodes).label.counts()
            learned["h-min"] = backoff.common_symbols(counts, backoff.without_oldest_sibling, least)
        return cls(settings, nodes.heads, learned)

    def with_settings(self, settings: Settings) -> "Transform":
        """The transform for some of this one's items, with what those have learned."""
        return Transform(settings, self.heads, self.learned)

    def labels(self, nodes: Nodes) -> Column[Label]:
        """Each node's category, merged and annotated."""
        merged = nodes.merged(self.merges)
        labels = merged.shared(self._markers, lambda: self._marked(merged))
        if self._vertical_backoff is None:
            return labels
        return labels.map(self._vertical_backoff.__getitem__)

    def _marked(self, nodes: Nodes) -> Column[Label]:
        def label(row: tuple[Any, ...]) -> Label:
            category, *marks = row
            return ROOT if category is None else Label(category, "", tuple(filter(None, marks)))

        category = nodes.category.where(nodes.parent != ABSENT)
        marks = [marker.marks(nodes) for marker in self._markers]
        return zipped(category, *marks).map(label).compacted()

    def grammar_trees(self, nodes: Nodes) -> GrammarTrees:
        direction = self.settings["binarize"]
        order = self.settings["h"]
        merged = nodes.merged(self.merges)
        shape = nodes.shared(("binarize", direction), lambda: binarize(nodes, direction))
        partial = merged.shared(
            ("partials", direction, order), lambda: partials(merged, shape, direction, order)
        )
        parts = zipped(self.labels(nodes)[shape.node], partial)
        values = [Label(whole.category, "", whole.marks, part) for whole, part in parts.values]
        label = Column(parts.codes, values)
        if self._horizontal_backoff is not None:
            label = label.map(self._horizontal_backoff.__getitem__)
        word = nodes.shared("words", lambda: nodes.word[shape.node])  # alike in every direction
        return GrammarTrees(shape, label, word)

    def apply_all(self, trees: Sequence[Tree]) -> Iterator[Tree]:
        """The trees annotated, cleaned and binarized."""
        for block in blocks_of(trees):
            yield from self.grammar_trees(Nodes(block, self.heads)).trees()

    def apply(self, tree: Tree) -> Tree:
        return next(self.apply_all([tree]))

    def annotate(self, tree: Tree) -> Tree:
        """The tree annotated and cleaned, but not binarized."""
        nodes = Nodes([tree], self.heads)
        labels = self.labels(nodes).tolist()
        words = nodes.word.tolist()
        built = [Tree(label, (), word) for label, word in zip(labels, words, strict=True)]
        for row in np.flatnonzero(nodes.child_count):
            built[row].children = built[nodes.first_child[row] : nodes.last_child[row] + 1]
        return built[0] if built[0].children else NO_TREE
