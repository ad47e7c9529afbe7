"""The decisions about some sentences: one for each word's tag, or for each of its features."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from workbench.learning.classifier import NO_DECISION, Decisions, Task
from workbench.learning.words import NO_WORD
from workbench.models.tagging.morphology import atoms
from workbench.models.tagging.morphology.lexicon import Hints, Readings
from workbench.transforms.columns import Column, Rows, column_of, zipped
from workbench.trees.sentence import Sentence
from workbench.trees.tree import feature_values

TAGGING = Task(atoms.TAG_ATOMS, "any-word", atoms.TAG_ANSWERS)
INFLECTING = Task(atoms.FEATURE_ATOMS, "tag-and-feature", atoms.FEATURE_ANSWERS)

_MOST_LISTED = 3  # more tags or values than this say nothing
_SPELLING: dict[str, Callable[[Hints], str]] = {
    "m0.stem": lambda hints: hints.stem,
    "m0.rest": lambda hints: hints.rest if hints.stem else "(no stem)",
    "m0.rest-start": lambda hints: hints.rest[:3],
    "m0.longer-rest": lambda hints: hints.longer_rest,
    "m0.prefix5": lambda hints: hints.word[:5],
    "m0.suffix6": lambda hints: hints.word[-6:],
    "m0.inner1": lambda hints: hints.word[-4:-1],
    "m0.inner2": lambda hints: hints.word[-5:-2],
    "m0.inner3": lambda hints: hints.word[-6:-3],
    "m0.inner4": lambda hints: hints.word[-7:-4],
}


def _listed(values: set[str]) -> str:
    return " ".join(sorted(values)) if len(values) <= _MOST_LISTED else "(many)"


@lru_cache(maxsize=1 << 16)
def _tags(readings: Readings) -> str:
    return _listed({tag for tag, _ in readings})


@lru_cache(maxsize=1 << 16)
def _values_of_bundles(bundles: frozenset[str], name: str) -> str:
    return _listed({",".join(feature_values(features, name)) or "_" for features in bundles})


@lru_cache(maxsize=1 << 16)
def _bundles(case: tuple[Readings, str]) -> frozenset[str]:
    """They are the features of the readings that have the tag. Many words have the same."""
    readings, wanted_tag = case
    return frozenset(features for tag, features in readings if tag == wanted_tag)


class Words:
    """The columns have a row for NO_WORD, and then one for each word of the sentences."""

    def __init__(self, sentences: Sequence[Sentence], hints: Sequence[Hints]) -> None:
        lengths = [len(sentence.words) for sentence in sentences]
        self._hints = column_of([Hints(), *hints])
        self._spelling = {name: self._hints.map(read) for name, read in _SPELLING.items()}
        self._seen = self._hints.map(lambda hints: hints.seen)
        self._of_stem = self._hints.map(lambda hints: hints.of_stem)
        self._of_rest = self._hints.map(lambda hints: hints.of_rest)
        self._sentence = np.repeat(np.arange(-1, len(sentences)), [1, *lengths])
        self._rows = np.arange(1, 1 + len(hints))

    def _places(self, rows: Rows) -> dict[str, Rows]:
        places = {}
        for name, distance in atoms.PLACES.items():
            other = rows + distance
            other[(other < 0) | (other >= len(self._sentence))] = NO_WORD
            places[name] = np.where(self._sentence[other] == self._sentence[rows], other, NO_WORD)
        return places

    def tag_decisions(self, sentences: Sequence[Sentence]) -> Decisions:
        rows = self._rows
        places = self._places(rows)
        seen_tags = self._seen.map(_tags)
        stem_tags = self._of_stem.map(_tags)
        of_shorter_stem = self._hints.map(lambda hints: _tags(hints.of_shorter_stem))
        facts = {
            "any-word": Column(np.zeros_like(rows), ["word"]),
            **{name: column[rows] for name, column in self._spelling.items()},
            **{f"{at}.seen-tags": seen_tags[places[at]] for at in ("m-1", "m0", "m+1", "m+2")},
            **{f"{at}.stem-tags": stem_tags[places[at]] for at in ("m0", "m+1")},
            "m0.rest-tags": self._of_rest.map(_tags)[rows],
            "m0.shorter-stem-tags": of_shorter_stem[rows],
        }
        # A word's decision is one less than its row, and so NO_WORD has NO_DECISION.
        earlier = {"tag-1": places["m-1"] - 1, "tag-2": places["m-2"] - 1}
        candidates = np.arange(len(rows) + 1)
        return Decisions(sentences, self._sentence[rows], candidates, places, facts, earlier)

    def feature_decisions(
        self, tagged: Sequence[Sentence], names_of_tags: Mapping[str, Sequence[str]]
    ) -> tuple[Decisions, Rows, Column[str]]:
        """Each decision's word comes too, counted from 0, and the name of its feature."""
        tags = ["", *(tag for sentence in tagged for tag in sentence.tags or ())]
        of_words = [names_of_tags.get(tag, ()) for tag in tags]
        rows = np.repeat(np.arange(len(tags)), list(map(len, of_words)))
        name = column_of(name for names in of_words for name in names)
        tag = column_of(tags)
        places = self._places(rows)

        seen, of_stem, of_rest = (
            zipped(readings, tag).map(_bundles)
            for readings in (self._seen, self._of_stem, self._of_rest)
        )

        def values(bundles: Column[frozenset[str]], place: str) -> Column[str]:
            return zipped(bundles[places[place]], name).map(lambda pair: _values_of_bundles(*pair))

        facts = {
            "tag-and-feature": zipped(tag[rows], name).map(" ".join),
            **{fact: column[rows] for fact, column in self._spelling.items()},
            **{f"{at}.seen-values": values(seen, at) for at in ("m0", "m+1", "m+2")},
            "m0.stem-values": values(of_stem, "m0"),
            "m0.rest-values": values(of_rest, "m0"),
        }
        numbers = np.arange(len(rows))
        decision = np.full((len(tags), len(name.values)), NO_DECISION, np.int32)
        decision[rows, name.codes] = numbers
        rank = numbers - np.searchsorted(rows, rows)  # among its word's decisions
        earlier = {
            "feature-1": np.where(rank >= 1, numbers - 1, NO_DECISION),
            "feature-2": np.where(rank >= 2, numbers - 2, NO_DECISION),
            "m-1.value": decision[places["m-1"], name.codes],
            "m-2.value": decision[places["m-2"], name.codes],
        }
        candidates = np.arange(len(rows) + 1)
        decisions = Decisions(tagged, self._sentence[rows], candidates, places, facts, earlier)
        return decisions, rows - 1, name
