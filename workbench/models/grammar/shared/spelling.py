"""Guessing a word's tag from its shape and its last letters.

Nothing here knows a language. The estimates come from the treebank's rare words, which are the
most like unseen ones, by successive abstraction (Brants 2000, "TnT").
"""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from workbench.chart.rules import Floats, Ints
from workbench.learning.vocabulary import Vocabulary

LONGEST_SUFFIX = 5
BACKOFF_WEIGHT = 6.0  # a shorter description counts as this many words
UNSEEN = -1  # the class of a description that no training word has

_CODE_POINTS = 0x110000
_DIGIT = re.compile(r"\d")


class _CharacterClasses(dict[int, str]):
    """A table for `str.translate`."""

    def __missing__(self, code_point: int) -> str:
        character = chr(code_point)
        if character.isalpha():
            kind = "A" if character.isupper() else "a" if character.islower() else "x"
        else:
            kind = "0" if character.isnumeric() else "-" if character == "-" else "."
        return self.setdefault(code_point, kind)


_CHARACTER_CLASSES = _CharacterClasses()


@lru_cache(maxsize=1 << 14)
def _shape(classes: str) -> str:
    return classes[:1] + "".join(sorted(set(classes[1:])))


def _shapes(words: Sequence[str]) -> list[str]:
    return [_shape(word.translate(_CHARACTER_CLASSES)) for word in words]


def _last_letters(words: Sequence[str]) -> Ints:
    """[LONGEST_SUFFIX, words] code points from the end backwards, and 0 past the start."""
    endings = [word[-LONGEST_SUFFIX:].lower()[::-1] for word in words]
    padded = np.array(endings, f"U{LONGEST_SUFFIX}").tobytes().decode("utf-32", "surrogatepass")
    letters = np.frombuffer(_DIGIT.sub("0", padded).encode("utf-32", "surrogatepass"), np.uint32)
    return letters[1:].reshape(-1, LONGEST_SUFFIX).T.astype(np.int64)  # after a byte order mark


class SpellingClasses:
    """Ever more exact descriptions of words: the shape, and then that with each suffix."""

    def __init__(self, words: Sequence[str]) -> None:
        self._shapes = Vocabulary[str]()
        levels = [np.array([self._shapes[shape] for shape in _shapes(words)])]
        self._shapes.unknown = UNSEEN
        self._keys = []  # for each length of suffix, sorted: the shorter class and a further letter
        for letters in _last_letters(words):
            keys, classes = np.unique(levels[-1] * _CODE_POINTS + letters, return_inverse=True)
            self._keys.append(keys)
            levels.append(classes)
        self.of_words = np.array(levels)  # [levels, words]

    def shorter(self, level: int) -> Ints:
        """For each class of a level, the class that it refines."""
        return self._keys[level - 1] // _CODE_POINTS

    def has_letter(self, level: int) -> Ints:
        """For each class of a level, whether its words are long enough to have such a suffix."""
        return self._keys[level - 1] % _CODE_POINTS > 0

    def classify(self, words: Sequence[str]) -> Ints:
        """[levels, words]"""
        levels = [np.array([self._shapes[shape] for shape in _shapes(words)])]
        for keys, letters in zip(self._keys, _last_letters(words), strict=True):
            levels.append(places_among(keys, levels[-1] * _CODE_POINTS + letters))
        return np.array(levels)


def places_among(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted key is among the sorted ones, or UNSEEN."""
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, places, UNSEEN)


class SpellingModel:
    def __init__(
        self, classes: SpellingClasses, words: Ints, tags: Ints, shares: Floats, prior: Floats
    ) -> None:
        """Each entry is a rare word's, with the share of the word's occurrences that it has."""
        self._prior = prior
        self._estimates: list[Floats] = []  # [classes, tags] for each level
        for level, of_words in enumerate(classes.of_words):
            own = of_words[words]
            if level == 0:
                estimate = np.tile(prior, (of_words.max() + 1, 1))
                weights = shares
            else:
                estimate = self._estimates[-1][classes.shorter(level)]
                weights = shares * classes.has_letter(level)[own]
            np.add.at(estimate.ravel(), own * len(prior) + tags, weights / BACKOFF_WEIGHT)
            estimate /= 1 + np.bincount(own, weights, len(estimate))[:, None] / BACKOFF_WEIGHT
            self._estimates.append(estimate)

    def guess(self, classes: Ints) -> Floats:
        """[words, tags] P(tag | spelling), from the words' classes."""
        guess = np.tile(self._prior, (classes.shape[1], 1))
        known_levels = (classes != UNSEEN).sum(axis=0)
        for level, estimate in enumerate(self._estimates):
            chosen = known_levels == level + 1
            guess[chosen] = estimate[classes[level, chosen]]
        return guess
