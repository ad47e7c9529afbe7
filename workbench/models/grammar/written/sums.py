"""A written grammar as the exact kernels take it, and their counts as the author's rules.

The kernels know no empty span. A binary rule whose one child can be empty is also given to them
as a unary rule, with the probability that this child derives nothing.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.exact.closure import closure, graph_of
from workbench.chart.exact.prefixes import ScoredTags
from workbench.chart.exact.tables import exact_tables, finite_masses
from workbench.chart.rules import NO_CHILD, Floats, Rules
from workbench.models.grammar.written.search import CompiledGrammar
from workbench.problems import WorkbenchError
from workbench.trees.sentence import Sentence


class _KernelRule(NamedTuple):
    parent: int
    left: int
    right: int
    probability: float
    origin: int  # the number of the binarized grammar's rule
    empty_child: int = NO_CHILD


class WrittenSums:
    def __init__(self, compiled: CompiledGrammar, helpers: Container[str] = ()) -> None:
        """`helpers` are symbols that only serve to binarize, and so may cross a given bracket."""
        self._compiled = compiled
        self._grammar = grammar = compiled.grammar
        self._empty = grammar.empty_probabilities()
        self._rules = [rule for index in range(len(grammar.rules)) for rule in self._forms(index)]
        columns = np.array(self._rules).reshape(-1, len(_KernelRule._fields)).T
        parent, left, right, _, self._origin, self._empty_child = columns.astype(np.int64)
        with np.errstate(divide="ignore"):
            rules = Rules(parent, left, right, np.log(columns[3]))
        of_words = np.zeros(len(grammar.symbols))
        for rule in grammar.rules:
            of_words[compiled.number[rule.symbol]] += rule.probability * rule.is_lexical
        masses = finite_masses(rules, of_words)
        self.of_no_words = self._empty.get(grammar.start, 0.0)
        self.finite_mass = float(masses[0]) + self.of_no_words
        is_tail = np.array(
            [label is None or label.category in helpers for label in compiled.labels]
        )
        self.tables = exact_tables(rules, np.nan_to_num(masses, posinf=0), may_cross=is_tail)

    def _forms(self, index: int) -> list[_KernelRule]:
        rule = self._grammar.rules[index]
        parent, *children = (self._compiled.number[each] for each in (rule.symbol, *rule.children))
        if len(children) < 2:
            return [
                _KernelRule(parent, each, NO_CHILD, rule.probability, index) for each in children
            ]
        left, right = children
        forms = [_KernelRule(parent, left, right, rule.probability, index)]
        for name, empty, solid in zip(rule.children, children, (right, left), strict=True):
            if name in self._empty:
                probability = rule.probability * self._empty[name]
                forms.append(_KernelRule(parent, solid, NO_CHILD, probability, index, empty))
        return forms

    def require_finite_mass(self) -> None:
        if not self.finite_mass < np.inf:
            raise WorkbenchError(
                f"{self._grammar.name}: the weights of its sentences add up to infinity; "
                "`workbench grammar --normalize` turns weights into probabilities"
            )

    def word_tags(
        self, sentences: Sequence[Sentence], unlikely_too: bool = False
    ) -> list[list[ScoredTags]]:
        return [list(map(_scored, self._entries(sentence))) for sentence in sentences]

    def _entries(self, sentence: Sentence) -> list[dict[int, float]]:
        """A given tag must have a rule for its word."""
        allowed = self._compiled.word_entries(sentence)
        return [
            {tag: weight for tag, weight in self._compiled.entries_of(word).items() if tag in own}
            for word, own in zip(sentence.words, allowed, strict=True)
        ]

    def rule_counts(self, of_kernel_rules: Floats, empty_sentences: int) -> Floats:
        """They are for the binarized grammar's rules, and 0 for those of words."""
        counts = np.zeros(len(self._grammar.rules))
        np.add.at(counts, self._origin, of_kernel_rules)
        if not self._empty:
            return counts
        tops = np.zeros(self.tables.symbols)
        tops[0] = empty_sentences
        has_empty = self._empty_child != NO_CHILD
        np.add.at(tops, self._empty_child[has_empty], of_kernel_rules[has_empty])
        return counts + self._counts_below_empty(tops)

    def _counts_below_empty(self, tops: Floats) -> Floats:
        """`tops` counts each symbol as the highest node of a subtree without words."""
        number = self._compiled.number
        rules = self._grammar.rules
        shares = np.zeros(len(rules))  # P(rule | its symbol derives nothing)
        edges = []
        for index, rule in enumerate(rules):
            if self._grammar.nullable.issuperset(rule.parts) and self._empty[rule.symbol]:
                below = np.prod([self._empty[child] for child in rule.children])
                shares[index] = rule.probability * below / self._empty[rule.symbol]
                edges += [(number[rule.symbol], number[child], index) for child in rule.children]
        parent, child, origin = np.array(edges, np.int64).reshape(-1, 3).T
        nodes = closure(graph_of(parent, child, shares[origin], len(tops)), tops)
        return shares * nodes[[number[rule.symbol] for rule in rules]]


def _scored(entries: dict[int, float]) -> ScoredTags:
    return np.array(list(entries), np.int64), np.array(list(entries.values()), float)
