"""A left-to-right tagger with a narrow beam, learned by the averaged perceptron (Collins 2002)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import Groups
from workbench.learning.context import Context
from workbench.learning.factors import Factors
from workbench.learning.linear import FeatureSpace, LinearModel, Terms
from workbench.learning.options import groups_for
from workbench.learning.paths import Path, PathFinder, Schedule
from workbench.models.interface import Prediction, Search
from workbench.models.tagging.atoms import ATOMS
from workbench.models.tagging.kernels import SYSTEM, TagTables
from workbench.models.training_data import TrainingData
from workbench.scoring.percentages import percentage
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT, Tree, plain_label

_BATCH = 256  # sentences


def _terms(tags: Sequence[str]) -> Terms:
    names = ["(none)", *tags]
    return Terms(ATOMS, dict.fromkeys(ATOMS.facts, names), names)


class Tagger:
    def __init__(self, tags: list[str], linear: LinearModel, width: int) -> None:
        self._tags = tags
        self._linear = linear
        self.linear_models = [linear]
        self._width = width

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "Tagger":
        return cls.fit(data.sentences, groups_for(settings, ATOMS), Schedule.of(settings), context)

    @classmethod
    def fit(
        cls,
        sentences: Sequence[Sentence],
        groups: Groups,
        schedule: Schedule,
        context: Context,
        holds_out: bool = True,
    ) -> "Tagger":
        tags = sorted({tag for sentence in sentences for tag in sentence.tags or ()})
        action = {tag: number for number, tag in enumerate(tags, 1)}
        gold = [[action[tag] for tag in sentence.tags or ()] for sentence in sentences]

        def accuracy(held_out: Ints, paths: list[Path]) -> float:
            expected = (action for index in held_out for action in gold[index])
            found = [action for path in paths for action in path]
            return percentage(sum(map(int.__eq__, expected, found)), len(found))

        finder = PathFinder(
            SYSTEM, FeatureSpace.fit(_terms(tags), groups, sentences), schedule.width
        )
        linear = finder.train(sentences, gold, accuracy if holds_out else None, schedule, context)
        return cls(tags, linear, schedule.width)

    @cached_property
    def _finder(self) -> PathFinder:
        return PathFinder(SYSTEM, self._linear.space, self._width)

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Given tags are kept."""
        bare = [sentence for sentence in sentences if not sentence.has_all_tags]
        found = self._finder.paths(self._linear.weights, bare, tables=self._tables_for(bare))
        tags = ([self._tags[action - 1] for action in best] for ((best, _),) in found)
        return [
            each if each.has_all_tags else each.with_open_tags(next(tags)) for each in sentences
        ]

    def _tables_for(self, sentences: Sequence[Sentence]) -> TagTables | None:
        if not any(sentence.tags for sentence in sentences):
            return None
        actions = {tag: number for number, tag in enumerate(self._tags, 1)}
        tags = [tag for each in sentences for tag in each.tags or [""] * len(each.words)]
        given = np.array([0, *(actions.get(tag, 0) for tag in tags)])
        return TagTables(SYSTEM.tables.reach, given)

    def for_features(self, tagged: Sequence[Sentence]) -> Sequence[Sentence]:
        """A parser's features see the tags as they are."""
        return tagged

    def predict(self, sentences: Sequence[Sentence], search: Search) -> Iterator[Prediction]:
        for first in range(0, len(sentences), _BATCH):
            for sentence in self.tagged(sentences[first : first + _BATCH]):
                pairs = zip(sentence.words, sentence.tags or (), strict=True)
                yield Prediction(Tree(ROOT, [Tree(plain_label(tag), (), w) for w, tag in pairs]))

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        return list(self.tagged([Sentence(words)])[0].tags or ())

    def knows_tag(self, tag: str) -> bool:
        return tag in self._tags

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        tags = [[leaf.label.category for leaf in tree.leaves()] for tree in (gold, prediction.tree)]
        if unknown := [tag for tag in tags[0] if not self.knows_tag(tag)]:
            return Factors(obstacle=f"training had no tag {unknown[0]}")
        paths = [[self._tags.index(tag) + 1 for tag in each] for each in tags]
        of_gold, of_chosen = self._finder.features(self._linear, sentence, *paths)
        return Factors(of_gold, of_chosen)

    def describe(self) -> Mapping[str, float]:
        return {"tags": len(self._tags), **self._linear.describe("tagging")}

    def save(self, archive: Archive) -> None:
        archive.values.update(tags=self._tags, width=self._width)
        self._linear.save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Tagger":
        tags = strings(archive.values["tags"])
        width = archive.values["width"]
        require(tags and all(tags) and type(width) is int and 0 < width <= 4096, "no tags or beam")
        return cls(tags, LinearModel.load(_terms(tags), archive), width)
