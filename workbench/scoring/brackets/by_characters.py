"""Parseval for trees with other tokens or sentences: a bracket is a span of characters.

The characters of the gold punctuation are not counted. Each gold sentence has a row, and a
system's bracket, token or sentence counts in the row where it starts.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from workbench.corpora.corpus import Corpus
from workbench.problems import WorkbenchError
from workbench.scoring.brackets.parseval import SAME_LABEL, BracketScorer
from workbench.scoring.brackets.spans import spans
from workbench.scoring.metrics import F1, Metric, f1_of_counts
from workbench.scoring.pairing import comparable
from workbench.scoring.percentages import percentage
from workbench.scoring.scorer import frame_of
from workbench.trees.clean import clean
from workbench.trees.edit_scripts import shared_start
from workbench.trees.tree import under_root

METRICS = (
    *(
        Metric(
            f"{unit}_f1", (f"matched_{unit}", f"gold_{unit}", f"test_{unit}"), f1_of_counts, unit
        )
        for unit in ("tokens", "sentences")
    ),
    F1._replace(title="brackets"),
)

# A treebank may join two words with _, or mark a cut with $, and its text has neither.
_NOT_IN_TEXT = re.compile(r"_|^\$(?=[^\W\d])|(?<=[^\W\d])\$$")
_SHOWN = 20  # characters of each file, where they first differ

Span = tuple[int, int, str]  # with its label


def _characters(word: str) -> str:
    spelled = comparable(word) or ""
    return re.sub("-([LR])[RSC]B-", r"-\1-", _NOT_IN_TEXT.sub("", spelled)) or spelled


class _File:
    def __init__(self, corpus: Corpus, punctuation: frozenset[str]) -> None:
        self.spans: dict[str, list[Span]] = {"tokens": [], "sentences": [], "brackets": []}
        self.is_scored: list[bool] = []  # for each character
        forms = []
        for tree in corpus.trees:
            leaves, phrases = spans(clean(under_root(tree)))
            own = [_characters(leaf.word) for leaf in leaves]
            at = list(accumulate(map(len, own), initial=len(self.is_scored)))
            forms += own
            for leaf, form in zip(leaves, own, strict=True):
                self.is_scored += [leaf.label.category not in punctuation] * len(form)
            self.spans["tokens"] += [(at[n], at[n + 1], "") for n in range(len(own))]
            self.spans["sentences"].append((at[0], at[-1], ""))
            for node, start, end in phrases[1:]:
                label = SAME_LABEL.get(node.label.category, node.label.category)
                self.spans["brackets"].append((at[start], at[end], label))
        self.characters = "".join(forms)
        self._starts = [start for start, _, _ in self.spans["sentences"]]

    def sentence_at(self, character: int) -> int:
        return bisect_right(self._starts, character) - 1


def _trimmed(brackets: Iterable[Span], is_scored: list[bool]) -> list[Span]:
    """Each starts and ends with a scored character, and one without any is left out."""
    scored = [place for place, counts in enumerate(is_scored) if counts]
    before = [0, *accumulate(is_scored)]
    return [
        (scored[before[start]], scored[before[end] - 1], label)
        for start, end, label in brackets
        if before[start] < before[end]
    ]


def score_by_characters(scorer: BracketScorer, test: Corpus) -> tuple[dict[str, Any], Any]:
    """The totals come with each sentence's counts."""
    gold = _File(scorer.corpus, scorer.corpus.punctuation)
    parses = _File(test, frozenset())
    if gold.characters != parses.characters:
        position = shared_start(gold.characters, parses.characters)
        sides = [
            f"{corpus.places[file.sentence_at(position)] if corpus.trees else corpus.name} has "
            f"'{file.characters[position : position + _SHOWN]}'"
            for corpus, file in ((scorer.corpus, gold), (test, parses))
        ]
        raise WorkbenchError(f"the characters differ: {sides[0]} where {sides[1]}")
    counts = [Counter[str]() for _ in scorer.corpus.trees]
    for unit, metric in zip(gold.spans, METRICS, strict=True):
        of_gold, of_test = (
            Counter(_trimmed(own, gold.is_scored) if unit == "brackets" else own)
            for own in (gold.spans[unit], parses.spans[unit])
        )
        for column, found in zip(metric.counts, (of_gold & of_test, of_gold, of_test), strict=True):
            for start, _, _ in found.elements():
                counts[gold.sentence_at(start)][column] += 1
    columns = [column for metric in METRICS for column in metric.counts]
    rows = frame_of([{name: counts[index][name] for name in columns} for index in scorer.chosen])
    total = rows.sum()
    summary = {
        **{each.key: float(each.of_totals(*total[list(each.counts)])) for each in METRICS},
        "precision": percentage(total["matched"], total["test"]),
        "recall": percentage(total["matched"], total["gold"]),
        "sentences": len(rows),
        "signature": scorer.signature().replace("parseval|", "parseval|spans:characters|"),
    }
    return summary, rows
