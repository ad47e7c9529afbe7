"""A grammar's search for a sentence that has given brackets."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from workbench.chart.cells import Categories
from workbench.chart.forests.decoding import best_edges
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, RULE, SYMBOL, Forest
from workbench.chart.forests.kbest import preorder, rank_forest
from workbench.chart.forests.summing import posteriors_from_losses
from workbench.chart.memory import Allowance
from workbench.chart.rules import Floats, Rules, Words
from workbench.chart.viterbi.constrained import ConstrainedChart, RuleTables
from workbench.chart.viterbi.decoder import Derivation, NearBest
from workbench.models.grammar.shared.counts import START
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label

EXACT_BEAM = 25.0  # in nats: what is further below the best tree adds nothing to a sum

_MOST_EDGES_A_WORD = 1 << 14
_NARROWING = 0.7


class ConstrainedSearch:
    def __init__(self, rules: Rules, labels: Sequence[Label | None]) -> None:
        self._rules = rules
        self._labels = labels

    @cached_property
    def _tables(self) -> tuple[RuleTables, Categories]:
        return RuleTables.of(self._rules, len(self._labels)), Categories(self._labels)

    def chart(
        self, sentence: Sentence, words: Words, allowance: Allowance
    ) -> ConstrainedChart | None:
        """It is None if no tree has the brackets."""
        tables, categories = self._tables
        cells = categories.cells(sentence.brackets, len(sentence.words))
        chart = ConstrainedChart(tables, START, words, cells, allowance)
        return chart if chart.best > -math.inf else None

    def near_best(
        self, sentence: Sentence, words: Words, beam: float, allowance: Allowance
    ) -> NearBest | None:
        """It is as `ViterbiDecoder.near_best` gives it."""
        chart = self.chart(sentence, words, allowance)
        if chart is None:
            return None
        most_edges = _MOST_EDGES_A_WORD * len(sentence.words)
        while (forest := chart.forest(beam, most_edges if beam >= 1 else None)) is None:
            beam *= _NARROWING
        weights, scores = self._scored(forest, words)
        parent, left, right = (scores[forest.edges[:, each]] for each in (PARENT, LEFT, RIGHT))
        losses = (parent - weights - left - right).astype(np.float32)
        posteriors, gain = posteriors_from_losses(forest, losses)
        forest.edges[forest.edges[:, RIGHT] == NONE, RULE] = NONE
        return NearBest(forest, posteriors, chart.best + gain) if math.isfinite(gain) else None

    def ranked(
        self, sentence: Sentence, words: Words, count: int, allowance: Allowance
    ) -> list[Derivation]:
        """They are the best derivations of the best `count` trees."""
        chart = self.chart(sentence, words, allowance)
        found: list[Derivation] = []
        for forest, least in chart.forests() if chart else ():
            found = self._best_in(forest, words, least, count)
            if len(found) == count:
                break
        return found

    def _best_in(self, forest: Forest, words: Words, least: float, count: int) -> list[Derivation]:
        symbols = forest.items[:, SYMBOL].tolist()
        ranked = rank_forest(
            forest.edges,
            *self._scored(forest, words),
            lambda item: self._labels[symbols[item]],
            forest.root,
        )
        return [
            Derivation(
                [symbols[node.vertex] for node in preorder(best)],
                [len(node.children) for node in preorder(best)],
                best.score,
            )
            for best in islice(takewhile(lambda each: each.score >= least, ranked), count)
        ]

    def _scored(self, forest: Forest, words: Words) -> tuple[Floats, Floats]:
        """They are the edges' weights, and the items' best scores."""
        rule = forest.edges[:, RULE]
        is_word = forest.edges[:, RIGHT] == NONE
        weights = np.append(self._rules.weight, words.weight)
        of_edges = weights[rule + is_word * len(self._rules.weight)]
        return of_edges, best_edges(forest, of_edges)[0]
