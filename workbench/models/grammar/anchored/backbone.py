"""The grammar whose rules are anchored: its symbols, its rules, and gold trees in its terms."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from workbench.chart.rules import NO_CHILD, Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, table
from workbench.models.grammar.shared.counts import START, count_trees
from workbench.models.grammar.shared.derivations import has_repeats, output_labels
from workbench.models.grammar.shared.saving import (
    label_from_json,
    label_to_json,
    load_transform,
    save_transform,
)
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.nodes import Nodes
from workbench.transforms.notation import symbol_text
from workbench.transforms.settings import Settings
from workbench.transforms.transform import Transform
from workbench.trees.tree import ROOT, Label

UNSEEN_RULE = 0  # the others are numbered from 1


def _bare(label: Label) -> str:
    return label.category if label.partial is None else f"@{label.category}"


class Backbone:
    def __init__(self, transform: Transform, symbols: list[Label], rules: Ints) -> None:
        """`rules` has rows of parent, left child, and right child or NO_CHILD."""
        self.transform = transform
        self.symbols = symbols
        self.rules = rules
        self.names = list(map(symbol_text, symbols))
        self.number = {name: index for index, name in enumerate(self.names)}
        self.output_labels = output_labels(symbols)
        self.labels_repeat = has_repeats(self.output_labels)
        self.label_names = sorted(set(map(_bare, symbols)))
        self.label_numbers = {name: index for index, name in enumerate(self.label_names)}
        self.label = np.array([self.label_numbers[_bare(symbol)] for symbol in symbols], np.int32)
        self.symbol_numbers = {symbol: index for index, symbol in enumerate(symbols)}
        self.is_shown = np.array([symbol.partial is None for symbol in symbols])

    @classmethod
    def fit(cls, settings: Settings, nodes: Nodes) -> "Backbone":
        transform = Transform.fit(settings, nodes)
        counts = count_trees(transform.grammar_trees(nodes))
        return cls(transform, counts.symbols, counts.rules[:, :3])

    @property
    def identity(self) -> str:
        """Backbones from the same trees have the same identity only if they are the same."""
        settings = self.transform.settings
        grammar = [settings[option.name] for option in GRAMMAR_OPTIONS]
        return repr(
            [grammar, [each.definition for each in settings.own.values() if not each.templates]]
        )

    @cached_property
    def rule_names(self) -> list[str]:
        def name(parent: int, *children: int) -> str:
            parts = (self.names[child] for child in children if child != NO_CHILD)
            return f"[{self.names[parent]} → {' '.join(parts)}]"

        return ["(unseen)", *(name(*rule) for rule in self.rules.tolist())]

    @cached_property
    def _rule_number(self) -> dict[tuple[int, ...], int]:
        return {tuple(rule): number for number, rule in enumerate(self.rules.tolist(), 1)}

    def rule_numbers(self, rules: Sequence[Sequence[int]]) -> Ints:
        return np.array(
            [self._rule_number.get(tuple(rule), UNSEEN_RULE) for rule in rules], np.int64
        )

    def save(self, archive: Archive) -> None:
        save_transform(self.transform, archive)
        archive.values["symbols"] = list(map(label_to_json, self.symbols))
        archive.arrays["rules"] = self.rules

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Backbone":
        symbols = [label_from_json(label) for label in archive.values["symbols"]]
        require(symbols[START] == ROOT, "the first symbol is not ROOT")
        symbol = 0, len(symbols)
        rules = table(archive.arrays["rules"], symbol, symbol, (NO_CHILD, len(symbols)))
        return cls(load_transform(settings, archive), symbols, rules)
