"""Scoring from raw text: the sentences and words are those that each training's segmenter finds."""

from collections.abc import Sequence

from workbench.corpora.parts import Parts
from workbench.corpora.sentences import Entry, document_sentences
from workbench.experiments.experiment import Experiment
from workbench.formats.tokens.treebank_text import (
    MOSTLY_UNSPACED,
    paragraph_ranges,
    passage_of,
    unspaced_share,
)
from workbench.models.segmenting.training import learned_segmenter
from workbench.models.training_data import TrainingData
from workbench.problems import Notices, UsageError, notice, silenced
from workbench.scoring.dependencies.universal import UniversalScorer
from workbench.scoring.scorer import Score, Scorer
from workbench.tasks.registry import task_of
from workbench.trees.dependencies import as_dependencies
from workbench.trees.tree import Tree


class RawText:
    def __init__(self, scorer: Scorer, parts: Parts, experiment: Experiment) -> None:
        if not isinstance(scorer, UniversalScorer):
            raise UsageError("--from-text needs CoNLL-U files, scored under --ud")
        if parts.folds or experiment.gold_tags:
            raise UsageError("--from-text cannot be used with --folds or --gold-tags")
        self._scorer = scorer
        self._task = task_of(scorer.corpus.structure)
        trees = list(map(as_dependencies, scorer.trees))
        passages = list(map(passage_of, trees))
        share = unspaced_share(passages)
        if not share:
            notice("--from-text: this text has a space between all its tokens, so those are easy")
        space = "" if share > MOSTLY_UNSPACED else " "
        self._document = "\n\n".join(
            space.join(passages[index].text for index in paragraph)
            for paragraph in paragraph_ranges(trees)
        )

    def entries(self, data: TrainingData) -> list[Entry]:
        name = f"the text of {self._scorer.corpus.name}"
        found = document_sentences(self._document, name, learned_segmenter(data))
        return self._task.to_parse(list(found))

    def score(self, entries: Sequence[Entry], parses: Sequence[Tree]) -> Score:
        with silenced():
            written = [
                self._task.written(entry, parse, None, False, Notices())
                for entry, parse in zip(entries, parses, strict=True)
            ]
        return self._scorer.score_text(list(map(as_dependencies, written)))
