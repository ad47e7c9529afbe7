"""A grammar's projection onto bare categories, which prunes the search of every finer model.

The coarse grammar has a symbol for each category and one for all its intermediate symbols. Its
probabilities are the fine grammar's, weighted by how often each fine symbol occurs.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forest import Forest, build_forest, index_rules
from workbench.chart.inside_outside import Sums, inside_outside, sums_bytes
from workbench.chart.projection import likely_spans, project_posteriors, project_words
from workbench.chart.refined import Refinement
from workbench.chart.rules import NO_CHILD, Ints, Kept, Rules, Words
from workbench.chart.sum_rules import SumTables, lay_out_sums, scattered
from workbench.models.counts import START
from workbench.trees.tree import Label, Partial, plain_label

UNPRUNED = 1e-10  # even an exact search leaves out of its forest what float32 could not add in


class CoarseGrammar:
    def __init__(
        self,
        symbols: list[Label],
        rules: Rules,
        frequencies: NDArray[np.float64],
        as_it_is: bool = False,
    ) -> None:
        """From a fine grammar and its symbols' frequencies; or that grammar as it is."""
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
        distinct, self._rule_projection = np.unique(keys, return_inverse=True)
        parent, left, right = np.unravel_index(distinct, shape)
        probability = np.bincount(
            self._rule_projection, self.share[rules.parent] * np.exp(rules.weight)
        )
        self.rules = Rules(parent.copy(), left.copy(), right - 1, np.log(probability))
        self._tables = lay_out_sums(self.rules, START, len(number))
        self._index = index_rules(self.rules, len(number))
        self._identity = np.arange(len(number))
        self.output_labels = [
            plain_label(s.category) if s.partial is None else None for s in self.symbols
        ]

    def bytes_needed(self, length: int, exact: bool = False) -> int:
        """For the sums, and as much again as a coarse chart for what is made from them."""
        return sums_bytes(self._fine_tables if exact else self._tables, length) + sums_bytes(
            self._tables, length
        )

    def project(self, words: Words) -> Words:
        return project_words(words, self.projection, self.share, len(self.symbols))

    def keep(self, words: Words, least: float) -> Kept:
        """What the Viterbi kernel is to keep of a sentence's chart, given its fine word scores."""
        sums = inside_outside(self._tables, self.project(words), least)
        return likely_spans(sums, int(words.first_word[1]), least)

    def forest(self, coarse_words: Words, least: float) -> Forest:
        """The items and edges with coarse posteriors over `least`."""
        sums = inside_outside(self._tables, coarse_words, least / 10)
        return self._forest(coarse_words, sums, self._identity, least, least / 3)

    def exact_forest(self, words: Words) -> tuple[Forest, float]:
        """The forest by the fine grammar's own posteriors, and the sentence's log probability."""
        sums = inside_outside(self._fine_tables, words, 0.0)
        return self._forest(
            self.project(words), sums, self.projection, UNPRUNED, 0.0
        ), sums.log_probability

    def _forest(
        self, words: Words, sums: Sums, coarse: Ints, least: float, least_edge: float
    ) -> Forest:
        posteriors = project_posteriors(sums, coarse, len(self.symbols))
        return build_forest(self._index, words, posteriors, least, sums, least_edge)

    @cached_property
    def _fine_tables(self) -> SumTables:
        return lay_out_sums(self._fine, START, len(self.projection))

    @cached_property
    def refinement(self) -> Refinement:
        """The fine grammar, as a list of rules under each coarse one."""
        size = np.bincount(self.projection)
        part = (
            np.argsort(np.argsort(self.projection, kind="stable"))
            - (np.cumsum(size) - size)[self.projection]
        )
        order = scattered(self._rule_projection)
        rules = self._fine.where(order)
        is_unary = rules.right == NO_CHILD
        left = np.where(is_unary, 0, part[rules.left])
        right = part[np.where(is_unary, rules.left, rules.right)]
        return Refinement(
            size,
            self.projection,
            part,
            np.searchsorted(self._rule_projection[order], np.arange(len(self.rules.parent) + 1)),
            np.column_stack([part[rules.parent], left, right]).astype(np.uint32),
            np.exp(rules.weight).astype(np.float32),
        )
