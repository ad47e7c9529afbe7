"""A grammar as a model of strings: how likely each word is after those before it."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.exact.prefixes import ScoredTags, chart_bytes, inside_chart
from workbench.chart.exact.tables import ExactTables
from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Floats
from workbench.models.batching import parse_in_batches
from workbench.models.interface import NoParse, Search
from workbench.trees.sentence import Sentence

AS_IF_SEEN_ONCE = "priced like a word seen once, with the tags that its spelling suggests"
AS_IMPOSSIBLE = "impossible, since the grammar has no rule for it"


class Member(NamedTuple):
    tables: ExactTables
    # Gives some sentences' word scores; if the flag is set, with the unlikely tags too.
    word_tags: Callable[[Sequence[Sentence], bool], Sequence[Sequence[ScoredTags]]]


class LanguageModel(NamedTuple):
    members: Sequence[Member]  # of an equal mixture
    knows_word: Callable[[str], bool]
    pricing: str  # of an unknown word
    of_no_words: float = 0.0  # the probability of the empty sentence

    def surprisals(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterator[Floats | NoParse]:
        """They are in bits, with one for the end: infinite at an impossible word, and NaN after."""
        return parse_in_batches(self, sentences, search)

    def chart_bytes(self, length: int, search: Search) -> int:
        return max(chart_bytes(member.tables, length) for member in self.members)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> list[Floats]:
        for member in self.members:
            member.word_tags(sentences, False)  # words are quicker to score together, and are kept
        found = []
        for sentence in sentences:
            with memory.reserve(self.chart_bytes(len(sentence.words), search)):
                found.append(_surprisals(self._log_prefixes(sentence)))
        return found

    def _log_prefixes(self, sentence: Sentence) -> Floats:
        """As in parsing, words get their unlikely tags only if the sentence needs them.

        That holds from the word at which it does, so no value depends on later words.
        """
        if not sentence.words:
            return np.array([math.log(self.of_no_words) if self.of_no_words else -math.inf])
        usual = self._mixed(sentence, unlikely_too=False)
        if usual[-1] > -math.inf:
            return usual
        return np.where(usual > -math.inf, usual, self._mixed(sentence, unlikely_too=True))

    def _mixed(self, sentence: Sentence, unlikely_too: bool) -> Floats:
        of_members = [
            inside_chart(tables, word_tags([sentence], unlikely_too)[0]).log_prefixes()
            for tables, word_tags in self.members
        ]
        return np.logaddexp.reduce(of_members) - math.log(len(self.members))


def _surprisals(log_prefixes: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        bits = -np.diff(log_prefixes, prepend=0) / math.log(2)
    return np.where(abs(bits) < 1e-12, 0.0, bits)  # a certain word is not left to rounding
