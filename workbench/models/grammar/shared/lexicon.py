"""P(word | tag), for seen, rare and unknown words.

A tag symbol is a base tag (NN) with annotations (NN^NP). The lexicon estimates
P(base | word) * P(symbol | base, word), each smoothed, and inverts that by Bayes's rule.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

import numpy as np

from workbench.chart.rules import Floats, Ints
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.spelling import UNSEEN, SpellingClasses, SpellingModel
from workbench.models.grammar.shared.word_cache import (
    Remembered,
    Tags,
    WordAndTag,
    WordCache,
    by_word,
)
from workbench.transforms.annotations import WORD_BOUND
from workbench.transforms.columns import Coder
from workbench.trees.accents import composed
from workbench.trees.tree import Label

RARE = 20  # words seen at most this often train the spelling model
GUESS_WEIGHT = 0.5  # what spelling suggests counts as this many occurrences of the word
CASE_WEIGHT = 4.0  # and, in that guess, as this many occurrences of the word in other cases
SPLIT_WEIGHT = 0.7  # the same for the way in which other words share out a base tag
LEAST_SHARE = 0.001  # an unseen base tag needs this share of the likeliest one's probability
_MOST_CONTEXTS = 255  # bounds the kernel's tables when a treebank has thousands of tags
_NOT_GIVEN = -1


class KnownWords:
    """The words of the training trees, and what other words have in common with them."""

    def __init__(self, words: Sequence[str]) -> None:
        forms = list(map(composed, words))
        self._numbers = {word: number for number, word in enumerate(words)}
        for number, word in enumerate(forms):
            self._numbers.setdefault(word, number)
        self._folded_numbers = Coder()
        self.folded = self._folded_numbers.codes(map(str.casefold, forms)).astype(np.int64)
        self.spelling = SpellingClasses(forms)

    def _number(self, word: str) -> int:
        return self._numbers.get(word if word in self._numbers else composed(word), UNSEEN)

    def __contains__(self, word: str) -> bool:
        return self._number(word) != UNSEEN

    def look_up(self, words: Sequence[str]) -> tuple[Ints, Ints, Ints]:
        """Each word's number, that of its form in any case, and its classes of spelling."""
        numbers = np.array(list(map(self._number, words)), np.int64)
        folded = self.folded[numbers]
        classes = self.spelling.of_words[:, numbers]
        is_new = numbers == UNSEEN
        if new := [composed(word) for word in compress(words, is_new)]:
            folded[is_new] = [self._folded_numbers.get(word.casefold(), UNSEEN) for word in new]
            classes[:, is_new] = self.spelling.classify(new)
        return numbers, folded, classes


@lru_cache(maxsize=1)
def _known_words(words: tuple[str, ...]) -> KnownWords:
    """The variants of an experiment have the same words."""
    return KnownWords(words)


