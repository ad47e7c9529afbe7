"""Which words a token stands for, as au stands for à and le.

A token that training always had in one way is looked up. For any other, a classifier chooses among
the ways that training had, and those that the edit scripts of other multiword tokens give.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.formats.tokens.segmenter import Tokens
from workbench.formats.tokens.tokenizer import TextToken
from workbench.learning.atoms import Atoms
from workbench.learning.classifier import UNREACHABLE, Classifier, Decisions, Task
from workbench.learning.words import NO_WORD
from workbench.models.segmenting.steps import FOLDS, trained
from workbench.models.training_data import jackknife
from workbench.transforms.columns import column_of
from workbench.trees.accents import composed
from workbench.trees.dependencies import DependencyTree, main_tag
from workbench.trees.edit_scripts import EditScript, lower_case
from workbench.trees.sentence import Sentence

_FACTS = ("is-split", "script", "seen", "host", "host-ending", "host-length", "stem")
_TASK = Task(Atoms("multiwords", ("previous", "token", "following"), _FACTS), "is-split")
_BETWEEN = "\t"  # the words of a reading
_SHORTEST_STEM = 3
_LEAST_TOKENS = 2  # different ones, for their script to be tried on others

Counts = Counter[tuple[str, str]]  # of each token and its reading, in lower case
Tags = Counter[tuple[str, str]]  # of each word, likewise, and its tag


class _Candidate(NamedTuple):
    reading: str
    facts: tuple[str, ...]


def _key(word: str) -> str:
    return lower_case(composed(word)).replace("’", "'")


def _reading(token: TextToken) -> str:
    return _key(_BETWEEN.join(token.parts) or token.word)


def _counts(sentences: Iterable[Tokens]) -> Counts:
    return Counter((_key(token.word), _reading(token)) for tokens in sentences for token in tokens)


def _tags(trees: Iterable[DependencyTree]) -> Tags:
    return Counter((_key(token.word), main_tag(token)) for tree in trees for token in tree.tokens)


class _Scripts:
    def __init__(self, counts: Counts) -> None:
        uses = Counter(EditScript.between(*pair) for pair in counts if _BETWEEN in pair[1])
        self._by_ends: dict[str, dict[str, list[EditScript]]] = defaultdict(dict)
        for script in sorted(script for script in uses if uses[script] >= _LEAST_TOKENS):
            self._by_ends[script.old_end].setdefault(script.old_start, []).append(script)

    def fitting(self, token: str) -> Iterator[EditScript]:
        for end in range(1, len(token) + 1):
            if by_start := self._by_ends.get(token[end:]):
                for start in range(end):
                    yield from by_start.get(token[:start], ())


class _Readings:
    def __init__(self, counts: Counts, tags: Tags, scripts: _Scripts) -> None:
        self._scripts = scripts
        self._of_tokens: dict[str, Counter[str]] = defaultdict(Counter)
        self._tags = dict(sorted(tags, key=lambda pair: (tags[pair], pair)))  # the commonest
        for (token, reading), count in sorted(counts.items()):
            self._of_tokens[token][reading] = count
        self.candidates = lru_cache(maxsize=1 << 17)(self._candidates)

    def _candidates(self, word: str) -> list[_Candidate]:
        """The token's commonest reading is first, or else the token as one word."""
        token = _key(word)
        if seen := self._of_tokens.get(token):
            return [
                self._candidate(reading, reading, f"{4 * count // seen.total()} of 4")
                for reading, count in seen.most_common()
            ]
        candidates = [self._candidate(token, "", "never")]
        for script in self._scripts.fitting(token):
            candidates.append(self._candidate(script.apply(token), script.text, "never"))
        return candidates

    def _candidate(self, reading: str, script: str, seen: str) -> _Candidate:
        """The host is the longest of its words, and its stem the longest known start of that."""
        host = max(reading.split(_BETWEEN), key=len)
        starts = (host[:length] for length in range(len(host), _SHORTEST_STEM - 1, -1))
        stem = next(filter(None, map(self._tags.get, starts)), "")
        of_host = self._tags.get(host, ""), host[-3:], str(min(len(host), 8)), stem
        return _Candidate(reading, (str(_BETWEEN in reading), script, seen, *of_host))


