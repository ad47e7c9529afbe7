"""How alike a word and a concept are spelled, and how a new word's concept is spelled."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache

import regex

from workbench.models.transition.amr.fragments import CONCEPT, NUMBER, PREDICATE, STRING, Piece
from workbench.trees.accents import composed
from workbench.trees.graphs import without_sense

LEAST_LIKENESS = 0.5

_LONGEST_ENDING = 6
_NUMERAL = regex.compile(r"\d[\d,]*(?:\.\d+)?")

Change = tuple[str, str]  # an ending of a word, and what takes its place


@lru_cache(maxsize=1 << 18)
def likeness(label: str, is_constant: bool, word: str) -> float:
    """It is 1 for the same spelling, and 0 for what is not alike."""
    label = composed(label)
    word = word.casefold()
    if is_constant:
        value = label.strip('"').casefold()
        if value in (word, word.replace(",", "")):
            return float(value not in ("-", "+"))
        shorter, longer = sorted((value.replace("-", ""), word.replace("-", "")), key=len)
        return 0.75 if len(shorter) > 2 and shorter in longer else 0.0
    if label.endswith("-91"):  # such a frame stands for a role, and no word spells it
        return 0.0
    stem = without_sense(label).casefold()
    whole = _of_stems(stem.replace("-", ""), word.replace("-", ""))
    return max(whole, 0.9 * _of_stems(stem.partition("-")[0], word))


def _shared_start(stem: str, word: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(stem, word, strict=False)) if a != b)
    return next(differing, min(len(stem), len(word)))


def _of_stems(stem: str, word: str) -> float:
    if stem == word:
        return 1.0
    shared = _shared_start(stem, word)
    is_inflected = shared >= max(3, len(stem) - 1) and len(word) <= shared + 3
    if (is_inflected and (shared > 3 or stem[shared:] in "ey")) or shared >= max(4, len(stem) - 4):
        return 0.6 + 0.35 * shared / max(len(stem), len(word))
    return 0.55 if len(stem) > 4 and stem[:-1] in word[2:] else 0.0  # as in independent


class Speller:
    """It learns from words with their anchors how endings change, as from -ation to -ate."""

    def __init__(self, pairs: Iterable[tuple[str, Piece]]) -> None:
        self._labels: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)  # by kind and stem
        self._changes: dict[tuple[str, str], Counter[Change]] = defaultdict(Counter)  # and ending
        for word, piece in pairs:
            kind = piece.open_label
            stem = without_sense(composed(piece.label))
            self._labels[kind, stem][piece.label] += 1
            shared = _shared_start(stem, word)
            if shared >= 3 and "-" not in stem[shared:]:
                change = word[shared:], stem[shared:]
                for length in range(len(word) - shared, min(_LONGEST_ENDING, len(word)) + 1):
                    self._changes[kind, word[len(word) - length :]][change] += 1

    def _stems(self, word: str, kind: str) -> list[str]:
        """The likeliest come first: those by the longest ending that other words have."""
        votes: dict[str, float] = defaultdict(float)
        for length in range(min(_LONGEST_ENDING, len(word)) + 1):
            changes = self._changes.get((kind, word[len(word) - length :]), Counter())
            for (old, new), count in changes.items():
                if len(word) - len(old) >= 3:
                    stem = word.removesuffix(old) + new
                    votes[stem] += 2**length * count / (changes.total() + 1)
        return sorted(votes, key=votes.__getitem__, reverse=True) or [word]

    def known_concept(self, word: str, kind: str) -> str:
        """It is one of the training graphs' that the word may be a form of, if there is any."""
        for stem in self._stems(word.casefold(), kind):
            if labels := self._labels.get((kind, stem)):
                return labels.most_common(1)[0][0]
        return ""

    def label(self, word: str, kind: str) -> str:
        if kind == NUMBER and _NUMERAL.fullmatch(word):
            return word.replace(",", "")
        if kind in (STRING, NUMBER):
            return '"' + regex.sub(r'["\\]', r"\\\g<0>", word) + '"'
        stem = self._stems(word.casefold(), kind)[0].replace("i\u0307", "i")  # from the Turkish İ
        stem = regex.sub(r"[\W_]+", "-", stem).strip("-") or "thing"
        return self.known_concept(word, kind) or stem + {PREDICATE: "-01", CONCEPT: ""}[kind]
