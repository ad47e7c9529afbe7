"""Guessing a word's tag from its shape and its last letters.

Nothing here knows a language. The estimates come from the treebank's rare words, which are the
most like unseen ones, by successive abstraction (Brants 2000, "TnT").
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Distribution = NDArray[np.float64]

LONGEST_SUFFIX = 5
BACKOFF_WEIGHT = 6.0  # a shorter description counts as this many words


@lru_cache(maxsize=1 << 16)
def _character_class(character: str) -> str:
    if character.isalpha():
        return "A" if character.isupper() else "a" if character.islower() else "x"
    return "0" if character.isnumeric() else "-" if character == "-" else "."


def descriptions(word: str) -> list[str]:
    """Ever more exact descriptions of a word: its shape, then that with each suffix."""
    classes = "".join(map(_character_class, word))
    shape = classes[:1] + "".join(sorted(set(classes[1:])))
    ending = re.sub(r"\d", "0", word[-LONGEST_SUFFIX:].lower())
    return [f"{shape} {ending[len(ending) - length :]}" for length in range(len(ending) + 1)]


class SpellingModel:
    def __init__(self, rare: Iterable[tuple[str, int, float]], prior: Distribution) -> None:
        """`rare` has a word, a tag, and the share of the word's occurrences with that tag."""
        self._counts: dict[str, dict[int, float]] = defaultdict(dict)
        self._prior = prior
        self._estimates: dict[str, Distribution] = {}
        for word, tag, share in rare:
            for description in descriptions(word):
                counts = self._counts[description]
                counts[tag] = counts.get(tag, 0.0) + share

    def guess(self, word: str) -> Distribution:
        """P(tag | spelling)."""
        estimate = self._prior
        for description in descriptions(word):
            if description not in self._counts:
                break
            if description not in self._estimates:
                counts = self._counts[description]
                mixed = BACKOFF_WEIGHT * estimate
                mixed[list(counts)] += list(counts.values())
                self._estimates[description] = mixed / mixed.sum()
            estimate = self._estimates[description]
        return estimate
