"""Phrase labels whose text does not show where the category ends, in the product's own files.

With ":" as a dialect's separator, A-B:C and A:B:C are both A-B-C in Penn's notation. Run folders
and models are written in that notation, and keep a table of the labels that it would get wrong.
"""

from collections.abc import Collection, Iterable, Mapping
from itertools import count
from typing import Any

from workbench.formats.archive_checks import strings
from workbench.formats.dialects import Dialect
from workbench.formats.labels import label_of_phrase
from workbench.trees.tree import Label, Tree, phrase_label, plain_label


class LabelSpellings:
    def __init__(self, labels: Mapping[str, Label]) -> None:
        self.labels = labels  # by their texts
        self._to_text = {label: plain_label(text) for text, label in labels.items()}
        self._from_penn = {phrase_label(text): label for text, label in labels.items()}

    @classmethod
    def needed_for(cls, labels: Collection[Label], reader: Dialect) -> "LabelSpellings":
        """A label whose text is taken gets "=" after its category, where any reader cuts."""
        misread = sorted(each for each in labels if label_of_phrase(reader, each.text) != each)
        taken = {label.text for label in labels if label not in misread}
        by_text = {}
        for label in misread:
            texts = (label.category + "=" * marks + label.suffix for marks in count())
            text = next(text for text in texts if text not in taken)
            taken.add(text)
            by_text[text] = label
        return cls(by_text)

    def for_writing(self, tree: Tree) -> Tree:
        return _relabelled(tree, self._to_text)

    def after_reading(self, tree: Tree) -> Tree:
        """For a tree that was read as Penn's."""
        return _relabelled(tree, self._from_penn)

    def to_json(self) -> dict[str, list[str]]:
        return {text: [label.category, label.suffix] for text, label in self.labels.items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "LabelSpellings":
        pairs = {text: strings(parts) for text, parts in stored.items()}
        return cls({text: Label(category, suffix) for text, (category, suffix) in pairs.items()})


def phrase_labels(trees: Iterable[Tree]) -> set[Label]:
    return {node.label for tree in trees for node in tree.nodes() if node.children}


def _relabelled(tree: Tree, labels: Mapping[Label, Label]) -> Tree:
    if tree.word or not labels:
        return tree
    children = [_relabelled(child, labels) for child in tree.children]
    return Tree(labels.get(tree.label, tree.label), children)
