"""A run's gold trees and parses as text that reads back as the very same trees."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from workbench.formats.dialects import as_written
from workbench.formats.spellings import LabelSpellings, phrase_labels
from workbench.scoring.scorer import Score, Scorer
from workbench.tasks.registry import task_of
from workbench.trees.clean import as_scored, clean, scored_label
from workbench.trees.structures import Structure
from workbench.trees.tree import Tree, phrase_label, plain_label, under_root


class TreeWriter:
    def __init__(self, scorer: Scorer, parses: Sequence[Sequence[Tree]]) -> None:
        self._scorer = scorer
        self._is_full = any(scorer.wanted)
        labels = phrase_labels(chain(scorer.trees, *parses))
        categories = {label.category for label in labels}
        self._whole_labels = frozenset(each for each in categories if phrase_label(each).suffix)
        written = map(scored_label, labels) if self._is_full else map(plain_label, categories)
        self._spellings = LabelSpellings.needed_for(
            set(written), as_written(self._whole_labels, {})
        )

    @property
    def conventions(self) -> dict[str, Any]:
        return {"whole_labels": sorted(self._whole_labels), "spellings": self._spellings.to_json()}

    def _spelled(self, tree: Tree) -> Tree:
        scored = (as_scored if self._is_full else clean)(under_root(tree))
        return self._spellings.for_writing(scored)

    def gold_text(self) -> Iterator[str]:
        task = task_of(self._scorer.corpus.structure)
        return (task.text(tree, self._spelled) for tree in self._scorer.trees)

    def parses_text(self, score: Score, structure: Structure) -> Iterator[str]:
        task = task_of(structure)
        stored = map(task.stored, self._scorer.trees, score.trees, self._scorer.numbers)
        return (task.text(tree, self._spelled) for tree in score.own_sentences or stored)
