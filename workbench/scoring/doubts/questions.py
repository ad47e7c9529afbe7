"""Questions of one kind, for all the trees of a treebank."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.transforms.columns import Column, column_of
from workbench.trees.tree import Tree

NOTHING = "-"

Facts = Mapping[str, Column[Any]]  # [candidates] each


class Repair(NamedTuple):
    kind: str
    start: int  # in words
    end: int
    found: str
    proposed: str
    tree: Callable[[], Tree]  # with the repair made


class Questions(NamedTuple):
    """An answer is a candidate and a choice. A question has several of only one of those."""

    facts: Facts
    templates: str  # the features: each is some names of facts, joined by +
    choices: Sequence[str]
    first_candidate: Ints  # [questions + 1]
    given: Ints  # [questions] the treebank's answer, counted from the question's first
    tree: Ints  # [questions]
    repair: Callable[[int, int], Repair]  # for a question and another answer

    @classmethod
    def of_choices(
        cls,
        facts: Facts,
        templates: str,
        given: Sequence[str],
        tree: Sequence[int] | Ints,
        repair: Callable[[int, str], Repair],
    ) -> "Questions":
        answers = column_of(given)
        return cls(
            facts,
            templates,
            answers.values,
            np.arange(len(given) + 1),
            answers.codes.astype(np.int64),
            np.asarray(tree, np.int64),
            lambda question, answer: repair(question, answers.values[answer]),
        )


def facts_of(names: Sequence[str], rows: Sequence[Sequence[Hashable]]) -> dict[str, Column[Any]]:
    return {name: column_of([row[index] for row in rows]) for index, name in enumerate(names)}


def spelling_facts(words: Column[str]) -> dict[str, Column[Any]]:
    lower = words.map(str.casefold)
    return {
        "form": words,
        "word": lower,
        "shape": words.map(_shape),
        "prefix": lower.map(lambda word: word[:3]),
        **{f"suffix{n}": lower.map(partial(_suffix, n)) for n in range(1, 5)},
    }


def _suffix(length: int, word: str) -> str:
    return word[-length:]


def _shape(word: str) -> str:
    kinds = (
        "A" if each.isupper() else "a" if each.isalpha() else "0" if each.isdigit() else each
        for each in word
    )
    return "".join(kind for kind, _ in groupby(kinds))[:6]
