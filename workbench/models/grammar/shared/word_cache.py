"""Word scores, worked out for many words at once and remembered."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints, Scores
from workbench.trees.sentence import Sentence

_MOST_REMEMBERED = 1 << 16
_AT_ONCE = 512


class Tags(NamedTuple):
    """The tag symbols that a word can have."""

    symbols: Ints
    weights: Scores  # log P(word | symbol)


WordAndTag = tuple[str, str]  # a word, and its given tag or ""
Remembered = defaultdict[bool, dict[WordAndTag, Tags]]  # without the unlikely tags, and with them


def tokens_of(sentence: Sentence) -> list[WordAndTag]:
    return list(zip(sentence.words, sentence.tags or [""] * len(sentence.words), strict=True))


def by_word(word: Ints, symbols: Ints, weights: Scores, count: int) -> list[Tags]:
    """The entries must be sorted by word."""
    firsts = np.searchsorted(word, np.arange(count + 1)).tolist()
    return [Tags(symbols[first:stop], weights[first:stop]) for first, stop in pairwise(firsts)]


class WordCache:
    """Shared by threads. A word's scores must not depend on those that are worked out with it."""

    def __init__(
        self, work_out: Callable[[Sequence[WordAndTag], bool], list[Tags]], known: Remembered
    ) -> None:
        self._work_out = work_out
        self._known = known

    def __call__(
        self, sentences: Sequence[Sentence], unlikely_too: bool = False
    ) -> list[list[Tags]]:
        tokens = [token for sentence in sentences for token in tokens_of(sentence)]
        found = iter(self.of_tokens(tokens, unlikely_too))
        return [list(islice(found, len(sentence.words))) for sentence in sentences]

    def of_tokens(self, tokens: Sequence[WordAndTag], unlikely_too: bool) -> list[Tags]:
        if len(self._known[unlikely_too]) > _MOST_REMEMBERED:
            self._known[unlikely_too] = {}
        known = self._known[unlikely_too]
        with suppress(KeyError):
            return list(map(known.__getitem__, tokens))
        new = list({token for token in tokens if token not in known})
        for first in range(0, len(new), _AT_ONCE):
            some = new[first : first + _AT_ONCE]
            known.update(zip(some, self._work_out(some, unlikely_too), strict=True))
        return list(map(known.__getitem__, tokens))
