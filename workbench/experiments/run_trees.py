"""A run's gold trees and parses as text that reads back as the very same trees."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from workbench.formats.conll import conll_text, new_conll_text, numbered_sentence, text_alone
from workbench.formats.dialects import as_written
from workbench.formats.spellings import Spellings, phrase_labels
from workbench.formats.writing import one_line
from workbench.scoring.brackets.parseval import Scorer
from workbench.scoring.selection import Selection
from workbench.trees.clean import as_scored, clean, scored_label
from workbench.trees.dependencies import DependencyTree
from workbench.trees.tree import Tree, phrase_label, plain_label, under_root


class TreeWriter:
    def __init__(self, scorer: Selection, parses: Sequence[Sequence[Tree]]) -> None:
        self._scorer = scorer
        self._is_full = isinstance(scorer, Scorer) and any(scorer.wanted)
        labels = phrase_labels(chain(scorer.trees, *parses))
        categories = {label.category for label in labels}
        self._whole_labels = frozenset(each for each in categories if phrase_label(each).suffix)
        written = map(scored_label, labels) if self._is_full else map(plain_label, categories)
        self._spellings = Spellings.needed_for(set(written), as_written(self._whole_labels, {}))

    @property
    def conventions(self) -> dict[str, Any]:
        return {"whole_labels": sorted(self._whole_labels), "spellings": self._spellings.to_json()}

    def text(self, tree: Tree) -> str:
        if isinstance(tree, DependencyTree):
            return conll_text(tree)
        scored = (as_scored if self._is_full else clean)(under_root(tree))
        return one_line(self._spellings.for_writing(scored)) + "\n"

    def parses_text(self, trees: Sequence[Tree]) -> Iterator[str]:
        """Dependencies get the gold file's tokens, which UD's scorer needs, and no annotation."""
        for number, gold, tree in zip(self._scorer.numbers, self._scorer.trees, trees, strict=True):
            if not isinstance(tree, DependencyTree):
                yield self.text(tree)
            elif isinstance(gold, DependencyTree):
                yield conll_text(text_alone(gold).with_parse(tree))
            else:
                yield new_conll_text(numbered_sentence(tree.tokens, number).with_parse(tree))
