"""Any number of versions of a text, each of which is compared with the first."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from string import ascii_uppercase
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.scoring.agreement.agreement import Agreement, Difference
from workbench.trees.tree import Tree, phrase_label

NAMES = ascii_uppercase


class Dispute(NamedTuple):
    kind: str
    start: int  # in words
    end: int
    own: str  # what the tree has there
    values: dict[int, str]  # what each version that has the sentence has there

    @property
    def has_majority(self) -> bool:
        """Whether over half of the versions have what the tree has."""
        return 2 * list(self.values.values()).count(self.own) > len(self.values)


class Versions:
    def __init__(self, corpora: Sequence[Corpus], agreement: type[Agreement]) -> None:
        self.corpora = corpora
        self.pairs = {
            (one, other): agreement(corpora[one], corpora[other])
            for one, other in combinations(range(len(corpora)), 2)
        }
        # Each sentence is its index in each version that has it.
        self.sentences: list[dict[int, int]] = []
        self._sentence_of: dict[tuple[int, int], dict[int, int]] = {}
        for version, corpus in enumerate(corpora):
            partners = {
                own: (earlier, index)
                for earlier in reversed(range(version))
                for index, own in self.pairs[earlier, version].pairs
            }
            for index in range(len(corpus)):
                self._add(version, index, partners.get(index))

    def _add(self, version: int, index: int, partner: tuple[int, int] | None) -> None:
        """A sentence that no earlier version has comes after the one that it follows in its own."""
        sentence = self._sentence_of[partner] if partner else {}
        if not sentence or version in sentence:
            sentence = {}
            if version == 0:
                place = len(self.sentences)
            elif index == 0:
                place = 0
            else:
                place = self.sentences.index(self._sentence_of[version, index - 1]) + 1
            self.sentences.insert(place, sentence)
        sentence[version] = index
        self._sentence_of[version, index] = sentence

    def trees_of(self, sentence: dict[int, int]) -> dict[int, Tree]:
        return {version: self.corpora[version].trees[index] for version, index in sentence.items()}

    def differences(self, one: Tree, other: Tree) -> list[Difference]:
        return self.pairs[0, 1].differences_of(one, other)

    def disputes(self, tree: Tree, versions: dict[int, Tree]) -> Iterator[Dispute]:
        """They are the places at which any version differs from the tree."""
        found: dict[tuple[int, int, str, str], dict[int, str]] = {}
        for version, other in versions.items():
            for kind, start, end, own, theirs in self.differences(tree, other):
                family = "bracket" if kind == "label" else kind
                values = found.setdefault((start, -end, family, own), {})
                values[version] = f"{values[version]} {theirs}" if version in values else theirs
        for (start, end, kind, own), values in sorted(found.items()):
            if kind == "function tag":  # a version may lack the very bracket
                category = phrase_label(own).category
                values = found.get((start, end, "bracket", category), {}) | values
            every = {version: values.get(version, own) for version in versions}
            yield Dispute(kind, start, -end, own, every)
