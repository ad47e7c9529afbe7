"""Hierarchical coarse-to-fine parsing with one latent grammar, or a product of several."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.forest import Forest
from workbench.chart.forests.refinement import Refinement, edge_posteriors, log_probability
from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import Ints, Words
from workbench.chart.sums.projection import project_words
from workbench.chart.viterbi.decoder import WordTags, pack_words
from workbench.models.batching import Results, no_tree
from workbench.models.grammars.coarse import UNPRUNED, CoarseGrammar, ForestCost
from workbench.models.grammars.lexicon import Lexicon
from workbench.models.grammars.posteriors import Posteriors
from workbench.models.grammars.search import attempts
from workbench.models.grammars.treebank_grammar import TreebankGrammar
from workbench.models.interface import Prediction, Search
from workbench.models.latent.grammar import LatentGrammar
from workbench.models.latent.words import Spellings, SubsymbolLexicon
from workbench.trees.sentence import Sentence

UNSPLIT_PRUNING = 1e-5  # the least posterior that survives the pass without subsymbols
SPLIT_PRUNING = 1e-4  # and each later pass
PASSES = (2, 4)  # the cycles whose splits those passes have


class _Pass(NamedTuple):
    grammar: Refinement
    place: Ints  # of each finest symbol
    share: np.ndarray


class _Member:
    def __init__(
        self, grammar: LatentGrammar, subsymbols: SubsymbolLexicon, lexicon: Lexicon
    ) -> None:
        self.grammar = grammar
        self._subsymbols = subsymbols
        self._lexicon = lexicon
        self._tags = lru_cache(maxsize=1 << 15)(self._subsymbol_tags)

    def _subsymbol_tags(self, word: str, tag: str, unlikely_too: bool) -> WordTags:
        tags, weights = self._lexicon.tags(word, tag, unlikely_too)
        ratios = self._subsymbols.ratios(self._lexicon.usual_form(word), tags.tolist())
        row, subsymbol = np.nonzero(
            (np.arange(ratios.shape[1]) < self.grammar.size[tags, None]) & (ratios > 0)
        )
        scores = weights[row] + np.log(ratios[row, subsymbol])
        return self.grammar.first_subsymbol[tags[row]] + subsymbol, scores.astype(np.float32)

    def words(self, sentence: Sentence, unlikely_too: bool) -> Words:
        given = zip(sentence.words, sentence.tags or [""] * len(sentence.words), strict=True)
        return pack_words([[self._tags(word, tag, unlikely_too) for word, tag in given]])


class LatentSearch:
    def __init__(
        self, unsplit: TreebankGrammar, grammars: Sequence[LatentGrammar], smoothing: float
    ) -> None:
        counts = unsplit.counts
        lexicon = unsplit.lexicon
        spellings = Spellings(counts)
        first = grammars[0]
        self._merged = unsplit.merged
        self._members = [
            _Member(g, SubsymbolLexicon(spellings, g, smoothing), lexicon) for g in grammars
        ]
        self._unsplit = CoarseGrammar(
            counts.symbols, counts.relative_frequencies(), counts.totals.astype(float), True
        )
        self._forest_cost = ForestCost.under([grammar.refinement for grammar in grammars])
        self._passes = []
        for cycles in (0, *(cycles for cycles in PASSES if cycles < first.cycles)):
            coarse, place = first.projected(cycles)
            self._passes.append(
                _Pass(coarse.refinement, place, first.frequencies / coarse.frequencies[place])
            )

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._unsplit.bytes_needed(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        return [
            self._parse(self._merged(each), search, memory) or no_tree(each) for each in sentences
        ]

    def _parse(self, sentence: Sentence, search: Search, memory: ChartMemory) -> Prediction | None:
        sums = self.chart_bytes(len(sentence.words), search)
        for unpruned, unlikely_too in attempts(search.exact):
            attempt = partial(self._attempt, sentence, search, unpruned, unlikely_too)
            if parse := memory.within_budget(sums, attempt):
                return parse
        return None

    def _attempt(
        self,
        sentence: Sentence,
        search: Search,
        unpruned: bool,
        unlikely_too: bool,
        allowance: Allowance,
    ) -> Prediction | None:
        words = [member.words(sentence, unlikely_too) for member in self._members]
        return self._decode(self._forest(words[0], unpruned, allowance), words, sentence, search)

    def _forest(self, words: Words, unpruned: bool, allowance: Allowance) -> Forest:
        unsplit, *split = (
            project_words(words, each.place, each.share, len(each.grammar.coarse))
            for each in self._passes
        )
        least = UNPRUNED if unpruned else UNSPLIT_PRUNING
        forest = self._unsplit.forest(unsplit, least, self._forest_cost, allowance)
        for each, own in zip(self._passes[1:], split, strict=True):
            posteriors, _ = edge_posteriors(each.grammar, forest, own)
            forest = forest.keeping(posteriors > (UNPRUNED if unpruned else SPLIT_PRUNING))
        return forest

    def _decode(
        self, forest: Forest, words: list[Words], sentence: Sentence, search: Search
    ) -> Prediction | None:
        grammars = [member.grammar.refinement for member in self._members]
        found = [edge_posteriors(g, forest, own) for g, own in zip(grammars, words, strict=True)]
        posteriors, sums = zip(*found, strict=True)
        if min(sums) == -math.inf:
            return None

        def rescore(tree: Forest) -> float:
            return _mean(
                [log_probability(g, own, tree) for g, own in zip(grammars, words, strict=True)]
            )

        labels = self._unsplit.output_labels
        return Posteriors(forest, posteriors, _mean(sums), labels).parse(sentence, search, rescore)


def _mean(log_probabilities: Sequence[float]) -> float:
    """The probabilities of a product are those of an equal mixture of its grammars."""
    return float(np.logaddexp.reduce(log_probabilities) - math.log(len(log_probabilities)))
