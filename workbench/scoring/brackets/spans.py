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
    return (Counter(gold) & Counter(test)).total()


def crosses(first: Bracket, second: Bracket) -> bool:
    return (
        first.start < second.start < first.end < second.end
        or second.start < first.start < second.end < first.end
    )


def count_crossing(gold: Sequence[Bracket], test: Sequence[Bracket]) -> int:
    """The test brackets that partly overlap some gold bracket."""
    gold_spans = {bracket[1:] for bracket in gold}
    return sum(
        any(crosses(bracket, other) for other in gold)
        for bracket in test
        if bracket[1:] not in gold_spans
    )
