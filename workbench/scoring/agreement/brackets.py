"""Agreement on bracketed trees: their tags, phrases, function tags and empty elements."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from workbench.corpora.corpus import Corpus
from workbench.formats.writing import indented, one_line
from workbench.problems import excerpt
from workbench.scoring.agreement.agreement import (
    NOTHING,
    Agreement,
    Difference,
    Measure,
    WordColumn,
    sorted_features,
)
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
from workbench.trees.traces import is_empty_element, kind_of
from workbench.trees.tree import Label, Tree, with_functions


class BracketAgreement(Agreement):
    columns = (
        WordColumn(
            "tags", "tagging", "tag", lambda tree: [w.label.category for w in tree.leaves()]
        ),
        WordColumn(
            "function tags of words",
            "word_functions",
            "function tag",
            lambda tree: [word.label.suffix[1:] for word in tree.leaves()],
        ),
        WordColumn("lemmas", "lemmas", "lemma", lambda tree: [w.lemma for w in tree.leaves()]),
        WordColumn(
            "features",
            "features",
            "features",
            lambda tree: [sorted_features(word.features) for word in tree.leaves()],
        ),
    )
    tag_keys = ("tagging",)

    def __init__(self, first: Corpus, second: Corpus) -> None:
        self._brackets = Counter[str]()
        self._full = FullScore(Wanted(functions=True, empty=True))
        super().__init__(first, second)

    def _compared(self, first: Tree, second: Tree, of_words: list[Difference]) -> list[Difference]:
        all_words = [True] * len(first.leaves())
        one, other = (full_analysis(tree, all_words, {}) for tree in (first, second))
        self._full.add(one, other)
        brackets = _brackets(one), _brackets(other)
        self._brackets.update(
            first=len(brackets[0]), second=len(brackets[1]), shared=count_matches(*brackets)
        )
        differences = [
            *of_words,
            *_of_brackets(*brackets),
            *_of_functions(one, other),
            *_of_elements(one.elements, other.elements),
        ]
        return differences or list(_of_structure(first, second))

    def shown(self, tree: Tree) -> str:
        return indented(tree)

    @property
    def measures(self) -> list[Measure]:
        sides = ("first", "second", "shared")
        measures = [
            *super().measures,
            Measure("brackets", "f1", *(self._brackets[each] for each in sides)),
        ]
        for metric, tally in self._full.tallies.items():
            counts = (tally.gold.total(), tally.test.total(), tally.matched.total())
            measures.append(Measure(metric.name, metric.key, *counts))
        return measures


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
