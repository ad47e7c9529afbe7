"""Scores under --ud, where a system may have other tokens and sentences than the gold trees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbench.corpora.corpus import Corpus
from workbench.problems import WorkbenchError
from workbench.scoring.dependencies import official
from workbench.scoring.dependencies.alignment import characters_of
from workbench.scoring.dependencies.scorer import ArcScore, ArcScorer, Convention
from workbench.scoring.metrics import LAS, UAS
from workbench.scoring.pairing import aligned
from workbench.scoring.percentages import percentage
from workbench.scoring.scorer import NO_MERGES, Merges, frame_of
from workbench.trees.dependencies import DependencyTree, as_dependencies, tokens_of
from workbench.trees.edit_scripts import shared_start
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree

_SHOWN = 20  # characters of each file, where they first differ


@dataclass(frozen=True)
class UniversalScore(ArcScore):
    @cached_property
    def summary(self) -> dict[str, Any]:
        total = self.rows.sum()
        figures = {
            metric.key: float(metric.of_totals(*total[list(metric.counts)]))
            for metric in official.METRICS
        }
        words = total["length"] + total["test_words"]
        labels = {"label_accuracy": percentage(2 * total["right_relations"], words)}
        return self._summary() | figures | labels


class UniversalScorer(ArcScorer):
    def __init__(self, corpus: Corpus, max_length: int | None, heads: HeadRules) -> None:
        super().__init__(corpus, max_length, Convention(ud=True, punctuation=None), heads)
        self._gold = official.File(list(map(as_dependencies, self.trees)))
        metrics = {each.key: each for each in official.METRICS}
        self.metrics = [metrics.pop(LAS.key), metrics.pop(UAS.key), *metrics.values()]

    def score(self, trees: Sequence[Tree], merges: Merges = NO_MERGES) -> ArcScore:
        parses = list(map(self._with_gold_text, self._gold.trees, trees))
        return self._scored(official.File(parses), trees)

    def score_text(self, sentences: Sequence[DependencyTree]) -> ArcScore:
        """The sentences must have the chosen gold ones' characters, however those are divided."""
        file = official.File(sentences)
        if file.text.characters != self._gold.text.characters:
            position = shared_start(self._gold.text.characters, file.text.characters)
            place = self.corpus.places[self.chosen[self._gold.text.sentence_at(position)]]
            raise WorkbenchError(
                f"{place}: the words that were found in the text lack some of its characters, "
                f"at {self._gold.text.characters[position : position + _SHOWN]!r}"
            )
        return replace(self._scored(file), own_sentences=sentences)

    def score_corpus(self, test: Corpus, counts_only: bool = False) -> ArcScore:
        try:
            trees = aligned(self.corpus, test, self.chosen).trees
        except WorkbenchError as error:
            score = self._of_other_words(test, str(error))
        else:
            pairs = zip(self._gold.trees, trees, strict=True)
            parses = [
                tree if _has_text_of(gold, tree) else self._with_gold_text(gold, tree)
                for gold, tree in pairs
            ]
            score = self._scored(official.File(list(map(as_dependencies, parses))), trees)
        self.report_oddities(score, test)
        return score

    def _of_other_words(self, test: Corpus, difference: str) -> ArcScore:
        """The file has the text of the chosen sentences, or of them all."""
        if not test.dependency_trees:
            raise WorkbenchError(difference)
        file = official.File(test.dependency_trees)
        if file.text.characters == self._gold.text.characters:
            return self._scored(file)
        whole = official.File(self.corpus.dependency_trees)
        if file.text.characters == whole.text.characters:
            counts, parses = official.compare(whole, file)
            chosen = [counts[n] for n in self.chosen], [parses[n] for n in self.chosen]
            return self._of_comparison(official.Compared(*chosen), ())
        position = shared_start(whole.text.characters, file.text.characters)
        sides = [
            f"{corpus.places[text.sentence_at(position)]} has "
            f"{text.characters[position : position + _SHOWN]!r}"
            for corpus, text in ((self.corpus, whole.text), (test, file.text))
        ]
        raise WorkbenchError(
            f"{difference}. Under --ud the words may differ, but the characters must not, and "
            f"{sides[0]} where {sides[1]}"
        )

    def _with_gold_text(self, gold: DependencyTree, tree: Tree) -> DependencyTree:
        """A failed parse may have no tokens, and then has nothing right but its words."""
        if not (tokens := tokens_of(tree, self.heads)):
            blank = [official.NO_PARTNER._replace(word=token.word) for token in gold.tokens]
            return DependencyTree(blank, gold.other_lines)
        return gold.with_parse(DependencyTree(tokens))

    def _scored(self, test: official.File, trees: Sequence[Tree] = ()) -> ArcScore:
        return self._of_comparison(official.compare(self._gold, test), trees)

    def _of_comparison(self, compared: official.Compared, trees: Sequence[Tree]) -> ArcScore:
        """Without a tree for each gold sentence, the gold words' partners stand for those."""
        trees = trees or list(map(DependencyTree, compared.parses))
        parses = list(map(self.convention.compared, compared.parses))
        rows = [
            row._asdict() | {column: counts[column] for column in official.COLUMNS}
            for row, counts in zip(self.rows_of(parses, trees), compared.counts, strict=True)
        ]
        return UniversalScore(self, parses, rows=frame_of(rows), trees=trees)


def _has_text_of(gold: DependencyTree, tree: Tree) -> bool:
    return characters_of(as_dependencies(tree)) == characters_of(gold)
