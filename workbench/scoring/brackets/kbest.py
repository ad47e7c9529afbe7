"""Lists of parses for each sentence, and the best score that choosing from them could give."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from workbench.corpora.corpus import Corpus
from workbench.problems import WorkbenchError, counted
from workbench.scoring.percentages import percentage

_SHOWN = (1, 2, 5, 10, 20, 50, 100, 200, 500)


def kbest_lists(test: Corpus, counts: Sequence[int]) -> list[range] | None:
    """The trees of each list, if the file has one of these numbers of lists and more trees.

    A list ends where the words change. If two sentences in a row are alike, a blank line tells
    them apart, or a line end where each list has one line.
    """
    if len(test) in counts or len(test) < min(counts):
        return None
    words = [tree.words() for tree in test.trees]
    changes = {i for i in range(1, len(words)) if words[i] != words[i - 1] or not words[i]}
    blanks = {index for index, _ in test.blank_lines if 0 < index < len(test)}
    lines = {i for i in range(1, len(test)) if test.places[i] != test.places[i - 1]}
    for starts in (changes | blanks, changes, blanks, changes | lines):
        if len(starts) + 1 in counts:
            if test.skipped:
                raise WorkbenchError(
                    f"{test.skipped[0][1]}: --skip-bad cannot pass over a broken tree in lists of "
                    "parses, since the ranks would change"
                )
            return [range(*bounds) for bounds in pairwise([0, *sorted(starts), len(test)])]
    if 2 * (len(changes) + 1) <= len(test):
        raise WorkbenchError(
            f"{test.name} has {counted(len(changes) + 1, 'list')} of parses, "
            f"and the gold file has {counted(counts[0], 'tree')}"
        )
    return None


def oracle_scores(lists: Sequence[Sequence[tuple[int, int]]]) -> list[dict[str, float]]:
    """Each tree is given as what it adds to the numerator and the denominator of F1."""
    longest = max(map(len, lists))
    sizes = [*(k for k in _SHOWN if k < longest), longest]
    padded = np.array([[*own, *[own[0]] * (longest - len(own))] for own in lists])
    return [{"k": k, "f1": _best_f1(padded[:, :k])} for k in sizes]


def _best_f1(counts: np.ndarray) -> float:
    """F1 is a ratio of sums, so each sentence's best tree depends on it (Dinkelbach 1967)."""
    sentences = np.arange(len(counts))
    best = -1.0
    f1 = 0.0
    while f1 > best:
        best = f1
        chosen = (100 * counts[:, :, 0] - best * counts[:, :, 1]).argmax(axis=1)
        f1 = percentage(*counts[sentences, chosen].sum(axis=0).tolist())
    return best
