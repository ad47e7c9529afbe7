"""P(word | tag), for seen, rare and unknown words.

A tag symbol is a base tag (NN) with annotations (NN^NP). The lexicon estimates
P(base | word) * P(symbol | base, word), each smoothed, and inverts that by Bayes's rule.
"""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints, Scores
from workbench.models.grammars.counts import Counts
from workbench.models.grammars.spelling import Distribution, SpellingModel
from workbench.transforms.annotations import WORD_BOUND
from workbench.trees.tree import Label

RARE = 20  # words seen at most this often train the spelling model
GUESS_WEIGHT = 0.5  # what spelling suggests counts as this many occurrences of the word
CASE_WEIGHT = 4.0  # and, in that guess, as this many occurrences of the word in other cases
SPLIT_WEIGHT = 0.7  # the same for the way in which other words share out a base tag
LEAST_SHARE = 0.001  # an unseen base tag needs this share of the likeliest one's probability
_MOST_CONTEXTS = 255  # bounds the kernel's tables when a treebank has thousands of tags


class Tags(NamedTuple):
    """The tag symbols that a word can have."""

    symbols: Ints
    weights: Scores  # log P(word | symbol)


class Lexicon:
    def __init__(self, counts: Counts) -> None:
        words, symbols, self._entry_count = counts.entries.T
        self._symbols, self._entry_tag = np.unique(symbols, return_inverse=True)
        labels = [counts.symbols[symbol] for symbol in self._symbols]
        self.base_tags = sorted({label.category for label in labels})
        self._base_number = {name: number for number, name in enumerate(self.base_tags)}
        self._base = np.array([self._base_number[label.category] for label in labels])  # [tags]
        self._symbol_count = len(counts.symbols)
        self._first_entry = np.searchsorted(words, np.arange(len(counts.words) + 1)).tolist()
        self._word_number = {word: number for number, word in enumerate(counts.words)}
        for word, number in list(self._word_number.items()):
            self._word_number.setdefault(_composed(word), number)
        self._in_any_case: dict[str, list[int]] = {}
        for number, word in enumerate(counts.words):
            self._in_any_case.setdefault(word.casefold(), []).append(number)
        self._split_prior = self._share_of_base(labels)
        self._spelling = self._spelling_model(counts)
        self._totals = self._normalizers(counts)
        self.tags = lru_cache(maxsize=1 << 17)(self._tags)

    def _share_of_base(self, labels: list[Label]) -> Distribution:
        """[tags] P(symbol | base) for a word not seen with it. One word's own tag gets none."""
        is_open = [
            all(mark.annotation not in WORD_BOUND for mark in label.marks) for label in labels
        ]
        word_types = np.bincount(self._entry_tag) * np.array(is_open)
        share: Distribution = (
            word_types / np.maximum(np.bincount(self._base, word_types), 1)[self._base]
        )
        return share

    def _spelling_model(self, counts: Counts) -> SpellingModel:
        words = counts.entries[:, 0]
        bases = self._base[self._entry_tag]
        word_totals = np.bincount(words, self._entry_count)[words]
        shares = self._entry_count / word_totals
        rare = np.flatnonzero(word_totals <= max(RARE, word_totals.min()))
        prior = np.bincount(bases[rare], shares[rare], len(self.base_tags)) + 1e-3
        spellings = [counts.words[word] for word in words[rare].tolist()]
        examples = zip(spellings, bases[rare].tolist(), shares[rare].tolist(), strict=True)
        return SpellingModel(examples, prior / prior.sum())

    def contexts(self) -> Ints:
        """[symbols] each tag symbol's base tag, numbered from 1; 0 for the other symbols."""
        contexts = np.zeros(self._symbol_count, np.int64)
        contexts[self._symbols] = 1 + self._base % _MOST_CONTEXTS
        return contexts

    def _normalizers(self, counts: Counts) -> Distribution:
        """[tags] what `_tags` divides by, so that a symbol's words sum to its share as a tag.

        Unknown words keep as much as the words seen once have, after Good and Turing.
        """
        words = counts.entries[:, 0]
        bases = self._base[self._entry_tag]
        seen = np.zeros((len(counts.words), len(self.base_tags)))
        np.add.at(seen, (words, bases), self._entry_count)
        guess = np.array([self._spelling.guess(word) for word in counts.words])
        for numbers in (numbers for numbers in self._in_any_case.values() if len(numbers) > 1):
            guess[numbers] = _smoothed(
                seen[numbers].sum(axis=0) - seen[numbers], guess[numbers], CASE_WEIGHT
            )
        weight = (
            _smoothed(seen, guess, GUESS_WEIGHT)
            * seen.sum(axis=1, keepdims=True)
            / (seen + SPLIT_WEIGHT)
        )
        known = np.bincount(self._entry_tag, self._entry_count * weight[words, bases])
        known += SPLIT_WEIGHT * self._split_prior * weight.sum(axis=0)[self._base]
        unknown = np.bincount(self._entry_tag, seen.sum(axis=1)[words] == 1)
        as_tag = np.bincount(self._entry_tag, self._entry_count)
        return (known + unknown) * counts.totals[self._symbols] / as_tag

    def knows_tag(self, tag: str) -> bool:
        return tag in self._base_number

    def likeliest_tag(self, word: str) -> str:
        word = self.usual_form(word)
        return self.base_tags[int(self._base_probabilities(word, self._seen(word)[1]).argmax())]

    def _tags(self, word: str, tag: str | None = None, unlikely_too: bool = False) -> Tags:
        """A word's tag symbols: those of the given base tag, if the grammar has that."""
        word = self.usual_form(word)
        seen, seen_base = self._seen(word)
        base = self._base_probabilities(word, seen_base)
        if tag in self._base_number:
            base = base * (np.arange(len(base)) == self._base_number[tag])
        elif not unlikely_too:
            base = base * ((base >= LEAST_SHARE * base.max()) | (seen_base > 0))
        split = seen + SPLIT_WEIGHT * self._split_prior
        probability = split * (base / (seen_base + SPLIT_WEIGHT))[self._base]
        possible = probability.nonzero()[0]
        likelihood = probability[possible] * (max(seen_base.sum(), 1) / self._totals[possible])
        return Tags(self._symbols[possible], np.log(likelihood).astype(np.float32))

    def usual_form(self, word: str) -> str:
        return word if word in self._word_number else _composed(word)

    def _seen(self, word: str) -> tuple[Distribution, Distribution]:
        """How often the word has each tag symbol, and each base tag."""
        number = self._word_number.get(word)
        return self._occurrences([] if number is None else [number])

    def _occurrences(self, words: list[int]) -> tuple[Distribution, Distribution]:
        seen = np.zeros(len(self._symbols))
        for word in words:
            entries = slice(self._first_entry[word], self._first_entry[word + 1])
            seen[self._entry_tag[entries]] += self._entry_count[entries]
        return seen, np.asarray(np.bincount(self._base, seen), np.float64)

    def _base_probabilities(self, word: str, seen_base: Distribution) -> Distribution:
        guess = self._spelling.guess(word)
        own = self._word_number.get(word)
        if others := [n for n in self._in_any_case.get(word.casefold(), ()) if n != own]:
            guess = _smoothed(self._occurrences(others)[1], guess, CASE_WEIGHT)
        return _smoothed(seen_base, guess, GUESS_WEIGHT)


def _composed(word: str) -> str:
    """é is one character in some files and two in others."""
    return unicodedata.normalize("NFC", word)


def _smoothed(counts: Distribution, prior: Distribution, weight: float) -> Distribution:
    mixed: Distribution = (counts + weight * prior) / (counts.sum(axis=-1, keepdims=True) + weight)
    return mixed
