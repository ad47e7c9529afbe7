"""From treebank trees to the trees that a grammar is read off, and back."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from workbench.transforms.binarize import binarize
from workbench.transforms.items import ITEMS, Marker, Verdict
from workbench.transforms.node import Node, link
from workbench.transforms.variant import Variant
from workbench.trees.heads import HeadRules
from workbench.trees.tree import NO_TREE, ROOT, Label, Mark, Tree, plain_label


class _Active(NamedTuple):
    name: str
    mark: Marker
    setting: Any


class Transform:
    """A variant, with the head rules and whatever it has learned from the training trees."""

    def __init__(
        self, variant: Variant, heads: HeadRules, learned: Mapping[str, Sequence[str]]
    ) -> None:
        self.variant = variant
        self.heads = heads
        self.learned = learned
        self._on_tags = self._active("tags")
        self._on_phrases = self._active("phrases")
        self._direction, self._order = variant["binarize"], variant["h"]
        self._tag_labels: dict[tuple[Verdict, ...], Label] = {}
        self._phrase_labels: dict[tuple[Verdict, ...], Label] = {}

    @classmethod
    def fit(cls, variant: Variant, heads: HeadRules, trees: Sequence[Tree]) -> "Transform":
        learned = {}
        for name, setting in variant.settings.items():
            annotation = ITEMS[name].annotation
            if annotation and annotation.learn:
                nodes = (node for tree in trees for node in link(tree, heads).nodes())
                learned[name] = annotation.learn(nodes, setting)
        return cls(variant, heads, learned)

    def with_variant(self, variant: Variant) -> "Transform":
        """The transform for some of this one's items, with what those have learned."""
        return Transform(variant, self.heads, self.learned)

    def _active(self, kind: str) -> list[_Active]:
        active = []
        for name, setting in self.variant.settings.items():
            annotation = ITEMS[name].annotation
            if annotation and annotation.on in (kind, "all"):
                given = frozenset(self.learned[name]) if annotation.learn else setting
                active.append(_Active(name, annotation.mark, given))
        return active

    def apply(self, tree: Tree, binary: bool = True) -> Tree:
        """The tree annotated, cleaned and binarized."""
        root = link(tree, self.heads)
        return self._rewrite(root, binary) if root.children else NO_TREE

    def _rewrite(self, node: Node, binary: bool) -> Tree:
        if node.word:
            return Tree(self._label(node), (), node.word)
        children = [self._rewrite(child, binary) for child in node.children]
        if len(children) <= 2 or not binary:
            return Tree(self._label(node), children)
        return self._binarized(self._label(node), children, self._core(node))

    def count(
        self, trees: Iterable[Tree]
    ) -> tuple[Counter[tuple[Label, ...]], Counter[tuple[Label, str]]]:
        """How often each rule and each tagged word occurs in the transformed trees.

        Rules are counted whole, so that each distinct one is binarized only once.
        """
        whole_rules: Counter[tuple[Label, int, tuple[Label, ...]]] = Counter()
        entries: Counter[tuple[Label, str]] = Counter()
        for tree in trees:
            root = link(tree, self.heads)
            if root.children:
                tree_rules: list[tuple[Label, int, tuple[Label, ...]]] = []
                tree_entries: list[tuple[Label, str]] = []
                self._collect(root, tree_rules, tree_entries)
                whole_rules.update(tree_rules)
                entries.update(tree_entries)
        rules: Counter[tuple[Label, ...]] = Counter()
        for (label, core, children), count in whole_rules.items():
            for node in self._binarized(label, [Tree(child) for child in children], core).nodes():
                if node.children:
                    rules[(node.label, *[child.label for child in node.children])] += count
        return rules, entries

    def _collect(
        self,
        node: Node,
        rules: list[tuple[Label, int, tuple[Label, ...]]],
        entries: list[tuple[Label, str]],
    ) -> Label:
        children = []
        for child in node.children:
            if child.word:
                children.append(tag := _marked(child, self._on_tags, self._tag_labels))
                entries.append((tag, child.word))
            else:
                children.append(self._collect(child, rules, entries))
        label = self._label(node)
        rules.append((label, self._core(node) if len(children) > 2 else 0, tuple(children)))
        return label

    def _label(self, node: Node) -> Label:
        if node.word:
            return _marked(node, self._on_tags, self._tag_labels)
        return _marked(node, self._on_phrases, self._phrase_labels) if node.parent else ROOT

    def _core(self, node: Node) -> int:
        """The child from which binarization works outward."""
        if self._direction == "head":
            return node.head_index
        return 0 if self._direction == "left" else len(node.children) - 1

    def _binarized(self, label: Label, children: list[Tree], core: int) -> Tree:
        return binarize(label, children, core, self._order, self._direction == "head")


def _marked(node: Node, active: list[_Active], known: dict[tuple[Verdict, ...], Label]) -> Label:
    key: tuple[Verdict, ...] = (node.category,)
    for _, mark, setting in active:
        key += (mark(node, setting),)
    label = known.get(key)
    if label is None:
        verdicts = zip(active, key[1:], strict=True)
        marks = tuple(
            _mark(annotation.name, verdict) for annotation, verdict in verdicts if verdict
        )
        label = known[key] = Label(node.category, "", marks)
    return label


def _mark(name: str, verdict: bool | str | tuple[str, ...]) -> Mark:
    if isinstance(verdict, tuple):
        return Mark(name, verdict)
    return Mark(name, (verdict if isinstance(verdict, str) else name,))


def undo(tree: Tree) -> Tree:
    """The tree without annotations or intermediate nodes."""
    top: list[Tree] = []
    pending = [(tree, top)]
    while pending:
        node, siblings = pending.pop()
        if node.label.partial is None or node.word or node is tree:
            children: list[Tree] = []
            siblings.append(Tree(plain_label(node.label.category), children, node.word))
            siblings = children
        pending += [(child, siblings) for child in node.children[::-1]]
    return top[0]
