"""How far two versions agree, and each thing in which they do not."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.formats.writing import one_line
from workbench.problems import excerpt
from workbench.scoring.agreement.matching import match_sentences
from workbench.scoring.brackets.full_trees import (
    Element,
    FullAnalysis,
    FullScore,
    Wanted,
    full_analysis,
    matched_phrases,
)
from workbench.scoring.brackets.spans import Bracket, count_matches
from workbench.scoring.pairing import comparable
from workbench.scoring.percentages import percentage
from workbench.trees.traces import is_empty_element, kind_of
from workbench.trees.tree import Label, Tree, with_functions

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


class Agreement:
    def __init__(self, first: Corpus, second: Corpus) -> None:
        self.first = first
        self.second = second
        self.pairs, self.unmatched = match_sentences(first.trees, second.trees)
        self.differences: dict[tuple[int, int], list[Difference]] = {}
        self._tags = Counter[tuple[str, str]]()
        self._brackets = Counter[str]()
        self._full = FullScore(Wanted(functions=True, empty=True))
        for pair in self.pairs:
            if found := self._compared(first.trees[pair[0]], second.trees[pair[1]]):
                self.differences[pair] = found

    def _compared(self, first: Tree, second: Tree) -> list[Difference]:
        tags = [
            (one.label.text, other.label.text)
            for one, other in zip(first.leaves(), second.leaves(), strict=True)
        ]
        self._tags.update(tags)
        one, other = (full_analysis(tree, [True] * len(tags), {}) for tree in (first, second))
        self._full.add(one, other)
        brackets = _brackets(one), _brackets(other)
        self._brackets.update(
            first=len(brackets[0]), second=len(brackets[1]), shared=count_matches(*brackets)
        )
        differences = [
            *(Difference("tag", i, i + 1, a, b) for i, (a, b) in enumerate(tags) if a != b),
            *_of_brackets(*brackets),
            *_of_functions(one, other),
            *_of_elements(one.elements, other.elements),
        ]
        if not differences:
            return list(_of_structure(first, second))
        return sorted(differences, key=lambda each: (each.start, -each.end))

    @property
    def measures(self) -> list[Measure]:
        words = self._tags.total()
        same_tags = sum(count for (one, other), count in self._tags.items() if one == other)
        sides = ("first", "second", "shared")
        measures = [
            Measure("tags", "tagging", words, words, same_tags),
            Measure("brackets", "f1", *(self._brackets[side] for side in sides)),
        ]
        for metric, tally in self._full.tallies.items():
            counts = (tally.gold.total(), tally.test.total(), tally.matched.total())
            measures.append(Measure(metric.name, metric.key, *counts))
        return measures

    @property
    def kappa(self) -> float | None:
        """Cohen's, of the tags."""
        total = self._tags.total()
        of_first = Counter[str]()
        of_second = Counter[str]()
        observed = 0
        for (one, other), count in self._tags.items():
            of_first[one] += count
            of_second[other] += count
            observed += count * (one == other)
        by_chance = sum(count * of_second[tag] for tag, count in of_first.items())
        if by_chance == total**2:
            return None
        return (observed * total - by_chance) / (total**2 - by_chance)

    @property
    def summary(self) -> dict[str, Any]:
        return {
            **{measure.key: measure.agreement for measure in self.measures},
            "tagging_kappa": self.kappa,
            "sentences_a": len(self.first),
            "sentences_b": len(self.second),
            "matched_sentences": len(self.pairs),
            "identical_sentences": len(self.pairs) - len(self.differences),
        }


def _brackets(analysis: FullAnalysis) -> list[Bracket]:
    return [bracket for bracket, phrases in analysis.functions.items() for _ in phrases]


def _of_brackets(first: list[Bracket], second: list[Bracket]) -> Iterator[Difference]:
    only_first = list((Counter(first) - Counter(second)).elements())
    only_second = list((Counter(second) - Counter(first)).elements())
    for label, start, end in only_first:
        other = next((each for each in only_second if each[1:] == (start, end)), None)
        if other:
            only_second.remove(other)
            yield Difference("label", start, end, label, other.label)
        else:
            yield Difference("bracket", start, end, label, NOTHING)
    for label, start, end in only_second:
        yield Difference("bracket", start, end, NOTHING, label)


def _of_functions(first: FullAnalysis, second: FullAnalysis) -> Iterator[Difference]:
    for (label, start, end), one, other in matched_phrases(first, second):
        if set(one) != set(other):
            labels = with_functions(label, one), with_functions(label, other)
            yield Difference("function tag", start, end, *labels)


def _of_elements(first: Sequence[Element], second: Sequence[Element]) -> Iterator[Difference]:
    only_first = list((Counter(first) - Counter(second)).elements())
    only_second = list((Counter(second) - Counter(first)).elements())
    for element in only_first:
        kind, position, _ = element
        there = [each for each in only_second if each.position == position]
        other = next((each for each in there if each.kind == kind), there[0] if there else None)
        if other:
            only_second.remove(other)
        if other and other.kind == kind:
            yield Difference("antecedent", position, position, _pointing(element), _pointing(other))
        else:
            yield Difference(
                "empty element", position, position, kind, other.kind if other else NOTHING
            )
    for kind, position, _ in only_second:
        yield Difference("empty element", position, position, NOTHING, kind)


def _of_structure(first: Tree, second: Tree) -> Iterator[Difference]:
    """What no score sees, such as the label of an empty phrase: the least subtrees that have it."""
    one = _comparable(first, {})
    other = _comparable(second, {})
    start = 0
    while one.label == other.label and len(one.children) == len(other.children):
        pairs = enumerate(zip(one.children, other.children, strict=True))
        unlike = [index for index, (a, b) in pairs if one_line(a) != one_line(b)]
        if len(unlike) != 1:
            break
        start += sum(len(child.leaves()) for child in one.children[: unlike[0]])
        one = one.children[unlike[0]]
        other = other.children[unlike[0]]
    if one_line(one) != one_line(other):
        shown = (excerpt(one_line(each), 80) for each in (one, other))
        yield Difference("structure", start, start + len(one.leaves()), *shown)


def _comparable(node: Tree, numbers: dict[str, int]) -> Tree:
    """Indices are renumbered from 1, and function tags are sorted."""

    def renumbered(text: str) -> str:
        found = re.findall(r"([-=])(\d+)(?![^-=;])", text)
        return "".join(f"{sign}{numbers.setdefault(n, len(numbers) + 1)}" for sign, n in found)

    tags = "".join(f"-{tag}" for tag in sorted(node.label.functions))
    label = Label(node.label.category, tags + renumbered(node.label.suffix))
    word = comparable(node.word) or ""
    if is_empty_element(node):
        word = kind_of(node.word) + renumbered(node.word)
    return Tree(label, [_comparable(child, numbers) for child in node.children], word)


def _pointing(element: Element) -> str:
    if element.antecedent is None:
        return f"{element.kind} to nothing"
    start, end = element.antecedent
    if start == end:
        return f"{element.kind} to the gap before word {start + 1}"
    return f"{element.kind} to " + (
        f"word {end}" if end == start + 1 else f"words {start + 1}-{end}"
    )
