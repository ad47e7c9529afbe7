"""Words as rows of numbers: one for each attribute that some template asks for."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, groupby, pairwise, repeat
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import DEPENDENCY_ATTRIBUTES
from workbench.trees.accents import composed
from workbench.trees.sentence import Sentence

NO_WORD = 0  # the row of what lies outside the sentence, and the value of each of its attributes
UNKNOWN = 1
TAG = "tag"

_AGREEING = ("Case=", "Gender=", "Number=", "Person=")


@lru_cache(maxsize=1 << 14)
def _agreement(features: str) -> str:
    return "|".join(part for part in features.split("|") if part.startswith(_AGREEING)) or "_"


# The attributes that are a token's, and not its word's.
_OF_TOKENS: dict[str, Callable[[Sentence], Sequence[str] | None]] = {
    TAG: attrgetter("tags"),
    "upos": attrgetter("universal_tags"),
    "inflection": attrgetter("inflections"),
    "lemma": attrgetter("lemmas"),
    "features": attrgetter("features"),
    "agreement": lambda sentence: list(map(_agreement, sentence.features or ())),
}
_SPECIAL_VALUES = ("(none)", "(rare)")
_LEAST_USES = 2  # so that a model learns, from the values seen once, what to do with a new one
_LEAST_FOR_ENDING = 100  # as in Hall, Durrett and Klein (2014)
_LEAST_FOR_USUAL_TAGS = 5
_USUAL_SHARE = 0.1
_MOST_REMEMBERED = 1 << 17


class Tokens(NamedTuple):
    rows: NDArray[np.int32]  # [1 + words, attributes]
    first: Ints  # [sentences + 1] the row of each sentence's first word

    def by_sentence(self) -> list[NDArray[np.int32]]:
        """Each sentence gets the rows that it would have if it were encoded alone."""
        starts = self.first[:-1]
        apart = np.insert(self.rows[1:], starts - 1, NO_WORD, axis=0)
        bounds = self.first - 1 + np.arange(len(self.first))
        return [apart[first:stop] for first, stop in pairwise(bounds.tolist())]


@lru_cache(maxsize=1 << 12)
def _character_class(character: str) -> str:
    if character.isalpha():
        return "X" if character.isupper() else "x"
    return "9" if character.isdigit() else character


@lru_cache(maxsize=_MOST_REMEMBERED)
def _shape(word: str) -> str:
    """Xx for Paris, and X9-x for B12-rich."""
    return "".join([kind for kind, _ in groupby(map(_character_class, composed(word)))])[:8]


@lru_cache(maxsize=_MOST_REMEMBERED)
def _case(word: str) -> str:
    """The class of the first character. A bracket, spelled -LRB-, stands for itself."""
    return word if word[0] == word[-1] == "-" else _character_class(composed(word)[0])


def _usual_tags(sentences: Iterable[Sentence]) -> dict[str, str]:
    tags: dict[str, Counter[str]] = defaultdict(Counter)
    pairs = Counter(
        pair for each in sentences for pair in zip(each.words, each.tags or (), strict=False)
    )
    for (word, tag), count in pairs.items():
        tags[_lower(word)][tag] += count
    return {
        word: "|".join(sorted(tag for tag in counts if counts[tag] >= _USUAL_SHARE * total))
        for word, counts in tags.items()
        if (total := counts.total()) >= _LEAST_FOR_USUAL_TAGS
    }


@lru_cache(maxsize=_MOST_REMEMBERED)
def _lower(word: str) -> str:
    return composed(word).lower()


def _common_endings(words: Counter[str]) -> list[str]:
    """Whole words, and suffixes after a hyphen."""
    endings = Counter[str]()
    for word, count in words.items():
        for ending in _endings(word):
            endings[ending] += count
    return sorted(ending for ending, count in endings.items() if count >= _LEAST_FOR_ENDING)


def _endings(word: str) -> list[str]:
    """The longest first."""
    lower = _lower(word)
    return [lower, *(f"-{lower[start:]}" for start in range(max(1, len(lower) - 8), len(lower)))]


class WordTable:
    def __init__(self, values: Mapping[str, list[str]], usual_tags: Mapping[str, str]) -> None:
        """`values` has those that are known, for each attribute."""
        self.attributes = list(values)
        self._values = values
        self._usual_tags = usual_tags
        self._numbers = {
            name: {value: number for number, value in enumerate(known, len(_SPECIAL_VALUES))}
            for name, known in values.items()
        }
        self._rows: dict[str, bytes] = {}

    @classmethod
    def fit(cls, sentences: Sequence[Sentence], attributes: Iterable[str]) -> "WordTable":
        """The sentences have their right tags."""
        values: dict[str, list[str]] = {
            name: [] for name in DEPENDENCY_ATTRIBUTES if name in attributes
        }
        blank = cls(values, _usual_tags(sentences) if "usual-tags" in values else {})
        words = Counter(word for sentence in sentences for word in sentence.words)
        for name in values:
            if name == "lemma":
                values[name] = _recurring(Counter(_of_tokens(sentences, name)).items())
            elif name in _OF_TOKENS:
                values[name] = sorted(set(_of_tokens(sentences, name)))
            elif name == "ending":
                values[name] = _common_endings(words)
            else:
                uses = zip(blank._read(name, words), words.values(), strict=True)
                values[name] = _recurring(uses)
        return cls(values, blank._usual_tags)

    def _read(self, attribute: str, words: Iterable[str]) -> Iterable[str]:
        """The attribute is a word's own, and not its token's."""
        if attribute.startswith(("prefix", "suffix")):
            length = int(attribute[-1])
            letters = slice(length) if attribute.startswith("prefix") else slice(-length, None)
            return map(itemgetter(letters), map(_lower, words))
        if attribute == "usual-tags":
            return map(self._usual_tags.get, map(_lower, words), repeat(""))
        readers: dict[str, Callable[[str], str]] = {
            "word": composed,
            "lower": _lower,
            "ending": lambda word: next(filter(self._numbers["ending"].get, _endings(word)), ""),
            "shape": _shape,
            "case": _case,
        }
        return map(readers[attribute], words)

    def _numbered(self, attribute: str, values: Iterable[str]) -> NDArray[np.int32]:
        return np.fromiter(map(self._numbers[attribute].get, values, repeat(UNKNOWN)), np.int32)

    def _rows_of(self, words: Sequence[str]) -> Iterable[bytes]:
        """They are filled a column at a time, which leaves the loops to Python's built-ins."""
        rows = np.zeros((len(words), len(self.attributes)), np.int32)
        for column, name in enumerate(self.attributes):
            if name not in _OF_TOKENS:
                rows[:, column] = self._numbered(name, self._read(name, words))
        return map(np.ndarray.tobytes, rows)

    def value_names(self, attribute: str) -> list[str]:
        return [*_SPECIAL_VALUES, *self._values[attribute]]

    def encode(self, sentences: Sequence[Sentence]) -> Tokens:
        if len(self._rows) > _MOST_REMEMBERED:
            self._rows = {}
        known = self._rows
        words = [word for sentence in sentences for word in sentence.words]
        if new := list(set(words).difference(known)):
            known.update(zip(new, self._rows_of(new), strict=True))
        outside = bytes(4 * len(self.attributes))
        content = bytearray(b"".join([outside, *map(known.__getitem__, words)]))
        rows = np.frombuffer(content, np.int32).reshape(1 + len(words), len(self.attributes))
        for name in _OF_TOKENS.keys() & self._values.keys():
            column = self.attributes.index(name)
            rows[1:, column] = self._numbered(name, _of_tokens(sentences, name))
        return Tokens(rows, np.cumsum([1, *(len(sentence.words) for sentence in sentences)]))

    def save(self, archive: Archive) -> None:
        archive.values.update(attributes=self._values, usual_tags=self._usual_tags)

    @classmethod
    def load(cls, archive: Archive) -> "WordTable":
        values = {name: strings(known) for name, known in archive.values["attributes"].items()}
        require(values.keys() <= set(DEPENDENCY_ATTRIBUTES), "an unknown attribute of words")
        usual_tags = dict(archive.values["usual_tags"].items())
        strings(list(usual_tags.values()))
        return cls(values, usual_tags)


def _of_tokens(sentences: Sequence[Sentence], attribute: str) -> Iterable[str]:
    """A user's template may ask for lemmas where no tagger gives any."""
    read = _OF_TOKENS[attribute]
    return chain.from_iterable(read(each) or ["_"] * len(each.words) for each in sentences)


def _recurring(uses: Iterable[tuple[str, int]]) -> list[str]:
    counts = Counter[str]()
    for value, count in uses:
        counts[value] += count
    return sorted(value for value, count in counts.items() if value and count >= _LEAST_USES)
