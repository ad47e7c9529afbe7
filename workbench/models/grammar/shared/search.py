"""Searching a PCFG: by Viterbi or by posteriors, pruned or exact."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.forest import Forest
from workbench.chart.forests.refinement import EXACT, log_probability, refined_sums
from workbench.chart.forests.summing import project_forest
from workbench.chart.memory import Allowance, ChartMemory, OverBudget
from workbench.chart.rules import Ints, Rules
from workbench.chart.viterbi.decoder import Derivation, ViterbiDecoder, WordTags, pack_words
from workbench.models.batching import Results, no_tree
from workbench.models.grammar.shared.coarse import CoarseGrammar, ForestCost
from workbench.models.grammar.shared.constrained import EXACT_BEAM, ConstrainedSearch
from workbench.models.grammar.shared.counts import START
from workbench.models.grammar.shared.derivations import build_tree, output_labels
from workbench.models.grammar.shared.posteriors import Posteriors, Rescorer
from workbench.models.interface import NoParse, Prediction, Search
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label

VITERBI_PRUNING = 1e-6  # the least coarse posterior of a symbol that is searched
BEAM = 8.0  # in nats: how far below the best tree a forest goes
_DECODING_BYTES_AN_EDGE = 250

# Gives some sentences' word scores; if the flag is set, with the unlikely tags too.
WordScorer = Callable[[Sequence[Sentence], bool], Sequence[Sequence[WordTags]]]
Decode = Callable[[Posteriors, Rescorer, Allowance], Prediction | None]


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
        self._labels = output_labels(symbols)
        self.coarse = CoarseGrammar(symbols, rules, frequencies)
        self._prunes_viterbi = prunes_viterbi
        self._decoder = partial(ViterbiDecoder, rules, START, contexts, self.coarse.projection)
        self._viterbi = self._decoder()
        self._constrained = ConstrainedSearch(rules, self._labels)

    @cached_property
    def _for_lists(self) -> ViterbiDecoder:
        return self._decoder(for_lists=True)

    def chart_bytes(self, length: int, search: Search) -> int:
        if search.exact and search.decode != "viterbi":
            return self.coarse.bytes_needed(length, exact=True)
        return self._viterbi.chart_bytes(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        if search.decode != "viterbi" or search.kbest > 1:  # which take one sentence at a time
            self._word_tags(sentences, False)  # words are quicker to score together, and are kept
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
        free = iter(self._best_free([s for s in sentences if not s.brackets], exact, memory))
        return [
            next(iter(self._derivations(sentence, 1, memory)), None)
            if sentence.brackets
            else next(free)
            for sentence in sentences
        ]

    def _best_free(
        self, sentences: Sequence[Sentence], exact: bool, memory: ChartMemory
    ) -> list[Derivation | None]:
        """A sentence that fails is tried again: unpruned, and then with unlikely tags too."""
        found: list[Derivation | None] = [None] * len(sentences)
        if self._prunes_viterbi and not exact:
            scored = self._word_tags(sentences, False)
            longest = max(map(len, scored), default=0)
            with memory.reserve(self.coarse.bytes_needed(longest)):
                keep = [self.coarse.keep(pack_words([words]), VITERBI_PRUNING) for words in scored]
            found = self._viterbi.decode(scored, memory, keep)
        for unlikely_too in (False, True):
            failed = [index for index, derivation in enumerate(found) if derivation is None]
            scored = self._word_tags([sentences[index] for index in failed], unlikely_too)
            for index, derivation in zip(failed, self._viterbi.decode(scored, memory), strict=True):
                found[index] = derivation
        return found

    def _ranked(self, sentence: Sentence, count: int, memory: ChartMemory) -> Prediction | None:
        parses = [
            self._parse(each, sentence) for each in self._derivations(sentence, count, memory)
        ]
        return parses[0]._replace(runners_up=parses[1:]) if parses else None

    def _derivations(self, sentence: Sentence, count: int, memory: ChartMemory) -> list[Derivation]:
        for unlikely_too in (False, True):
            (words,) = self._word_tags([sentence], unlikely_too)
            if sentence.brackets:
                ranked = partial(self._constrained.ranked, sentence, pack_words([words]), count)
                found = memory.within_budget(0, ranked)
            else:
                found = self._for_lists.ranked(words, count, self._labels, memory)
            if found:
                return found
        return []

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
        self,
        sentence: Sentence,
        exact: bool,
        memory: ChartMemory,
        decode: Decode,
        beam: float = BEAM,
    ) -> Prediction | None:
        """Decode a sentence's forest; if that has no tree, the one with unlikely tags too."""
        known = self.chart_bytes(len(sentence.words), Search(exact=exact))
        for unlikely_too in (False, True):
            (words,) = self._word_tags([sentence], unlikely_too)
            if exact and not sentence.brackets:
                attempt = partial(self._exact_attempt, words, decode)
            else:
                width = EXACT_BEAM if exact else beam
                attempt = partial(self._near_best_attempt, sentence, words, width, decode)
            try:
                has_tree, parse = memory.within_budget(known, attempt)
            except OverBudget:
                if unlikely_too:  # this was not the forest that was asked for
                    return None
                raise
            if has_tree:
                return parse
        return None

    def _near_best_attempt(
        self,
        sentence: Sentence,
        words: Sequence[WordTags],
        beam: float,
        decode: Decode,
        allowance: Allowance,
    ) -> tuple[bool, Prediction | None]:
        coarse = self.coarse
        if sentence.brackets:
            found = self._constrained.near_best(sentence, pack_words([words]), beam, allowance)
        else:
            found = self._viterbi.near_best(pack_words([words]), beam, allowance)
        if found is None:
            return False, None
        allowance.take(len(found.posteriors) * _DECODING_BYTES_AN_EDGE)
        forest, edges = project_forest(
            found.forest, found.posteriors, coarse.projection, coarse.rule_projection
        )
        posteriors = Posteriors(forest, [edges], found.log_probability, coarse.output_labels)
        return True, decode(posteriors, partial(self._rescore, words), allowance)

    def _exact_attempt(
        self, words: Sequence[WordTags], decode: Decode, allowance: Allowance
    ) -> tuple[bool, Prediction | None]:
        coarse = self.coarse
        packed = pack_words([words])
        forest, exact_sum = coarse.exact_forest(packed, self._forest_cost, allowance)
        edges, log_sum = refined_sums(coarse.refinement, forest, packed, EXACT)
        if log_sum == -math.inf:
            return False, None
        posteriors = Posteriors(forest, [edges], exact_sum, coarse.output_labels)
        return True, decode(posteriors, partial(self._rescore, words), allowance)

    def _rescore(self, words: Sequence[WordTags], forest: Forest) -> float:
        return log_probability(self.coarse.refinement, pack_words([words]), forest)
