"""The words of the training trees with their analyses, and what they suggest of any word."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.trees.accents import composed
from workbench.trees.edit_scripts import lower_case, shared_start
from workbench.trees.sentence import Sentence

_SHORTEST_STEM = 2
_MOST_CUT = 3  # letters of a lemma, which its stem may lack
_MOST_REMEMBERED = 1 << 17

Readings = frozenset[tuple[str, str]]  # each a tag, and its features
NO_READINGS: Readings = frozenset()


class Analysis(NamedTuple):
    word: str
    tag: str
    features: str
    lemma: str


class Hints(NamedTuple):
    """A stem is the start of a known lemma. The rest of the word is then its inflection."""

    word: str = ""  # in lower case
    seen: Readings = NO_READINGS  # of the word itself
    stem: str = ""
    of_stem: Readings = NO_READINGS
    rest: str = ""
    of_rest: Readings = NO_READINGS
    of_shorter_stem: Readings = NO_READINGS
    longer_rest: str = ""


def analyses_in(sentences: Iterable[Sentence]) -> Counter[Analysis]:
    rows = Counter(
        row
        for each in sentences
        for row in zip(
            each.words, each.tags or (), each.features or (), each.lemmas or (), strict=True
        )
    )
    analyses = Counter[Analysis]()
    for (word, tag, features, lemma), count in rows.items():
        analyses[Analysis(composed(word), tag, features, composed(lemma))] += count
    return analyses


@lru_cache(maxsize=_MOST_REMEMBERED)
def _forms(word: str, lemma: str) -> tuple[str, str, str]:
    """These are the word and its lemma in lower case, and their stem if they have one."""
    word = lower_case(word)
    lemma = lower_case(lemma)
    stem = word[: shared_start(word, lemma)]
    return word, lemma, stem if len(stem) >= max(_SHORTEST_STEM, len(lemma) - _MOST_CUT) else ""


class Lexicon:
    def __init__(self, analyses: Counter[Analysis]) -> None:
        self.analyses = analyses
        self._of_words: dict[str, set[tuple[str, str]]] = defaultdict(set)
        of_stems: dict[str, set[tuple[str, str]]] = defaultdict(set)
        of_rests: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for word, tag, features, lemma in analyses:
            word, lemma, stem = _forms(word, lemma)
            reading = tag, features
            self._of_words[word].add(reading)
            if stem:
                of_stems[stem].add(reading)
                of_stems[lemma].add(reading)
                of_rests[word[len(stem) :]].add(reading)
        self._of_stems = {stem: frozenset(readings) for stem, readings in of_stems.items()}
        self._of_rests = {rest: frozenset(readings) for rest, readings in of_rests.items()}
        self.hints = lru_cache(maxsize=_MOST_REMEMBERED)(self._hints)

    def _hints(self, word: str) -> Hints:
        word = lower_case(composed(word))
        seen = frozenset(self._of_words.get(word, ()))
        cuts = [cut for cut in range(len(word), 1, -1) if word[:cut] in self._of_stems]
        if not cuts:
            return Hints(word, seen)
        cuts.sort(key=lambda cut: word[cut:] not in self._of_rests)
        stem = word[: cuts[0]]
        rest = word[cuts[0] :]
        hints = Hints(
            word, seen, stem, self._of_stems[stem], rest, self._of_rests.get(rest, NO_READINGS)
        )
        if len(cuts) == 1:
            return hints
        return hints._replace(
            of_shorter_stem=self._of_stems[word[: cuts[1]]], longer_rest=word[cuts[1] :]
        )

    def save(self, archive: Archive) -> None:
        rows = sorted(self.analyses.items())
        archive.values["analyses"] = [field for analysis, _ in rows for field in analysis]
        archive.values["counts"] = [count for _, count in rows]

    @classmethod
    def load(cls, archive: Archive) -> "Lexicon":
        fields = strings(archive.values["analyses"])
        counts = archive.values["counts"]
        require(all(fields) and not {*"\t\n"}.intersection("".join(fields)), "a word is wrong")
        require(all(type(count) is int and count > 0 for count in counts), "a count is wrong")
        width = len(Analysis._fields)
        analyses = map(Analysis, *(fields[column::width] for column in range(width)))
        return cls(Counter(dict(zip(analyses, counts, strict=True))))
