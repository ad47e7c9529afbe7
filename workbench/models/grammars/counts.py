"""What a PCFG is estimated from: how often each rule and each tagged word occurs."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from workbench.chart.rules import NO_CHILD, Ints, Rules
from workbench.models.archive import Archive
from workbench.models.checks import require, strings, table
from workbench.models.grammars.saving import label_from_json, label_to_json
from workbench.transforms.notation import symbol_text
from workbench.transforms.transform import Transform
from workbench.trees.tree import ROOT, Label, Tree

START = 0  # the number of ROOT


@dataclass(frozen=True)
class Counts:
    symbols: list[Label]
    words: list[str]
    rules: Ints  # [rules, 4] parent, left child, right child or NO_CHILD, count
    entries: Ints  # [entries, 3] word, tag, count; sorted

    @cached_property
    def totals(self) -> Ints:
        """[symbols] how often each occurs, as a phrase or as a tag."""
        totals = np.zeros(len(self.symbols), np.int64)
        np.add.at(totals, self.rules[:, 0], self.rules[:, 3])
        np.add.at(totals, self.entries[:, 1], self.entries[:, 2])
        return totals

    def relative_frequencies(self) -> Rules:
        parent, left, right, count = np.ascontiguousarray(self.rules.T)
        return Rules(parent, left, right, np.log(count / self.totals[parent]))

    def save(self, archive: Archive) -> None:
        archive.values.update(symbols=list(map(label_to_json, self.symbols)), words=self.words)
        archive.arrays.update(rules=self.rules, entries=self.entries)

    def in_format_1(self) -> Any:
        symbols = json.loads(json.dumps(list(map(label_to_json, self.symbols))))
        return {
            "symbols": symbols,
            "words": self.words,
            "rules": self.rules,
            "entries": self.entries,
        }

    @classmethod
    def load(cls, archive: Archive) -> "Counts":
        symbols = [label_from_json(label) for label in archive.values["symbols"]]
        words = strings(archive.values["words"])
        symbol = 0, len(symbols)
        count = 1, 1 << 40
        rules = table(archive.arrays["rules"], symbol, symbol, (NO_CHILD, len(symbols)), count)
        entries = table(archive.arrays["entries"], (0, len(words)), symbol, count)
        require(symbols[START] == ROOT, "the first symbol is not ROOT")
        require((np.diff(entries[:, 0]) >= 0).all(), "the lexical entries are out of order")
        require(all(symbols[tag].partial is None for tag in set(entries[:, 1])), "a bad tag")
        return cls(symbols, words, rules, entries)


def upgrade_counts(stored: Any, archive: Archive) -> None:
    archive.values.update(symbols=stored["symbols"], words=stored["words"])
    archive.arrays.update(rules=np.array(stored["rules"]), entries=np.array(stored["entries"]))


def count_trees(trees: Iterable[Tree], transform: Transform) -> Counts:
    counts = numbered(*transform.count(trees))
    transform.forget_trees()
    return counts


def numbered(
    rules: Mapping[tuple[Label, ...], int], entries: Mapping[tuple[Label, str], int]
) -> Counts:
    """Number symbols and words in sorted order, so that the order of the trees is immaterial.

    Labels that are written alike, though by different annotations, are one symbol.
    """
    labels = {label for rule in rules for label in rule} | {tag for tag, _ in entries}
    by_text = {symbol_text(label): label for label in sorted(labels - {ROOT}, key=repr)}
    symbols = [ROOT, *(by_text[text] for text in sorted(by_text))]
    of_text = {symbol_text(label): index for index, label in enumerate(symbols)}
    number = {label: of_text[symbol_text(label)] for label in labels}
    words = sorted({word for _, word in entries})
    word_number = {word: index for index, word in enumerate(words)}
    rule_rows = ((*(number[label] for label in rule), NO_CHILD)[:3] for rule in rules)
    entry_rows = ((word_number[word], number[tag]) for tag, word in entries)
    return Counts(
        symbols, words, _tallied(rule_rows, rules.values()), _tallied(entry_rows, entries.values())
    )


def _tallied(rows: Iterable[tuple[int, ...]], counts: Iterable[int]) -> Ints:
    tally: Counter[tuple[int, ...]] = Counter()
    for row, count in zip(rows, counts, strict=True):
        tally[row] += count
    return np.array([(*row, count) for row, count in sorted(tally.items())])