def _decisions(sentences: Sequence[list[str]], candidates: Sequence[list[_Candidate]]) -> Decisions:
    """`candidates` has each token's. Only a token with several has a decision."""
    sentence = np.repeat([-1, *range(len(sentences)), -1], [1, *map(len, sentences), 1])
    sizes = np.array(list(map(len, candidates)), np.int64)
    open_rows = np.flatnonzero(sizes > 1) + 1
    rows = np.repeat(open_rows, sizes[sizes > 1])
    places = {
        name: np.where(sentence[rows + distance] == sentence[rows], rows + distance, NO_WORD)
        for name, distance in (("previous", -1), ("token", 0), ("following", 1))
    }
    values = [candidate.facts for own in candidates if own[1:] for candidate in own]
    facts = {name: column_of(each[index] for each in values) for index, name in enumerate(_FACTS)}
    words = list(map(Sentence, sentences))
    first_candidate = np.cumsum([0, *sizes[sizes > 1]])
    return Decisions(words, sentence[open_rows], first_candidate, places, facts, {})


def _spelled(reading: str, typed: str) -> tuple[str, ...]:
    """The words get the token's own letters, or at least its capitals."""
    words = reading.split(_BETWEEN)
    if "".join(words) == _key(typed):
        letters = iter(composed(typed))
        return tuple("".join(next(letters) for _ in word) for word in words)
    if typed.isupper() and typed[1:]:
        return tuple(map(str.upper, words))
    return words[0].capitalize() if typed[0].isupper() else words[0], *words[1:]


class Splitter:
    def __init__(self, counts: Counts, tags: Tags, classifier: Classifier | None) -> None:
        self._counts = counts
        self._tags = tags
        self._readings = _Readings(counts, tags, _Scripts(counts))
        self._classifier = classifier

    @classmethod
    def train(cls, sentences: Sequence[Tokens], trees: Sequence[DependencyTree]) -> "Splitter":
        tags = _tags(trees)
        counts = _counts(sentences)
        scripts = _Scripts(counts)
        candidates = []
        gold = []
        for fold in jackknife(len(sentences), FOLDS):
            own = sentences[fold.start : fold.stop]
            other_tags = tags - _tags(trees[fold.start : fold.stop])
            readings = _Readings(counts - _counts(own), other_tags, scripts)
            for token in (token for tokens in own for token in tokens):
                candidates.append(readings.candidates(token.word))
                if len(candidates[-1]) > 1:
                    ways = [candidate.reading for candidate in candidates[-1]]
                    right = _reading(token)
                    gold.append(ways.index(right) if right in ways else UNREACHABLE)
        if not gold:
            return cls(counts, tags, None)
        words = [[token.word for token in tokens] for tokens in sentences]
        return cls(counts, tags, trained(_TASK, _decisions(words, candidates), gold, [""]))

    def with_parts(self, of_texts: Sequence[Tokens], texts: Sequence[str]) -> list[Tokens]:
        typed = [
            [" ".join(text[token.start : token.end].split()) for token in tokens]
            for tokens, text in zip(of_texts, texts, strict=True)
        ]
        candidates = [self._readings.candidates(word) for words in typed for word in words]
        answers: Iterator[int] = iter(())
        if self._classifier and any(own[1:] for own in candidates):
            answers = iter(self._classifier.answers(_decisions(typed, candidates)).tolist())
        readings = iter([own[next(answers, 0) if own[1:] else 0].reading for own in candidates])

        def split(token: TextToken, word: str, reading: str) -> TextToken:
            if _BETWEEN in reading and all(map(str.strip, reading.split(_BETWEEN))):
                return token._replace(word=word, parts=_spelled(reading, word))
            return token

        pairs = zip(of_texts, typed, strict=True)
        return [list(map(split, tokens, words, readings)) for tokens, words in pairs]

    def save(self, archive: Archive) -> None:
        for name, counts in (("readings", self._counts), ("tags", self._tags)):
            archive.values[name] = [[*pair, count] for pair, count in sorted(counts.items())]
        archive.values["has_classifier"] = self._classifier is not None
        if self._classifier:
            self._classifier.save(archive)

    @classmethod
    def load(cls, archive: Archive) -> "Splitter":
        counts, tags = (_loaded(archive.values[name]) for name in ("readings", "tags"))
        has_classifier = archive.values["has_classifier"]
        return cls(counts, tags, Classifier.load(_TASK, archive) if has_classifier else None)


def _loaded(rows: Iterable[Any]) -> Counts:
    counts = Counter({(first, second): count for first, second, count in rows})
    strings([text for pair in counts for text in pair])
    require(all(type(count) is int and count > 0 for count in counts.values()), "a count is wrong")
    return counts