class Lexicon:
    def __init__(self, counts: Counts) -> None:
        self._entry_word, symbols, self._entry_count = counts.entries.T
        self._symbols, self._entry_tag = np.unique(symbols, return_inverse=True)
        labels = [counts.symbols[symbol] for symbol in self._symbols]
        self.base_tags = sorted({label.category for label in labels})
        self._base_number = {name: number for number, name in enumerate(self.base_tags)}
        self._base = np.array([self._base_number[label.category] for label in labels])  # [tags]
        self._entry_base = self._base[self._entry_tag]
        self._symbol_count = len(counts.symbols)
        self.words = _known_words(tuple(counts.words))
        self._first_entry = np.searchsorted(self._entry_word, np.arange(len(counts.words) + 1))
        self._seen = self._base_counts(self._entry_word, len(counts.words))
        folded = self.words.folded
        self._seen_in_any_case = self._base_counts(folded[self._entry_word], folded.max() + 1)
        self._split_prior = self._share_of_base(labels)
        self._spelling = self._spelling_model()
        self._totals = self._normalizers(counts)
        self._remembered = Remembered(dict)

    @property
    def tags(self) -> WordCache:
        # Were it kept, the cycle of references would keep the lexicon in memory after its use.
        return WordCache(self._tags_of, self._remembered)

    def _base_counts(self, entry_row: Ints, rows: int) -> Floats:
        """[rows + 1, base tags] occurrences. The last row, which UNSEEN indexes, has none."""
        bases = len(self.base_tags)
        cells = entry_row * bases + self._entry_base
        counts = np.bincount(cells, self._entry_count, (rows + 1) * bases)
        return np.asarray(counts, float).reshape(-1, bases)

    def _share_of_base(self, labels: list[Label]) -> Floats:
        """[tags] P(symbol | base) for a word not seen with it. One word's own tag gets none."""
        is_open = [
            all(mark.annotation not in WORD_BOUND for mark in label.marks) for label in labels
        ]
        word_types = np.bincount(self._entry_tag) * np.array(is_open)
        return word_types / np.maximum(np.bincount(self._base, word_types), 1)[self._base]

    def _spelling_model(self) -> SpellingModel:
        words = self._entry_word
        word_totals = np.bincount(words, self._entry_count)[words]
        rare = np.flatnonzero(word_totals <= max(RARE, word_totals.min()))
        shares = self._entry_count[rare] / word_totals[rare]
        bases = self._entry_base[rare]
        prior = np.bincount(bases, shares, len(self.base_tags)) + 1e-3
        return SpellingModel(self.words.spelling, words[rare], bases, shares, prior / prior.sum())

    def contexts(self) -> Ints:
        """[symbols] each tag symbol's base tag, numbered from 1; 0 for the other symbols."""
        contexts = np.zeros(self._symbol_count, np.int64)
        contexts[self._symbols] = 1 + self._base % _MOST_CONTEXTS
        return contexts

    def _normalizers(self, counts: Counts) -> Floats:
        """[tags] what `_tags_of` divides by, so that a symbol's words sum to its share as a tag.

        Unknown words keep as much as the words seen once have, after Good and Turing.
        """
        seen = self._seen[:UNSEEN]
        word_totals = seen.sum(axis=1, keepdims=True)
        weight = self._base_probabilities(seen, self.words.folded, self.words.spelling.of_words)
        weight *= word_totals
        weight /= seen + SPLIT_WEIGHT
        of_entries = weight[self._entry_word, self._entry_base]
        known = np.bincount(self._entry_tag, self._entry_count * of_entries)
        known += SPLIT_WEIGHT * self._split_prior * weight.sum(axis=0)[self._base]
        unknown = np.bincount(self._entry_tag, word_totals[self._entry_word, 0] == 1)
        as_tag = np.bincount(self._entry_tag, self._entry_count)
        return (known + unknown) * counts.totals[self._symbols] / as_tag

    def _base_probabilities(self, seen: Floats, folded: Ints, classes: Ints) -> Floats:
        """[words, base tags] P(base | word)."""
        guess = self._spelling.guess(classes)
        guess = _smoothed(self._seen_in_any_case[folded] - seen, guess, CASE_WEIGHT)
        return _smoothed(seen, guess, GUESS_WEIGHT)

    def knows_tag(self, tag: str) -> bool:
        return tag in self._base_number

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        numbers, folded, classes = self.words.look_up(words)
        best = self._base_probabilities(self._seen[numbers], folded, classes).argmax(axis=1)
        return [self.base_tags[base] for base in best.tolist()]

    def _tags_of(self, tokens: Sequence[WordAndTag], unlikely_too: bool) -> list[Tags]:
        """Each word's tag symbols: those of the given base tag, if the grammar has that."""
        numbers, folded, classes = self.words.look_up([word for word, _ in tokens])
        seen = self._seen[numbers]
        base = self._base_probabilities(seen, folded, classes)
        given = np.array([[self._base_number.get(tag, _NOT_GIVEN)] for _, tag in tokens])
        is_likely = (base >= LEAST_SHARE * base.max(axis=1, keepdims=True)) | (seen > 0)
        is_given = given == np.arange(len(self.base_tags))
        base *= np.where(given == _NOT_GIVEN, is_likely | unlikely_too, is_given)
        split = self._tag_counts(numbers) + SPLIT_WEIGHT * self._split_prior
        probability = split * (base / (seen + SPLIT_WEIGHT))[:, self._base]
        word, tag = probability.nonzero()
        occurrences = np.maximum(seen.sum(axis=1), 1)
        likelihood = probability[word, tag] * (occurrences[word] / self._totals[tag])
        return by_word(word, self._symbols[tag], np.log(likelihood).astype(np.float32), len(tokens))

    def _tag_counts(self, numbers: Ints) -> Floats:
        """[words, tags]"""
        first = self._first_entry[numbers]
        count = np.where(numbers == UNSEEN, 0, self._first_entry[numbers + 1] - first)
        word = np.repeat(np.arange(len(numbers)), count)
        entry = np.arange(len(word)) + (first - (np.cumsum(count) - count))[word]
        counts = np.zeros((len(numbers), len(self._symbols)))
        np.add.at(counts, (word, self._entry_tag[entry]), self._entry_count[entry])
        return counts


class UnsmoothedLexicon(Lexicon):
    """A word has only the tags that it was seen with, at their relative frequencies."""

    def __init__(self, counts: Counts) -> None:
        super().__init__(counts)
        self._totals = counts.totals[self._symbols].astype(float)

    def _tags_of(self, tokens: Sequence[WordAndTag], unlikely_too: bool) -> list[Tags]:
        numbers, _, _ = self.words.look_up([word for word, _ in tokens])
        given = np.array([[self._base_number.get(tag, _NOT_GIVEN)] for _, tag in tokens])
        counts = self._tag_counts(numbers) * ((given == _NOT_GIVEN) | (given == self._base))
        word, tag = counts.nonzero()
        weights = np.log(counts[word, tag] / self._totals[tag]).astype(np.float32)
        return by_word(word, self._symbols[tag], weights, len(tokens))


def _smoothed(counts: Floats, prior: Floats, weight: float) -> Floats:
    """Changes `prior` in place, since for all the words at once it is large."""
    prior *= weight
    prior += counts
    prior /= counts.sum(axis=1, keepdims=True) + weight
    return prior
