"""Searching a PCFG: by Viterbi or by posteriors, pruned or exact."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.refinement import edge_posteriors, log_probability
from workbench.chart.memory import Allowance, ChartMemory, OverBudget
from workbench.chart.rules import Ints, Rules, Words
from workbench.chart.viterbi.decoder import Derivation, ViterbiDecoder, WordTags, pack_words
from workbench.models.batching import Results, no_tree
from workbench.models.grammars.coarse import CoarseGrammar, ForestCost
from workbench.models.grammars.counts import START
from workbench.models.grammars.derivations import build_tree
from workbench.models.grammars.posteriors import Posteriors, Rescorer
from workbench.models.interface import NoParse, Prediction, Search
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, plain_label

VITERBI_PRUNING = 1e-6  # the least coarse posterior of a symbol that is searched
FOREST_PRUNING = 1e-5

# Gives a sentence's word scores; if the flag is set, with the unlikely tags too.
WordScorer = Callable[[Sentence, bool], Sequence[WordTags]]
Decode = Callable[[Posteriors, Rescorer, Allowance], Prediction | None]


class Attempt(NamedTuple):
    unpruned: bool
    unlikely_too: bool  # whether words may take their unlikely tags


def attempts(exact: bool) -> list[Attempt]:
    """Ever wider searches, each for when the last has found no tree."""
    unpruned = [
        Attempt(unpruned=True, unlikely_too=False),
        Attempt(unpruned=True, unlikely_too=True),
    ]
    return unpruned if exact else [Attempt(unpruned=False, unlikely_too=False), *unpruned]


class GrammarSearch:
    def __init__(
        self,
        symbols: list[Label],
        rules: Rules,
        frequencies: NDArray[np.float64],
        contexts: Ints,
        word_tags: WordScorer,
        prunes_viterbi: bool = False,
    ) -> None:
        """Exact Viterbi search is quicker than the coarse pass, so it is pruned only if asked."""
        self._word_tags = word_tags
        self._labels = [plain_label(s.category) if s.partial is None else None for s in symbols]
        self.coarse = CoarseGrammar(symbols, rules, frequencies)
        self._prunes_viterbi = prunes_viterbi
        self._viterbi = ViterbiDecoder(rules, START, contexts, self.coarse.projection)

    def chart_bytes(self, length: int, search: Search) -> int:
        viterbi = self._viterbi.chart_bytes(length) if search.decode == "viterbi" else 0
        summing = search.details or search.decode != "viterbi"
        return max(viterbi, self.coarse.bytes_needed(length, search.exact) if summing else 0)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        found = self._parses(sentences, search, memory)
        pairs = zip(sentences, found, strict=True)
        return [parse or self._no_parse(sentence, memory) for sentence, parse in pairs]

    def _no_parse(self, sentence: Sentence, memory: ChartMemory) -> NoParse:
        if self._viterbi.chart_bytes(len(sentence.words)) > memory.budget:
            return NoParse(
                "a pruned search found no tree, and an unpruned one is over the budget (--memory)"
            )
        return no_tree(sentence)

    def _parses(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> list[Prediction | None]:
        if search.decode != "viterbi":
            return [self._by_posteriors(sentence, search, memory) for sentence in sentences]
        if search.kbest > 1:
            parses = [self._ranked(sentence, search.kbest, memory) for sentence in sentences]
        else:
            derivations = self._best(sentences, search.exact, memory)
            parses = [d and self._parse(d, s) for d, s in zip(derivations, sentences, strict=True)]
        for index, parse in enumerate(parses if search.details else ()):
            if parse:
                parses[index] = self._with_details(parse, sentences[index], search, memory)
        return parses

    def _with_details(
        self, parse: Prediction, sentence: Sentence, search: Search, memory: ChartMemory
    ) -> Prediction:
        def add(posteriors: Posteriors, rescore: Rescorer, allowance: Allowance) -> Prediction:
            return posteriors.add_details(parse, search)

        try:
            return self.with_posteriors(sentence, search.exact, memory, add) or parse
        except OverBudget:
            return parse._replace(remark="no confidences: its forest is over the budget (--memory)")

    def _parse(self, derivation: Derivation, sentence: Sentence) -> Prediction:
        tree = build_tree(derivation.nodes, self._labels, sentence, derivation.right_to_left)
        return Prediction(tree, derivation.log_probability, derivation=derivation)

    def _best(
        self, sentences: Sequence[Sentence], exact: bool, memory: ChartMemory
    ) -> list[Derivation | None]:
        """A sentence that fails is tried again: unpruned, and then with unlikely tags too."""
        found: list[Derivation | None] = [None] * len(sentences)
        if self._prunes_viterbi and not exact:
            scored = [self._word_tags(sentence, False) for sentence in sentences]
            longest = max(map(len, scored), default=0)
            with memory.reserve(self.coarse.bytes_needed(longest)):
                keep = [self.coarse.keep(pack_words([words]), VITERBI_PRUNING) for words in scored]
            found = self._viterbi.decode(scored, memory, keep)
        for unlikely_too in (False, True):
            failed = [index for index, derivation in enumerate(found) if derivation is None]
            scored = [self._word_tags(sentences[index], unlikely_too) for index in failed]
            for index, derivation in zip(failed, self._viterbi.decode(scored, memory), strict=True):
                found[index] = derivation
        return found

    def _ranked(self, sentence: Sentence, count: int, memory: ChartMemory) -> Prediction | None:
        for unlikely_too in (False, True):
            words = self._word_tags(sentence, unlikely_too)
            if found := self._viterbi.ranked(words, count, self._labels, memory):
                best, *others = (self._parse(derivation, sentence) for derivation in found)
                return best._replace(runners_up=others)
        return None

    def _by_posteriors(
        self, sentence: Sentence, search: Search, memory: ChartMemory
    ) -> Prediction | None:
        def decode(
            posteriors: Posteriors, rescore: Rescorer, allowance: Allowance
        ) -> Prediction | None:
            return posteriors.parse(sentence, search, rescore)

        if parse := self.with_posteriors(sentence, search.exact, memory, decode):
            return parse
        if self._viterbi.chart_bytes(len(sentence.words)) > memory.budget:
            return None
        # Viterbi search takes less memory than exact sums, and its logarithms have more range.
        (derivation,) = self._best([sentence], True, memory)
        if derivation is None:
            return None
        remark = f"{search.decode} found no tree within its limits, so this is viterbi's"
        return self._parse(derivation, sentence)._replace(remark=remark)

    @cached_property
    def _forest_cost(self) -> ForestCost:
        return ForestCost.under([self.coarse.refinement])

    def with_posteriors(
        self, sentence: Sentence, exact: bool, memory: ChartMemory, decode: Decode
    ) -> Prediction | None:
        """Decode the first forest that has a tree: pruned, unpruned, or with unlikely tags too.

        OverBudget is raised if the forest that was asked for does not fit, but not for a later one.
        """
        for number, (unpruned, unlikely_too) in enumerate(attempts(exact)):
            words = pack_words([self._word_tags(sentence, unlikely_too)])
            sums = self.coarse.bytes_needed(len(sentence.words), unpruned)
            try:
                has_tree, parse = memory.within_budget(
                    sums, partial(self._attempt, words, unpruned, decode)
                )
            except OverBudget:
                if number == 0:
                    raise
                return None
            if has_tree:
                return parse
        return None

    def _attempt(
        self, words: Words, unpruned: bool, decode: Decode, allowance: Allowance
    ) -> tuple[bool, Prediction | None]:
        coarse = self.coarse
        exact_sum = None
        if unpruned:
            forest, exact_sum = coarse.exact_forest(words, self._forest_cost, allowance)
        else:
            coarse_words = coarse.project(words)
            forest = coarse.forest(coarse_words, FOREST_PRUNING, self._forest_cost, allowance)
        edges, log_sum = edge_posteriors(coarse.refinement, forest, words)
        if log_sum == -math.inf:
            return False, None
        posteriors = Posteriors(forest, [edges], exact_sum or log_sum, coarse.output_labels)
        rescore = partial(log_probability, coarse.refinement, words)
        return True, decode(posteriors, rescore, allowance)
