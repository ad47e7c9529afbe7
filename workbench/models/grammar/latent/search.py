"""Hierarchical coarse-to-fine parsing with one latent grammar, or a product of several."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.forest import RULE, Forest
from workbench.chart.forests.refinement import EXACT, Sums, log_probability, refined_sums
from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import Floats, Ints, Kept, Words
from workbench.chart.sums.projection import project_words
from workbench.chart.viterbi.decoder import ViterbiDecoder, pack_words
from workbench.chart.viterbi.layout import CellBeam
from workbench.models.batching import Results, no_tree
from workbench.models.grammar.latent.grammar import LatentGrammar
from workbench.models.grammar.latent.words import Spellings, SubsymbolLexicon
from workbench.models.grammar.shared.closing import CellCloser
from workbench.models.grammar.shared.coarse import UNPRUNED, CoarseGrammar, ForestCost
from workbench.models.grammar.shared.constrained import EXACT_BEAM
from workbench.models.grammar.shared.counts import START
from workbench.models.grammar.shared.derivations import has_repeats, output_labels
from workbench.models.grammar.shared.lexicon import Lexicon
from workbench.models.grammar.shared.posteriors import Posteriors
from workbench.models.grammar.shared.treebank_grammar import TreebankGrammar
from workbench.models.grammar.shared.word_cache import (
    Remembered,
    Tags,
    WordAndTag,
    WordCache,
    by_word,
)
from workbench.models.interface import Prediction, Search
from workbench.trees.sentence import Sentence

# The first pass is Viterbi search without subsymbols.
BEAM = 11.5  # in nats: how far below the best tree its forest goes
CELL_BEAM = 11.0  # and how far below a cell's best a symbol may be
LEAST_UNSPLIT_EDGE = 1e-5  # the posterior that survives it
RARE_RULE = 6e-5  # it does without rules that have fewer uses than this for each training tree

# The second pass has the splits of the first cycles, and the third has them all.
COARSE_CYCLES = 2
LEAST_EDGE = 2e-4  # the posterior that survives the second
_PRECISION = 1e-3  # of sums over unary chains


def _sums(grammar: LatentGrammar, forest: Forest, words: Words, exact: bool) -> Sums:
    return refined_sums(grammar.refinement, forest, words, EXACT if exact else _PRECISION)


class _CoarseSplits(NamedTuple):
    """The grammar with only the splits of its first cycles."""

    grammar: LatentGrammar
    place: Ints  # of each finest symbol in it
    share: Floats  # P(finest symbol | that place)

    @classmethod
    def of(cls, finest: LatentGrammar) -> "_CoarseSplits":
        coarse, place = finest.projected(COARSE_CYCLES)
        return cls(coarse, place, finest.frequencies / coarse.frequencies[place])

    def pruned(self, forest: Forest, words: Words, exact: bool) -> Forest:
        projected = project_words(words, self.place, self.share, len(self.grammar.frequencies))
        sums = _sums(self.grammar, forest, projected, exact)
        return forest.keeping(sums.of_edges > (UNPRUNED if exact else LEAST_EDGE))


class _Member:
    """One grammar of a product, with its word scores."""

    def __init__(
        self, grammar: LatentGrammar, lexicon: Lexicon, spellings: Spellings, smoothing: float
    ) -> None:
        self.grammar = grammar
        self._lexicon = lexicon
        self._spellings = spellings
        self._subsymbols = SubsymbolLexicon(spellings, grammar, smoothing)
        self._remembered = Remembered(dict)

    @property
    def tags(self) -> WordCache:
        return WordCache(self._tags_of, self._remembered)

    def _tags_of(self, tokens: Sequence[WordAndTag], unlikely_too: bool) -> list[Tags]:
        unsplit = self._lexicon.tags.of_tokens(tokens, unlikely_too)
        word = np.repeat(np.arange(len(tokens)), [len(each.symbols) for each in unsplit])
        tags, weights = map(np.concatenate, zip(*unsplit, strict=True))
        words = [text for text, _ in tokens]
        ratios = self._subsymbols.ratios(self._spellings.tagged(words, word, tags))
        row, subsymbol = ratios.nonzero()
        symbols = self.grammar.first_subsymbol[tags[row]] + subsymbol
        scores = weights[row] + np.log(ratios[row, subsymbol])
        return by_word(word[row], symbols, scores, len(tokens))


class LatentSearch:
    def __init__(
        self,
        unsplit: TreebankGrammar,
        closer: CellCloser,
        grammars: Sequence[LatentGrammar],
        smoothing: float,
    ) -> None:
        self._unsplit = unsplit
        self._closer = closer
        counts = unsplit.counts
        lexicon = unsplit.lexicon
        spellings = Spellings(counts, lexicon.words)
        self._members = [_Member(grammar, lexicon, spellings, smoothing) for grammar in grammars]
        has_later_cycles = grammars[0].cycles > COARSE_CYCLES
        self._coarse_splits = _CoarseSplits.of(grammars[0]) if has_later_cycles else None
        self._labels = output_labels(counts.symbols)
        self._labels_repeat = has_repeats(self._labels)
        self._forest_cost = ForestCost.under([grammar.refinement for grammar in grammars])
        self._common_rules = np.flatnonzero(counts.rules[:, 3] > RARE_RULE * counts.totals[START])
        rules = counts.relative_frequencies().where(self._common_rules)
        cell_beam = CellBeam.of(counts.totals, CELL_BEAM)
        self._viterbi = ViterbiDecoder(rules, START, lexicon.contexts(), cell_beam=cell_beam)

    @cached_property
    def _summing(self) -> CoarseGrammar:
        counts = self._unsplit.counts
        rules = counts.relative_frequencies()
        return CoarseGrammar(counts.symbols, rules, counts.totals.astype(float), as_it_is=True)

    @property
    def word_scorers(self) -> list[WordCache]:
        return [member.tags for member in self._members]

    def word_tags(self, sentence: Sentence) -> list[Tags]:
        """The first grammar's subsymbols for each word, the unlikely ones too."""
        return self._members[0].tags([self._unsplit.merged(sentence)], True)[0]

    def chart_bytes(self, length: int, search: Search) -> int:
        if search.exact:
            return self._summing.bytes_needed(length)
        return self._viterbi.chart_bytes(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        merged = list(map(self._unsplit.merged, sentences))
        for member in self._members:
            member.tags(merged)  # words are quicker to score together, and are remembered
        of_sentences = [None] * len(merged) if search.exact else self._closer.open_cells(merged)
        return [
            self._parse(sentence, cells, search, memory) or no_tree(sentence)
            for sentence, cells in zip(merged, of_sentences, strict=True)
        ]

    def _parse(
        self, sentence: Sentence, cells: Kept | None, search: Search, memory: ChartMemory
    ) -> Prediction | None:
        """Ever wider searches, each for when the last has found no tree."""
        exact = search._replace(exact=True)
        attempts = [(search, False), (exact, False), (exact, True)]
        for wanted, unlikely_too in dict.fromkeys(attempts):
            known = self.chart_bytes(len(sentence.words), wanted)
            attempt = partial(self._attempt, sentence, cells, wanted, unlikely_too)
            if parse := memory.within_budget(known, attempt):
                return parse
        return None

    def _attempt(
        self,
        sentence: Sentence,
        cells: Kept | None,
        search: Search,
        unlikely_too: bool,
        allowance: Allowance,
    ) -> Prediction | None:
        unsplit = pack_words(self._unsplit.lexicon.tags([sentence], unlikely_too))
        forest = self._forest(sentence, unsplit, cells, search.exact, allowance)
        if forest is None:
            return None
        words = [pack_words(member.tags([sentence], unlikely_too)) for member in self._members]
        return self._decode(forest, words, sentence, search)

    def _forest(
        self,
        sentence: Sentence,
        unsplit: Words,
        cells: Kept | None,
        exact: bool,
        allowance: Allowance,
    ) -> Forest | None:
        if sentence.brackets:
            beam = EXACT_BEAM if exact else BEAM
            found = self._unsplit.constrained.near_best(sentence, unsplit, beam, allowance)
        elif exact:
            return self._summing.forest(unsplit, self._forest_cost, allowance)
        elif found := self._viterbi.near_best(unsplit, BEAM, allowance, cells):
            found.forest.edges[:, RULE] = self._common_rules[found.forest.edges[:, RULE]]
        if found is None:
            return None
        forest = found.forest.keeping(
            found.posteriors > (UNPRUNED if exact else LEAST_UNSPLIT_EDGE)
        )
        allowance.take(self._forest_cost.of(forest))
        return forest

    def _decode(
        self, forest: Forest, words: list[Words], sentence: Sentence, search: Search
    ) -> Prediction | None:
        grammars = [member.grammar.refinement for member in self._members]
        if self._coarse_splits:
            forest = self._coarse_splits.pruned(forest, words[0], search.exact)
        found = [
            _sums(member.grammar, forest, own, search.exact)
            for member, own in zip(self._members, words, strict=True)
        ]
        posteriors, sums = zip(*found, strict=True)
        if min(sums) == -math.inf:
            return None

        def rescore(tree: Forest) -> float:
            return _mean(
                [log_probability(g, own, tree) for g, own in zip(grammars, words, strict=True)]
            )

        of_all = Posteriors(forest, posteriors, _mean(sums), self._labels, self._labels_repeat)
        return of_all.parse(sentence, search, rescore)


def _mean(log_probabilities: Sequence[float]) -> float:
    """The probabilities of a product are those of an equal mixture of its grammars."""
    return float(np.logaddexp.reduce(log_probabilities) - math.log(len(log_probabilities)))
