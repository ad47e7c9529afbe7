"""How far two versions agree, and each thing in which they do not."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.problems import notice
from workbench.scoring.agreement.matching import match_sentences
from workbench.scoring.percentages import percentage
from workbench.trees.tree import Tree

NOTHING = "-"


class Difference(NamedTuple):
    kind: str
    start: int  # in words
    end: int
    first: str  # what each version has there
    second: str


class Measure(NamedTuple):
    name: str
    key: str
    first: int  # how many of the things each version has
    second: int
    shared: int

    @property
    def agreement(self) -> float | None:
        """The F1 of either version against the other."""
        total = self.first + self.second
        return percentage(2 * self.shared, total) if total else None


class WordColumn(NamedTuple):
    """Something that each word has one value of."""

    name: str
    key: str  # in JSON
    kind: str  # of a difference in it; none for one that only joins two others
    values: Callable[[Tree], Sequence[str]]  # "" is no value


class Agreement(ABC):
    columns: Sequence[WordColumn]
    tag_keys: Sequence[str]  # kappa is of the first of these columns that is compared

    def __init__(self, first: Corpus, second: Corpus) -> None:
        self.first = first
        self.second = second
        self.pairs, self.unmatched = match_sentences(first.trees, second.trees)
        self.differences: dict[tuple[int, int], list[Difference]] = {}
        self._values = {column: Counter[tuple[str, str]]() for column in self._shared_columns()}
        for pair in self.pairs:
            trees = first.trees[pair[0]], second.trees[pair[1]]
            if found := self._compared(*trees, list(self._of_words(*trees))):
                self.differences[pair] = sorted(found, key=lambda each: (each.start, -each.end))

    def differences_of(self, first: Tree, second: Tree) -> list[Difference]:
        """Any two trees of the same words can be compared, and that changes no figure."""
        scratch = type(self)(Corpus(""), Corpus(""))
        scratch._values = {
            column: Counter()
            for column in self.columns
            if any(column.values(first)) and any(column.values(second))
        }
        return scratch._compared(first, second, list(scratch._of_words(first, second)))

    def _shared_columns(self) -> Iterator[WordColumn]:
        for column in self.columns:
            corpora = self.first, self.second
            having = [each for each in corpora if any(map(any, map(column.values, each.trees)))]
            if len(having) == 2:
                yield column
            elif having and column.kind:
                notice(f"only {having[0].name} has {column.name}, so those are not compared")

    def _of_words(self, first: Tree, second: Tree) -> Iterator[Difference]:
        for column, counts in self._values.items():
            pairs = list(zip(column.values(first), column.values(second), strict=True))
            counts.update(pairs)
            for index, (one, other) in enumerate(pairs):
                if one != other and column.kind:
                    yield Difference(
                        column.kind, index, index + 1, one or NOTHING, other or NOTHING
                    )

    @abstractmethod
    def _compared(self, first: Tree, second: Tree, of_words: list[Difference]) -> list[Difference]:
        """Every difference of two trees, given those in their words' columns."""

    @abstractmethod
    def shown(self, tree: Tree) -> str: ...

    @property
    def measures(self) -> list[Measure]:
        measures = []
        for column, counts in self._values.items():
            same = sum(count for (one, other), count in counts.items() if one == other)
            measures.append(Measure(column.name, column.key, counts.total(), counts.total(), same))
        return measures

    @property
    def kappa(self) -> float | None:
        by_key = {column.key: counts for column, counts in self._values.items()}
        return next((cohens_kappa(by_key[key]) for key in self.tag_keys if key in by_key), None)

    @property
    def summary(self) -> dict[str, Any]:
        return {
            **{column.key: None for column in self.columns},
            **{measure.key: measure.agreement for measure in self.measures},
            "tagging_kappa": self.kappa,
            "sentences_a": len(self.first),
            "sentences_b": len(self.second),
            "matched_sentences": len(self.pairs),
            "identical_sentences": len(self.pairs) - len(self.differences),
        }


def cohens_kappa(pairs: Counter[tuple[str, str]]) -> float | None:
    total = pairs.total()
    of_first = Counter[str]()
    of_second = Counter[str]()
    observed = 0
    for (one, other), count in pairs.items():
        of_first[one] += count
        of_second[other] += count
        observed += count * (one == other)
    by_chance = sum(count * of_second[tag] for tag, count in of_first.items())
    if by_chance == total**2:
        return None
    return (observed * total - by_chance) / (total**2 - by_chance)


def sorted_features(features: str) -> str:
    return "|".join(sorted(features.split("|"), key=str.casefold))
