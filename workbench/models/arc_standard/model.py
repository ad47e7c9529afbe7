"""The parser with features: a weight for each feature and action."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.linear import Feature, FeatureSpace, LinearModel, Terms
from workbench.models.arc_standard.atoms import ATOMS
from workbench.models.arc_standard.inventory import Transitions
from workbench.models.capabilities import Records
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.featured import FeaturedParser
from workbench.models.dependencies.relations import Arcs, Relations, share_right
from workbench.models.dependencies.taggers import Taggers, trained_taggers
from workbench.models.featured.options import groups_for
from workbench.models.featured.paths import Path, PathFinder, Schedule
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_TAGGING_SHARE = 0.2  # of the training time


def _terms(transitions: Transitions) -> Terms:
    choices = [action.text(transitions.relation_names) for action in transitions.actions]
    return Terms(ATOMS, transitions.facts, choices)


class ArcStandard(FeaturedParser):
    def __init__(
        self,
        taggers: Taggers,
        relations: Relations,
        transitions: Transitions,
        linear: LinearModel,
        width: int,
    ) -> None:
        super().__init__(taggers, relations)
        self._transitions = transitions
        self._linear = linear
        self._width = width

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "ArcStandard":
        trees = training_trees(data)
        taggers, sentences = trained_taggers(settings, data, context.stage("", 0, _TAGGING_SHARE))
        relations = Relations.of(trees)
        gold = list(map(relations.arcs, trees))
        transitions = Transitions.of(relations, gold, data.heads)

        def las(held_out: Ints, paths: list[Path]) -> float:
            expected = [gold[index] for index in held_out]
            found = map(transitions.arcs, paths, (len(arcs.heads) for arcs in expected))
            return share_right(
                (ours.by_word, theirs.by_word) for ours, theirs in zip(expected, found, strict=True)
            )

        groups = groups_for(settings, ATOMS, "order")
        space = FeatureSpace.fit(_terms(transitions), groups, sentences)
        finder = PathFinder(transitions.system, space, settings["beam"])
        paths = list(map(transitions.path, gold))
        stage = context.stage("", _TAGGING_SHARE, 1)
        linear = finder.train(sentences, paths, las, Schedule.of(settings), stage)
        return cls(taggers, relations, transitions, linear, settings["beam"])

    @cached_property
    def _finder(self) -> PathFinder:
        return PathFinder(self._transitions.system, self._linear.space, self._width)

    def _paths(self, sentences: Sequence[Sentence]) -> list[Path]:
        return [best for ((best, _),) in self._finder.paths(self._linear.weights, sentences)]

    def arcs(self, sentences: Sequence[Sentence]) -> list[Arcs]:
        lengths = (len(sentence.words) for sentence in sentences)
        return list(map(self._transitions.arcs, self._paths(sentences), lengths))

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._finder.bytes_needed(length)

    def transitions(self, given: Sentence | Tree) -> Records:
        if isinstance(given, Tree):
            return self._transitions.steps_of_oracle(given)
        (path,) = self._paths(self.taggers.for_features(self.taggers.tagged([given])))
        return self._transitions.steps(path, given.words)

    def heaviest(self, name: str | None, most: int) -> list[Feature]:
        return self._linear.heaviest(name, most)

    def describe(self) -> Mapping[str, float]:
        sizes = {"relations": len(self.relations), "actions": len(self._transitions.actions)}
        return sizes | self._linear.describe("las")

    def save(self, archive: Archive) -> None:
        super().save(archive)
        self._transitions.save(archive)
        self._linear.save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "ArcStandard":
        relations = Relations.load(archive)
        transitions = Transitions.load(relations, archive)
        linear = LinearModel.load(_terms(transitions), archive)
        taggers = Taggers.load(archive.member("tags"))
        return cls(taggers, relations, transitions, linear, settings["beam"])
