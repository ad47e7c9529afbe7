"""Deciding a phrase's children together, where a function such as the subject's is for one only."""

from collections.abc import Callable, Sequence

import numpy as np

from workbench.chart.rules import Floats, Ints
from workbench.transforms.columns import Mask, Rows
from workbench.trees.tree import Label

_LEAST_USES = 20  # of a function, before its repeats count as absent
_MOST_REPEATS = 0.005  # of its uses

Decide = Callable[[Mask], tuple[Ints, Floats]]  # as `Classifier.with_bans` gives it


def _having(function: str, choices: Sequence[str]) -> Mask:
    return np.array([function in Label("", suffix).functions for suffix in choices])


def unique_functions(choices: Sequence[str], gold: Ints, parents: Rows) -> list[str]:
    """Hardly any phrase of the training trees has two children with one of these."""
    unique = []
    for function in sorted({each for suffix in choices for each in Label("", suffix).functions}):
        uses = parents[_having(function, choices)[gold]]
        repeats = len(uses) - len(np.unique(uses))
        if len(uses) >= _LEAST_USES and repeats <= _MOST_REPEATS * len(uses):
            unique.append(function)
    return unique


def joint_answers(
    decide: Decide, choices: Sequence[str], unique: Sequence[str], parents: Rows
) -> Ints:
    """Of the children that claim a unique function, it goes to the one that leaves least regret."""
    bans = np.zeros((len(parents), len(choices)), bool)
    answers, _ = decide(bans)
    functions = [_having(function, choices) for function in unique]
    is_settled = False
    while not is_settled:
        is_settled = True
        for has_function in functions:
            claims = has_function[answers]
            if np.bincount(parents[claims], minlength=1).max() > 1:
                bans |= np.outer(_losers(decide, bans, has_function, claims, parents), has_function)
                answers, _ = decide(bans)
                is_settled = False
    return answers


def _losers(decide: Decide, bans: Mask, has_function: Mask, claims: Mask, parents: Rows) -> Mask:
    """[decisions] in each phrase with several claims, all the children but the one that wins."""
    counts = np.bincount(parents, claims).astype(int)
    rivals = np.flatnonzero(claims & (counts[parents] > 1))
    rivals = rivals[np.argsort(parents[rivals], kind="stable")]
    rank = np.full(len(parents), -1)
    rank[rivals] = np.arange(len(rivals)) - np.searchsorted(parents[rivals], parents[rivals])
    is_disputed = counts[parents] > 1
    regrets = []
    for winner in range(counts.max()):
        _, own = decide(bans | np.outer(is_disputed & (rank != winner), has_function))
        regrets.append(np.where(winner < counts, np.bincount(parents, own), np.inf))
    return is_disputed & (rank != np.argmin(regrets, axis=0)[parents])
