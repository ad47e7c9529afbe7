"""One ranked list from the odds of every kind of question."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.scoring.doubts.odds import FOLDS, Encoded, odds_in_fold
from workbench.scoring.doubts.questions import Questions, Repair
from workbench.threads import thread_pool
from workbench.trees.tree import Tree

# The log odds of a slip of each kind. A tag can be wrong in many ways, and a bracket lost in one.
_PRIORS = {
    "lost bracket": 3.0,
    "attachment": 2.0,
    "tag": -1.0,
    "XPOS": -1.0,
    "stray bracket": -1.5,
    "function tag": -2.0,
}
# benchmarks/planted_errors.py measures these two, and those above.
_RECURRENCE_WEIGHT = 0.5
_LENGTH_WEIGHT = 2.0


class Doubt(NamedTuple):
    tree: int
    repair: Repair
    log_odds: float  # of the repair, against what is there
    score: float


def ranked_doubts(
    trees: Sequence[Tree],
    kinds: Iterable[Questions],
    threads: int,
    on_fold: Callable[[], None] = lambda: None,
) -> list[Doubt]:
    """Only a repair that is likelier than what is there is listed, and of overlapping ones one."""
    lengths = [len(tree.leaves()) for tree in trees]
    usual_length = max(sum(lengths) / len(lengths), 1)
    folds = _folds(trees)
    found = [each for questions in kinds for each in _doubts(questions, folds, threads, on_fold)]
    # A repair that is proposed all over a treebank is more often a hard distinction than a slip.
    recurrences = Counter(_confusion(doubt.repair) for doubt in found)

    def weighed(doubt: Doubt) -> Doubt:
        recurrence = _RECURRENCE_WEIGHT * math.log(recurrences[_confusion(doubt.repair)])
        # A longer sentence has more places at which a model can be wrong, and harder ones.
        chances = _LENGTH_WEIGHT * math.log(max(lengths[doubt.tree] / usual_length, 1))
        return doubt._replace(score=doubt.score - recurrence - chances)

    return list(_distinct(sorted(map(weighed, found), key=lambda doubt: -doubt.score)))


def _folds(trees: Sequence[Tree]) -> Ints:
    """Neighbours are in different folds, so that a document's own habits are known."""
    return np.arange(len(trees)) % FOLDS


def _doubts(
    questions: Questions, folds: Ints, threads: int, on_fold: Callable[[], None]
) -> Iterator[Doubt]:
    if not len(questions.given):
        return
    held_out = [folds[questions.tree] == fold for fold in range(FOLDS)]
    with thread_pool(threads) as pool:
        of_folds = pool.map(partial(odds_in_fold, Encoded.of(questions)), held_out)
        for is_held_out, odds in zip(held_out, of_folds, strict=True):
            is_doubtful = odds.log_odds > 0
            columns = (each[is_doubtful].tolist() for each in (np.flatnonzero(is_held_out), *odds))
            for question, rival, log_odds in zip(*columns, strict=True):
                repair = questions.repair(question, rival)
                yield Doubt(
                    questions.tree.item(question),
                    repair,
                    log_odds,
                    log_odds + _PRIORS.get(repair.kind, 0),
                )
            on_fold()


def _confusion(repair: Repair) -> tuple[str, ...]:
    """Words that name a place, as in "VP 'saw it'", are left out."""
    return repair.kind, *(text.partition(" ")[0] for text in (repair.found, repair.proposed))


def _distinct(doubts: Iterable[Doubt]) -> Iterator[Doubt]:
    """One slip makes the decisions around it look odd too, and those share an edge with it."""
    listed: dict[int, list[Repair]] = defaultdict(list)
    for doubt in doubts:
        own = doubt.repair
        if not any(own.start == each.start or own.end == each.end for each in listed[doubt.tree]):
            listed[doubt.tree].append(own)
            yield doubt
