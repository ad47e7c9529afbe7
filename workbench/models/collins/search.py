"""Parsing with the head-driven model: a PCFG prunes, and a lexicalized chart decides."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from workbench.chart.backoff import linear_form
from workbench.chart.forest import NONE, PARENT, RIGHT, RULE, Forest, full_forest
from workbench.chart.head_driven import BYTES_AN_EDGE, edge_shares, fill
from workbench.chart.head_events import HeadWords
from workbench.chart.head_items import DEPTH, FIELDS, IS_EXTRA, LABEL, LIST, Items
from workbench.chart.head_plan import COMPLETE, LISTS, Plan, plan_of
from workbench.chart.kbest import Ranked, preorder, rank_forest
from workbench.chart.memory import Allowance, ChartMemory, OverBudget
from workbench.chart.rules import NO_CHILD, Ints
from workbench.models.collins.phrases import Phrase
from workbench.models.collins.tables import Tables
from workbench.models.derivations import build_tree
from workbench.models.model import Parse, Search, Sentence
from workbench.models.pcfg_search import PcfgSearch
from workbench.models.posteriors import Posteriors, Rescorer
from workbench.trees.tree import Label, plain_label

# The least PCFG posterior of a step, and the beam in nats; then looser ones, if those fail.
ATTEMPTS = ((1e-4, 9.0), (1e-9, 16.0))
GENTLE_ATTEMPTS = ((1e-6, 12.0), (0.0, 20.0))
PCFG_WEIGHT = 0.5  # of a bracket's log posterior, under `with-pcfg`

_LEAST_CAPACITY = 1 << 17  # edges
_PLAN_BYTES_AN_EDGE = 250
_DECODING_BYTES_AN_EDGE = 80
_FORM = linear_form("item", range(FIELDS), FIELDS)


class HeadSearch:
    def __init__(
        self,
        tables: Tables,
        pruner: PcfgSearch,
        categories: list[str],
        with_pcfg: bool,
        gently: bool,
    ) -> None:
        self._tables, self._pruner, self._with_pcfg = tables, pruner, with_pcfg
        self._attempts = GENTLE_ATTEMPTS if gently else ATTEMPTS
        self._category_labels = [plain_label(category) for category in categories]
        self._labels: list[Label | None] = [
            None,
            *(plain_label(each.category) for each in tables.labels[1:]),
        ]
        symbols = pruner.coarse.symbols
        self._category = np.array([categories.index(label.category) for label in symbols])
        self._is_partial = np.array([label.partial is not None for label in symbols])

    def chart_bytes(self, length: int, search: Search) -> int:
        if search.exact:  # two heads and a split for every span, and about every pair of labels
            return BYTES_AN_EDGE * length**5 * len(self._tables.labels) ** 2 // 4
        return self._pruner.chart_bytes(length, Search("max-rule"))

    def parse(self, sentence: Sentence, search: Search, memory: ChartMemory) -> Parse | None:
        """A pruned search that fails is tried again unpruned, if the sentence is short enough."""
        words, places = self._tables.head_words(sentence)

        def pruned(posteriors: Posteriors, _: Rescorer, allowance: Allowance) -> Parse | None:
            return self._pruned(sentence, search, words, places, posteriors, allowance)

        def unpruned(allowance: Allowance) -> Parse | None:
            length = len(sentence.words)
            allowance.take(_PLAN_BYTES_AN_EDGE * len(self._all_steps) * (length + 1) ** 3 // 6)
            plan = self._full_plan(sentence, places)
            return self._decode(sentence, search, words, plan, math.inf, allowance)

        if search.exact:
            return memory.within_budget(0, unpruned)
        if found := self._pruner.with_posteriors(sentence, False, memory, pruned):
            return found
        if self.chart_bytes(len(sentence.words), Search(exact=True)) > memory.budget:
            return None
        try:
            return memory.within_budget(0, unpruned)
        except OverBudget:
            return None

    def _pruned(
        self,
        sentence: Sentence,
        search: Search,
        words: HeadWords,
        places: Ints,
        of_pcfg: Posteriors,
        allowance: Allowance,
    ) -> Parse | None:
        for least, beam in self._attempts:
            forest, posteriors = of_pcfg.pruned(least)
            with allowance.for_a_while():
                allowance.take(_PLAN_BYTES_AN_EDGE * len(forest.edges))
                plan, group = plan_of(forest, self._category, self._is_partial, places)
                if self._with_pcfg:
                    is_whole = ~self._is_partial[forest.items[:, 0]]
                    likely = np.clip(posteriors[is_whole], 1e-12, 1)
                    plan.bonus[group[is_whole]] = PCFG_WEIGHT * np.log(likely)
                if parse := self._decode(sentence, search, words, plan, beam, allowance):
                    return parse
        return None

    @cached_property
    def _all_steps(self) -> Ints:
        """Parent, left and right of each step. Category c is symbol 2c; partial, 2c + 1."""
        heads, (rights, lefts) = self._tables.children_by_category()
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
        return plan_of(forest, symbols // 2, symbols % 2 == 1, places)[0]

    def _decode(
        self,
        sentence: Sentence,
        search: Search,
        words: HeadWords,
        plan: Plan,
        beam: float,
        allowance: Allowance,
    ) -> Parse | None:
        capacity = _LEAST_CAPACITY
        while True:
            with allowance.for_a_while():
                allowance.take(capacity * BYTES_AN_EDGE)
                items = fill(self._tables.grammar, words, plan, beam, capacity, _FORM)
                _, edges, overflowed = items.counts.tolist()
                if not overflowed:
                    if items.first[-1] == NONE:
                        return None
                    if search.kbest > 1 or search.details or search.decode != "viterbi":
                        allowance.take(edges * _DECODING_BYTES_AN_EDGE)
                    chart = _Chart(items, plan, words, self._tables, self._labels)
                    return chart.parse(sentence, search, self._category_labels)
                del items
            capacity *= 4


class _Chart:
    """A filled chart, and the parses to be had from it."""

    def __init__(
        self,
        items: Items,
        plan: Plan,
        words: HeadWords,
        tables: Tables,
        labels: Sequence[Label | None],
    ) -> None:
        count, edges, _ = items.counts.tolist()
        self._fields, self._scores, self._best = (
            items.fields[:count],
            items.score[:count],
            items.best,
        )
        self._edges, self._weights = items.edges[:edges], items.weights[:edges]
        self._plan, self._words, self._tables, self._labels = plan, words, tables, labels
        self._top = count - 1
        self._is_complete = self._fields[:, LIST] % LISTS == COMPLETE
        # Label 0 leaves no node in the tree.
        self._shown = self._fields[:, LABEL] * (
            self._is_complete & (self._fields[:, IS_EXTRA] == 0)
        )

    def parse(self, sentence: Sentence, search: Search, categories: list[Label]) -> Parse:
        if search.decode == "max-brackets":
            return self._posteriors(categories).by_brackets(sentence, search)
        if search.kbest == 1:
            found = [self._best_below(self._top)]
        else:
            ranked = rank_forest(
                self._edges,
                self._weights,
                np.append(self._scores, 0),
                lambda item: self._labels[self._shown[item]],
                self._top,
            )
            found = list(islice(ranked, search.kbest))
        best, *others = (self._parse(derivation, sentence) for derivation in found)
        best = best._replace(runners_up=others)
        return self._posteriors(categories).add_details(best, search) if search.details else best

    def _best_below(self, item: int) -> Ranked:
        _, left, right, rule = self._edges[self._best[item]].tolist()
        children = tuple([self._best_below(child) for child in (left, right) if child != NONE])
        return Ranked(item, self._scores.item(item), children, (), rule)

    def _parse(self, derivation: Ranked, sentence: Sentence) -> Parse:
        nodes = [
            (self._shown.item(node.vertex), len(node.children)) for node in preorder(derivation)
        ]
        phrase = self._phrase(derivation.children[0], iter(sentence.words))
        return Parse(build_tree(nodes, self._labels, sentence), derivation.score, derivation=phrase)

    def _phrase(self, complete: Ranked, words: Iterator[str]) -> Phrase:
        """The derivation in the form that training trees are put in."""
        label = self._tables.labels[self._fields[complete.vertex, LABEL]]
        if not complete.children:
            return Phrase(label, label, next(words))
        lefts, rights, (step,) = [], [], complete.children
        while not self._is_complete[step.vertex]:
            if len(step.children) == 1:
                (step,) = step.children
            elif self._is_complete[step.children[0].vertex]:
                lefts.append((step.children[0], step.rule))
                step = step.children[1]
            else:
                rights.append((step.children[1], step.rule))
                step = step.children[0]
        children = [
            self._phrase(child, words)._replace(is_complement=bool(is_complement))
            for child, is_complement in (*lefts, (step, 0), *rights[::-1])
        ]
        return Phrase(label, *children[len(lefts)][1:3], children, len(lefts))

    def _posteriors(self, categories: list[Label]) -> Posteriors:
        """Posteriors summed over heads, in a forest that has only what brackets need."""
        shares, log_probability = edge_shares(self._edges, self._weights, self._top)
        chosen = self._shown[self._edges[:, PARENT]] != 0
        edges, group = self._edges[chosen], self._fields[:, LIST] // LISTS
        children = np.where(edges[:, RIGHT] == NONE, NONE, group[edges[:, RIGHT]])
        is_unary = (edges[:, RIGHT] == NONE) | (self._fields[edges[:, PARENT], DEPTH] > 0)
        rows = [
            group[edges[:, PARENT]],
            np.where(is_unary, NONE, children),
            children,
            edges[:, RULE],
        ]
        forest = Forest(
            self._plan.groups.astype(np.int32),
            np.column_stack(rows).astype(np.int32),
            self._plan.root,
        )
        return Posteriors(forest, [shares[chosen]], log_probability, categories)
