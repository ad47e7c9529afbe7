"""Brackets as sets of positions, for a treebank whose phrases may have gaps."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from workbench.scoring.brackets.spans import count_matches
from workbench.scoring.metrics import DISCONTINUOUS_F1
from workbench.scoring.percentages import percentage
from workbench.trees.gaps import gap_count, joined
from workbench.trees.tree import Tree


class Yield(NamedTuple):
    label: str
    positions: tuple[int, ...]  # among the words that are scored


def yields_of(tree: Tree, kept: Sequence[bool], names: Mapping[str, str]) -> list[Yield]:
    """The tree is cleaned. Its root is left out, and so is a phrase of punctuation alone."""
    before = [0, *accumulate(kept)]
    _, *nodes = joined(tree).every()
    found = []
    for node in (node for node in nodes if node.children):
        if positions := tuple(before[each] for each in node.positions if kept[each]):
            found.append(Yield(names.get(node.label.category, node.label.category), positions))
    return found


def _cross(one: set[int], other: set[int]) -> bool:
    return bool(one & other and one - other and other - one)


def counts_of(gold: Sequence[Yield], test: Sequence[Yield]) -> dict[str, int]:
    """They have the names of a sentence's row."""
    gold_sets = [set(each.positions) for each in gold]
    with_gaps = [[each for each in own if gap_count(each.positions)] for own in (gold, test)]
    return {
        "gold": len(gold),
        "test": len(test),
        "matched": count_matches(gold, test),
        "unlabelled_matched": count_matches(*([each[1] for each in own] for own in (gold, test))),
        "crossing": sum(any(_cross(set(own), each) for each in gold_sets) for _, own in test),
        "gold_discontinuous": len(with_gaps[0]),
        "test_discontinuous": len(with_gaps[1]),
        "matched_discontinuous": count_matches(*with_gaps),
    }


def summary(total: Mapping[str, int]) -> dict[str, float]:
    matched, gold, test = (int(total[name]) for name in DISCONTINUOUS_F1.counts)
    return {
        "discontinuous_f1": percentage(2 * matched, gold + test),
        "discontinuous_precision": percentage(matched, test),
        "discontinuous_recall": percentage(matched, gold),
        "discontinuous_gold_brackets": gold,
    }
