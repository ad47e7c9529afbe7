"""The brackets of a tree, and how two sets of them are compared. Both scorers use this."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from workbench.trees.tree import Tree


class Bracket(NamedTuple):
    label: str
    start: int
    end: int


def spans(tree: Tree) -> tuple[list[Tree], list[tuple[Tree, int, int]]]:
    """The tag nodes, empty elements too; and the phrases, parents first, with their ranges."""
    leaves: list[Tree] = []
    phrases: list[tuple[Tree, int, int]] = []
    open_phrases = [(iter((tree,)), -1)]
    while open_phrases:
        for node in open_phrases[-1][0]:
            if node.word:
                leaves.append(node)
            else:
                open_phrases.append((iter(node.children), len(phrases)))
                phrases.append((node, len(leaves), 0))
                break
        else:
            if (index := open_phrases.pop()[1]) >= 0:
                phrases[index] = (*phrases[index][:2], len(leaves))
    return leaves, phrases


def over_kept_words(phrases: Iterable[tuple[str, int, int]], kept: Iterable[int]) -> list[Bracket]:
    """The phrases with spans that count only the kept words. Those with none are left out."""
    before = [0]
    for is_kept in kept:
        before.append(before[-1] + is_kept)
    return [
        Bracket(label, before[start], before[end])
        for label, start, end in phrases
        if before[start] < before[end]
    ]


def count_matches(gold: Iterable[object], test: Iterable[object]) -> int:
    """Repeated brackets match one to one."""
    unmatched = Counter(gold)
    matched = 0
    for bracket in test:
        if unmatched.get(bracket):
            unmatched[bracket] -= 1
            matched += 1
    return matched


def crosses(first: Bracket, second: Bracket) -> bool:
    return (
        first.start < second.start < first.end < second.end
        or second.start < first.start < second.end < first.end
    )


def count_crossing(gold: Sequence[Bracket], test: Sequence[Bracket]) -> int:
    """The test brackets that partly overlap some gold bracket."""
    gold_spans = {(start, end) for _, start, end in gold}
    crossing = 0
    for _, start, end in test:
        for other_start, other_end in () if (start, end) in gold_spans else gold_spans:
            if start < other_start < end < other_end or other_start < start < other_end < end:
                crossing += 1
                break
    return crossing
