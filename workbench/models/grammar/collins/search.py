"""Parsing with the head-driven model: a PCFG prunes, and a lexicalized chart decides."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.forest import NONE, RULE, START, full_forest
from workbench.chart.memory import Allowance, ChartMemory, OverBudget
from workbench.chart.rules import NO_CHILD, Ints
from workbench.models.batching import Results
from workbench.models.grammar.collins.chart import BYTES_AN_EDGE, fill
from workbench.models.grammar.collins.decoding import FilledChart
from workbench.models.grammar.collins.estimator import Estimator
from workbench.models.grammar.collins.features import LexicalEntries
from workbench.models.grammar.collins.items import FIELDS
from workbench.models.grammar.collins.plan import Plan, plan_of
from workbench.models.grammar.collins.smoothing import linear_form
from workbench.models.grammar.shared.posteriors import Posteriors, Rescorer
from workbench.models.grammar.shared.treebank_grammar import TreebankGrammar
from workbench.models.interface import NoParse, Prediction, Search
from workbench.trees.constraints import by_span, cross
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, plain_label


class Pruning(NamedTuple):
    pcfg_beam: float  # in nats, below the PCFG's best tree
    least_posterior: float  # of a step, under the PCFG
    beam: float  # in nats, in the lexicalized chart


# Looser pruning is for when the first leaves no tree.
ATTEMPTS = (Pruning(10.0, 1e-4, 9.0), Pruning(20.0, 1e-9, 16.0))
GENTLE_ATTEMPTS = (Pruning(14.0, 1e-6, 12.0), Pruning(25.0, 0.0, 20.0))
PCFG_WEIGHT = 0.5  # of a bracket's log posterior, under `with-pcfg`

_MOST_UNASKED = 1 << 21  # edges, unless the search is to be exact: a second or so
_NARROWING = 0.7
_LEAST_BEAM = 4.0  # below this, a long sentence gets more edges instead
_LEAST_CAPACITY = 1 << 17  # edges
_PLAN_BYTES_AN_EDGE = 250
_DECODING_BYTES_AN_EDGE = 80
_FORM = linear_form("item", range(FIELDS), FIELDS)


class HeadSearch:
    def __init__(
        self,
        estimator: Estimator,
        coarse: TreebankGrammar,
        categories: list[str],
        with_pcfg: bool,
        gently: bool,
    ) -> None:
        self._estimator = estimator
        self._coarse = coarse
        self._pruner = coarse.search
        self._with_pcfg = with_pcfg
        self._attempts = GENTLE_ATTEMPTS if gently else ATTEMPTS
        self._category_labels = [plain_label(category) for category in categories]
        self._labels: list[Label | None] = [
            None,
            *(plain_label(each.category) for each in estimator.labels[1:]),
        ]
        symbols = self._pruner.coarse.symbols
        self._category = np.array([categories.index(label.category) for label in symbols])
        self._is_partial = np.array([label.partial is not None for label in symbols])

    def chart_bytes(self, length: int, search: Search) -> int:
        if search.exact:  # two heads and a split for every span, and about every pair of labels
            return BYTES_AN_EDGE * length**5 * len(self._estimator.labels) ** 2 // 4
        return self._pruner.chart_bytes(length, Search("max-rule"))

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        # Words are quicker to score together, and are remembered.
        self._coarse.word_tags(sentences)
        self._estimator.lexicon.tags(list(map(self._coarse.merged, sentences)), unlikely_too=True)
        return [
            self._parse(self._coarse.merged(sentence), search, memory)
            or self._fall_back(sentence, search, memory)
            for sentence in sentences
        ]

    def _fall_back(
        self, sentence: Sentence, search: Search, memory: ChartMemory
    ) -> Prediction | NoParse:
        if not search.exact:
            (found,) = self._pruner.parse_batch([sentence], Search("max-rule"), memory)
            if isinstance(found, Prediction):
                remark = "the lexicalized model has no tree, so this is its PCFG's"
                return Prediction(found.tree, remark=remark)
        return NoParse("neither the model nor the PCFG that prunes for it has a tree")

    def _parse(self, sentence: Sentence, search: Search, memory: ChartMemory) -> Prediction | None:
        """A pruned search that fails is tried again unpruned, if the sentence is short enough."""
        words, places = self._estimator.head_words(sentence)

        def unpruned(allowance: Allowance) -> Prediction | None:
            length = len(sentence.words)
            allowance.take(_PLAN_BYTES_AN_EDGE * len(self._all_steps) * (length + 1) ** 3 // 6)
            plan = self._full_plan(sentence, places)
            return self._decode(sentence, search, words, plan, math.inf, allowance)

        if search.exact:
            return memory.within_budget(0, unpruned)
        for pruning in self._attempts:
            pruned = partial(self._pruned, sentence, search, words, places, pruning)
            if found := self._pruner.with_posteriors(
                sentence, False, memory, pruned, pruning.pcfg_beam
            ):
                return found
        is_large = self.chart_bytes(len(sentence.words), Search(exact=True)) > memory.budget
        if is_large or sentence.brackets:
            return None
        try:
            return memory.within_budget(0, unpruned)
        except OverBudget:
            return None

    def _pruned(
        self,
        sentence: Sentence,
        search: Search,
        words: LexicalEntries,
        places: Ints,
        pruning: Pruning,
        of_pcfg: Posteriors,
        _: Rescorer,
        allowance: Allowance,
    ) -> Prediction | None:
        forest, posteriors = of_pcfg.pruned(pruning.least_posterior)
        allowance.take(_PLAN_BYTES_AN_EDGE * len(forest.edges))
        plan, group = plan_of(forest, self._category, self._is_partial, places)
        if self._with_pcfg:
            is_whole = ~self._is_partial[forest.items[:, 0]]
            likely = np.clip(posteriors[is_whole], 1e-12, 1)
            plan.bonus[group[is_whole]] = PCFG_WEIGHT * np.log(likely)
        return self._decode(sentence, search, words, plan, pruning.beam, allowance)

    @cached_property
    def _all_steps(self) -> Ints:
        """Parent, left and right of each step. Category c is symbol 2c; partial, 2c + 1."""
        heads, (rights, lefts) = self._estimator.children_by_category()
        rules = {(2 * parent, NO_CHILD, 2 * child) for parent, child in heads}
        for parent, head in heads:
            for top in (2 * parent, 2 * parent + 1):
                for host in (2 * head, 2 * parent + 1):
                    rules |= {(top, host, 2 * child) for above, child in rights if above == parent}
                    rules |= {(top, 2 * child, host) for above, child in lefts if above == parent}
        return np.array(sorted(rules))

    def _full_plan(self, sentence: Sentence, places: Ints) -> Plan:
        symbols = np.arange(2 * len(self._category_labels))
        forest = full_forest(
            self._all_steps, len(symbols), places * np.array([1, 2], np.int64), len(sentence.words)
        )
        if sentence.brackets:
            given = by_span(sentence.brackets)
            spans = forest.items[:, START:].tolist()
            is_crossing = np.array([any(cross(span, each) for each in given) for span in spans])
            crossing = np.append(is_crossing, False)[forest.edges[:, :RULE]]
            forest = forest.keeping(crossing.sum(axis=1) == 0)
        return plan_of(forest, symbols // 2, symbols % 2 == 1, places)[0]

    def _decode(
        self,
        sentence: Sentence,
        search: Search,
        words: LexicalEntries,
        plan: Plan,
        beam: float,
        allowance: Allowance,
    ) -> Prediction | None:
        capacity = _LEAST_CAPACITY
        while True:
            with allowance.for_a_while():
                allowance.take(capacity * BYTES_AN_EDGE)
                items = fill(self._estimator.grammar, words, plan, beam, capacity, _FORM)
                _, edges, overflowed = items.counts.tolist()
                if not overflowed:
                    if items.first[-1] == NONE:
                        return None
                    if search.kbest > 1 or search.details or search.decode != "viterbi":
                        allowance.take(edges * _DECODING_BYTES_AN_EDGE)
                    chart = FilledChart(items, plan, words, self._estimator, self._labels)
                    return chart.parse(sentence, search, self._category_labels)
                del items
            if search.exact or capacity < _MOST_UNASKED or beam < _LEAST_BEAM:
                capacity *= 4
            elif beam == math.inf:
                return None
            else:  # a model of few trees can find nearly everything about as likely
                beam *= _NARROWING
