"""From treebank trees to the trees that a grammar is read off."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from workbench.transforms import backoff
from workbench.transforms.binarize import binarize, spine_labels
from workbench.transforms.node import Node, link
from workbench.transforms.options import Marker, Verdict
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import report_uncovered
from workbench.trees.heads import HeadRules
from workbench.trees.tree import NO_TREE, ROOT, Label, Mark, Tree

Learned = Mapping[str, Sequence[str]]
WholeRule = tuple[Label, int, tuple[Label, ...]]  # parent, core child, children
Entry = tuple[Label, str]


class _Marker:
    """Labels the tags, or the phrases. The same verdicts give the same Label object."""

    def __init__(
        self, kind: Literal["tags", "phrases"], settings: Settings, learned: Learned
    ) -> None:
        self._active = [
            (name, annotation, frozenset(learned[name]) if annotation.learn else setting)
            for name, setting in settings.changed.items()
            if (annotation := settings.options[name].annotation) and annotation.on in (kind, "all")
        ]
        self._of_category: dict[str, list[tuple[str, Marker, Any]]] = {}
        self._labels: dict[tuple[Verdict, ...], Label] = {}
        kept = learned.get("v-min") if settings["v-min"] > 1 else None
        self._backoff = (
            None if kept is None else backoff.Backoff(kept, backoff.without_farthest_ancestor)
        )

    def label(self, node: Node) -> Label:
        category = node.category
        active = self._of_category.get(category)
        if active is None:
            active = self._of_category[category] = [
                (name, annotation.mark, setting)
                for name, annotation, setting in self._active
                if annotation.only is None or category in annotation.only
            ]
        key: tuple[Verdict, ...] = (category,)
        for _, mark, setting in active:
            key += (mark(node, setting),)
        label = self._labels.get(key)
        if label is None:
            verdicts = zip(active, key[1:], strict=True)
            label = Label(category, "", tuple(_mark(name, v) for (name, _, _), v in verdicts if v))
            label = self._labels[key] = label if self._backoff is None else self._backoff[label]
        return label


def _mark(name: str, verdict: bool | str | tuple[str, ...]) -> Mark:
    if isinstance(verdict, tuple):
        return Mark(name, verdict)
    return Mark(name, (verdict if isinstance(verdict, str) else name,))


def needs_heads(settings: Settings) -> bool:
    return bool(settings["binarize"] == "head" or settings["head-tag"] or settings["head-word"])


class Transform:
    """A variant's settings, with the head rules and what they learned from the training trees."""

    def __init__(self, settings: Settings, heads: HeadRules, learned: Learned) -> None:
        self.settings = settings
        self.heads = heads
        self.learned = learned
        self.merges = settings.merges
        self._tag_label = _Marker("tags", settings, learned).label
        self._phrase_label = _Marker("phrases", settings, learned).label
        self._direction = settings["binarize"]
        self._order = settings["h"]
        kept = learned.get("h-min") if settings["h-min"] > 1 else None
        self._backoff = (
            None if kept is None else backoff.Backoff(kept, backoff.without_oldest_sibling)
        )
        self._collected: tuple[object, Counter[WholeRule], Counter[Entry]] | None = None

    @classmethod
    def fit(cls, settings: Settings, heads: HeadRules, trees: Sequence[Tree]) -> "Transform":
        if needs_heads(settings):
            report_uncovered(trees, heads)
        learned: dict[str, Sequence[str]] = {}
        for name, setting in settings.changed.items():
            annotation = settings.options[name].annotation
            if annotation and annotation.learn:
                nodes = (node for tree in trees for node in link(tree, heads).nodes())
                learned[name] = annotation.learn(nodes, setting)
        transform = cls(settings, heads, learned)
        if settings["v-min"] > 1:
            learned["v-min"] = transform._common(trees, "v-min", backoff.without_farthest_ancestor)
            transform = cls(settings, heads, learned)
        if settings["h-min"] > 1:
            learned["h-min"] = transform._common(trees, "h-min", backoff.without_oldest_sibling)
            transform._backoff = backoff.Backoff(learned["h-min"], backoff.without_oldest_sibling)
        return transform

    def _common(self, trees: Sequence[Tree], item: str, shorten: backoff.Shortener) -> list[str]:
        totals: Counter[Label] = Counter()
        for rule, count in self.count(trees)[0].items():
            if (rule[0].partial is not None) == (item == "h-min"):
                totals[rule[0]] += count
        return backoff.common_symbols(totals, shorten, self.settings[item])

    def forget_trees(self) -> None:
        """Let go of the training trees and their counts, which a trained model does not need."""
        self._collected = None

    def with_settings(self, settings: Settings) -> "Transform":
        """The transform for some of this one's items, with what those have learned."""
        return Transform(settings, self.heads, self.learned)

    def linked(self, tree: Tree) -> Node:
        root = link(tree, self.heads)
        for node in root.nodes() if self.merges else ():
            node.category = self.merges.get(node.category, node.category)
        return root

    def label(self, node: Node) -> Label:
        if node.word:
            return self._tag_label(node)
        return self._phrase_label(node) if node.parent else ROOT

    def apply(self, tree: Tree, binary: bool = True) -> Tree:
        """The tree annotated, cleaned and binarized."""
        root = self.linked(tree)
        return self._rewrite(root, binary) if root.children else NO_TREE

    def _rewrite(self, node: Node, binary: bool) -> Tree:
        children = [self._rewrite(child, binary) for child in node.children]
        if len(children) <= 2 or not binary:
            return Tree(self.label(node), children, node.word)
        return self._binarized(self.label(node), children, self._core(node))

    def _core(self, node: Node) -> int:
        """The child from which binarization works outward."""
        if self._direction == "head":
            return node.head_index
        return 0 if self._direction == "left" else len(node.children) - 1

    def _binarized(self, label: Label, children: list[Tree], core: int) -> Tree:
        if len(children) <= 2:
            return Tree(label, children)
        categories = tuple([child.label.category for child in children])
        spine = spine_labels(label, categories, core, self._order, self._direction == "head")
        if self._backoff is not None:
            spine = [self._backoff[label] for label in spine]
        return binarize(spine, children, core)

    def count(self, trees: Iterable[Tree]) -> tuple[Counter[tuple[Label, ...]], Counter[Entry]]:
        """How often each rule and each tagged word occurs in the transformed trees.

        Rules are counted whole, so that each distinct one is binarized only once.
        """
        if self._collected is None or self._collected[0] is not trees:
            self._collected = trees, *self._count_whole(trees)
        _, whole_rules, entries = self._collected
        rules: Counter[tuple[Label, ...]] = Counter()
        for (label, core, children), count in whole_rules.items():
            for node in self._binarized(label, [Tree(child) for child in children], core).nodes():
                if node.children:
                    rules[(node.label, *[child.label for child in node.children])] += count
        return rules, entries

    def _count_whole(self, trees: Iterable[Tree]) -> tuple[Counter[WholeRule], Counter[Entry]]:
        rules: Counter[WholeRule] = Counter()
        entries: Counter[Entry] = Counter()
        for tree in trees:
            if (root := self.linked(tree)).children:
                found: tuple[list[WholeRule], list[Entry]] = [], []
                self._collect(root, *found)
                rules.update(found[0])
                entries.update(found[1])
        return rules, entries

    def _collect(self, node: Node, rules: list[WholeRule], entries: list[Entry]) -> Label:
        children = []
        for child in node.children:
            if child.word:
                children.append(tag := self._tag_label(child))
                entries.append((tag, child.word))
            else:
                children.append(self._collect(child, rules, entries))
        label = self.label(node)
        rules.append((label, self._core(node) if len(children) > 2 else 0, tuple(children)))
        return label
