"""A grammar estimated by relative frequency, with its lexicon and its search.

It is a whole model for one kind, and for others the start or the first pass.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from workbench.models.capabilities import CellEntry
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.derivations import output_labels
from workbench.models.grammar.shared.lexicon import Lexicon, UnsmoothedLexicon
from workbench.models.grammar.shared.word_cache import Tags
from workbench.models.interface import Search
from workbench.trees.sentence import Sentence

if TYPE_CHECKING:
    from workbench.models.grammar.shared.constrained import ConstrainedSearch
    from workbench.models.grammar.shared.language_model import LanguageModel
    from workbench.models.grammar.shared.search import GrammarSearch


class TreebankGrammar:
    def __init__(
        self,
        counts: Counts,
        merges: Mapping[str, str],
        prunes_viterbi: bool = False,
        is_smoothed: bool = True,
    ) -> None:
        self.counts = counts
        self._merges = merges
        self._prunes_viterbi = prunes_viterbi
        self.is_smoothed = is_smoothed

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.counts) if self.is_smoothed else UnsmoothedLexicon(self.counts)

    @cached_property
    def search(self) -> "GrammarSearch":
        from workbench.models.grammar.shared.search import (
            GrammarSearch,  # training does without numba
        )

        return GrammarSearch(
            self.counts.symbols,
            self.counts.relative_frequencies(),
            self.counts.totals.astype(float),
            self.lexicon.contexts(),
            partial(_word_tags, self.lexicon, self._merges),  # with no cycle back to this
            self._prunes_viterbi,
        )

    @cached_property
    def constrained(self) -> "ConstrainedSearch":
        from workbench.models.grammar.shared.constrained import ConstrainedSearch

        counts = self.counts
        return ConstrainedSearch(counts.relative_frequencies(), output_labels(counts.symbols))

    def knows_tag(self, tag: str) -> bool:
        return self.lexicon.knows_tag(self._merges.get(tag, tag))

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        return self.lexicon.likeliest_tags(words)

    def merged(self, sentence: Sentence) -> Sentence:
        """The given tags get the names that the grammar has for them."""
        return _merged(sentence, self._merges)

    def word_tags(
        self, sentences: Sequence[Sentence], unlikely_too: bool = False
    ) -> list[list[Tags]]:
        return _word_tags(self.lexicon, self._merges, sentences, unlikely_too)

    def language_model(self) -> "LanguageModel":
        from workbench.models.grammar.shared import language_model as strings
        from workbench.models.grammar.shared.cky_table import treebank_tables

        member = strings.Member(treebank_tables(self.counts), self.word_tags)
        pricing = strings.AS_IF_SEEN_ONCE if self.is_smoothed else strings.AS_IMPOSSIBLE
        return strings.LanguageModel([member], self.lexicon.words.__contains__, pricing)

    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        from workbench.models.grammar.shared.cky_table import treebank_table

        contexts = self.lexicon.contexts()
        tables = []
        for unlikely_too in (False, True):  # as in parsing
            (words,) = self.word_tags([sentence], unlikely_too)
            tables.append(treebank_table(self.counts, contexts, words, top, search))
            if any(entry.in_best_parse for entry in tables[-1]):
                return tables[-1]
        return tables[0]


def _merged(sentence: Sentence, merges: Mapping[str, str]) -> Sentence:
    if not sentence.tags:
        return sentence
    return sentence._replace(tags=[merges.get(tag, tag) for tag in sentence.tags])


def _word_tags(
    lexicon: Lexicon, merges: Mapping[str, str], sentences: Sequence[Sentence], unlikely_too: bool
) -> list[list[Tags]]:
    return lexicon.tags([_merged(sentence, merges) for sentence in sentences], unlikely_too)
