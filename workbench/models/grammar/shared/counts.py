"""What a PCFG is estimated from: how often each rule and each tagged word occurs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from workbench.chart.rules import NO_CHILD, Ints, Rules
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings, table
from workbench.models.grammar.shared.saving import label_from_json, label_to_json
from workbench.transforms.columns import Column, column_of
from workbench.transforms.nodes import ABSENT
from workbench.transforms.notation import symbol_text
from workbench.transforms.transform import GrammarTrees
from workbench.trees.tree import ROOT, Label

START = 0  # the number of ROOT
NO_WORD = -1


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


def count_trees(trees: GrammarTrees) -> Counts:
    symbols, symbol = numbered_symbols(trees.label)
    words, word = numbered_words(trees.word)
    symbol[ABSENT] = NO_CHILD
    tags = np.flatnonzero(word != NO_WORD)
    phrases = np.flatnonzero(trees.shape.left != ABSENT)
    left = trees.shape.left.take(phrases)
    right = trees.shape.right.take(phrases)
    rules = _tallied(symbol.take(phrases), symbol.take(left), symbol.take(right))
    return Counts(symbols, words, rules, _tallied(word.take(tags), symbol.take(tags)))


def count_listed(
    rules: Mapping[tuple[Label, ...], int], entries: Mapping[tuple[Label, str], int]
) -> Counts:
    labels = column_of([*(label for rule in rules for label in rule), *(tag for tag, _ in entries)])
    symbols, numbers = numbered_symbols(labels)
    symbol = dict(zip(labels.tolist(), numbers.tolist(), strict=True))
    words = sorted({word for _, word in entries})
    word_number = {word: index for index, word in enumerate(words)}
    rule_rows = [(*map(symbol.__getitem__, rule), NO_CHILD)[:3] for rule in rules]
    entry_rows = [(word_number[word], symbol[tag]) for tag, word in entries]
    return Counts(
        symbols,
        words,
        _tallied(*np.transpose(rule_rows), times=list(rules.values())),
        _tallied(*np.transpose(entry_rows), times=list(entries.values())),
    )


def numbered_symbols(labels: Column[Label]) -> tuple[list[Label], Ints]:
    """The symbols, and each row's. They are sorted, so that the order of the trees is immaterial.

    Labels that are written alike, though by different annotations, are one symbol.
    """
    texts = list(map(symbol_text, labels.values))
    by_text: dict[str, Label] = {}
    for text, label in zip(texts, labels.values, strict=True):
        by_text[text] = max(label, by_text[text], key=repr) if text in by_text else label
    order = [ROOT.category, *sorted(by_text.keys() - {ROOT.category})]
    number = {text: index for index, text in enumerate(order)}
    symbols = [ROOT, *(by_text[text] for text in order[1:])]
    return symbols, np.array([number[text] for text in texts]).take(labels.codes)


def numbered_words(words: Column[str]) -> tuple[list[str], Ints]:
    """The words in sorted order, and each row's, or NO_WORD."""
    ordered = words.in_order  # the first is "", which is no word
    return list(ordered.values[1:]), ordered.codes.astype(np.int64, copy=False) - 1


def _tallied(*columns: Ints, times: Sequence[int] | None = None) -> Ints:
    """The distinct rows in order, each followed by its count. A value may be as low as -1."""
    shape = [int(column.max()) + 2 for column in columns]
    keys = np.zeros(len(columns[0]), np.int64)
    for column, size in zip(columns, shape, strict=True):
        keys *= size
        keys += column
        keys += 1
    distinct, counts = np.unique(keys, return_counts=True)
    if times is not None:
        counts[:] = 0
        np.add.at(counts, np.searchsorted(distinct, keys), times)
    return np.column_stack([np.transpose(np.unravel_index(distinct, shape)) - 1, counts])
