"""A grammar's projection onto bare categories, in which forests are made and decoded.

The coarse grammar has a symbol for each category and one for all its intermediate symbols. Its
probabilities are the fine grammar's, weighted by how often each fine symbol occurs.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.fine_rules import Refinement, RuleList
from workbench.chart.forests.forest import (
    SYMBOL,
    TOO_LARGE,
    Forest,
    RuleIndex,
    build_forest,
    index_rules,
)
from workbench.chart.lanes import LANES, VECTOR_BYTES
from workbench.chart.memory import Allowance
from workbench.chart.rules import NO_CHILD, Ints, Kept, Rules, Scores, Words
from workbench.chart.sums.inside_outside import InsideOutsideChart, chart_bytes, inside_outside
from workbench.chart.sums.layout import InsideOutsideTables, lay_out_sums, scattered
from workbench.chart.sums.projection import likely_spans, project_posteriors, project_words
from workbench.models.grammar.shared.counts import START
from workbench.models.grammar.shared.derivations import output_labels
from workbench.trees.tree import Label, Partial

UNPRUNED = 1e-10  # even an exact search leaves out of its forest what float32 could not add in


class ForestCost(NamedTuple):
    """The most memory that building, rescoring and decoding a forest take for each part of it."""

    item_bytes: Ints  # [coarse symbols]
    edge_bytes: int

    @classmethod
    def under(cls, grammars: Sequence[Refinement]) -> "ForestCost":
        """benchmarks/memory.py measures whether these figures hold."""
        vectors = -(-np.max([grammar.size for grammar in grammars], axis=0) // LANES)
        return cls(4 * VECTOR_BYTES * vectors + 400, 64 + 32 * len(grammars))

    def of(self, forest: Forest) -> int:
        of_items = self.item_bytes[forest.items[:, SYMBOL]].sum()
        return int(of_items) + self.edge_bytes * len(forest.edges)


class CoarseGrammar:
    def __init__(
        self,
        symbols: list[Label],
        rules: Rules,
        frequencies: NDArray[np.float64],
        as_it_is: bool = False,
    ) -> None:
        """The fine grammar is projected by its symbols' frequencies, or else taken as it is."""
        bare = [
            Label(s.category, partial=None if s.partial is None else Partial()) for s in symbols
        ]
        bare = symbols if as_it_is else bare
        number = {label: index for index, label in enumerate(dict.fromkeys(bare))}
        self.symbols = list(number)
        self.projection = np.array([number[label] for label in bare])
        self.share = (
            frequencies
            / np.maximum(np.bincount(self.projection, frequencies), 1e-300)[self.projection]
        )
        self._fine = rules
        right = np.where(rules.right == NO_CHILD, NO_CHILD, self.projection[rules.right])
        shape = len(number), len(number), len(number) + 1
        keys = np.ravel_multi_index(
            (self.projection[rules.parent], self.projection[rules.left], right + 1), shape
        )
        distinct, self.rule_projection = np.unique(keys, return_inverse=True)
        parent, left, right = np.unravel_index(distinct, shape)
        probability = np.bincount(
            self.rule_projection, self.share[rules.parent] * np.exp(rules.weight)
        )
        self.rules = Rules(parent.copy(), left.copy(), right - 1, np.log(probability))
        self.output_labels = output_labels(self.symbols)

    def bytes_needed(self, length: int, exact: bool = False) -> int:
        """The sums need a coarse chart, and what is made from them needs as much again."""
        return chart_bytes(self._fine_tables if exact else self._tables, length) + chart_bytes(
            self._tables, length
        )

    def project(self, words: Words) -> Words:
        return project_words(words, self.projection, self.share, len(self.symbols))

    def keep(self, words: Words, least: float) -> Kept:
        """What the Viterbi kernel is to keep of a sentence's chart, given its fine word scores."""
        sums = inside_outside(self._tables, self.project(words), least)
        return likely_spans(sums, int(words.first_word[1]), least)

    def forest(self, coarse_words: Words, cost: ForestCost, allowance: Allowance) -> Forest:
        """All the items and edges that count for anything in the coarse grammar."""
        allowance.take(self.bytes_needed(len(coarse_words.first_tag) - 1))
        sums = inside_outside(self._tables, coarse_words, UNPRUNED / 10)
        posteriors = project_posteriors(sums, np.arange(len(self.symbols)), len(self.symbols))
        return self._forest(coarse_words, sums, posteriors, UNPRUNED / 3, cost, allowance)

    def exact_forest(
        self, words: Words, cost: ForestCost, allowance: Allowance
    ) -> tuple[Forest, float]:
        """The forest by the fine grammar's own posteriors, and the sentence's log probability."""
        allowance.take(self.bytes_needed(len(words.first_tag) - 1, exact=True))
        sums = inside_outside(self._fine_tables, words, 0.0)
        posteriors = project_posteriors(sums, self.projection, len(self.symbols))
        coarse_words = self.project(words)
        forest = self._forest(coarse_words, sums, posteriors, 0.0, cost, allowance)
        return forest, sums.log_probability

    def _forest(
        self,
        words: Words,
        sums: InsideOutsideChart,
        posteriors: Scores,
        least_edge: float,
        cost: ForestCost,
        allowance: Allowance,
    ) -> Forest:
        allowance.take(int((posteriors > UNPRUNED).sum(axis=0) @ cost.item_bytes))
        most_edges = allowance.left // cost.edge_bytes
        forest = build_forest(
            self._index, words, posteriors, UNPRUNED, sums, least_edge, most_edges
        )
        if forest.root == TOO_LARGE:
            allowance.run_out()
        allowance.take(len(forest.edges) * cost.edge_bytes)
        return forest

    @cached_property
    def _tables(self) -> InsideOutsideTables:
        return lay_out_sums(self.rules, START, len(self.symbols))

    @cached_property
    def _index(self) -> RuleIndex:
        return index_rules(self.rules, len(self.symbols))

    @cached_property
    def _fine_tables(self) -> InsideOutsideTables:
        return lay_out_sums(self._fine, START, len(self.projection))

    @cached_property
    def refinement(self) -> Refinement:
        """The fine grammar, as a list of rules under each coarse one."""
        size = np.bincount(self.projection)
        subsymbol = (
            np.argsort(np.argsort(self.projection, kind="stable"))
            - (np.cumsum(size) - size)[self.projection]
        )
        order = scattered(self.rule_projection)
        rules = self._fine.where(order)
        is_unary = rules.right == NO_CHILD
        left = np.where(is_unary, 0, subsymbol[rules.left])
        right = subsymbol[np.where(is_unary, rules.left, rules.right)]
        listed = RuleList(
            np.searchsorted(self.rule_projection[order], np.arange(len(self.rules.parent) + 1)),
            np.column_stack([subsymbol[rules.parent], left, right]).astype(np.uint32),
            np.exp(rules.weight).astype(np.float32),
        )
        return Refinement(size, self.projection, subsymbol, listed)
