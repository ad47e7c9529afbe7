"""The parser: a tagger, the actions seen in training, and a weight for each feature and action."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.learning.atoms import LENGTHS
from workbench.learning.context import Context
from workbench.learning.linear import Feature, FeatureSpace, LinearModel, Terms
from workbench.models.batching import Results, parse_in_batches
from workbench.models.capabilities import Records, Weighed
from workbench.models.featured.options import groups_for
from workbench.models.featured.paths import Path, PathFinder, Schedule
from workbench.models.featured.scores import Brackets, brackets_of, f1_of
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.shift_reduce.actions import Action, oracle
from workbench.models.shift_reduce.atoms import ATOMS
from workbench.models.shift_reduce.inventory import Inventory
from workbench.models.shift_reduce.system import label_names
from workbench.models.tagging.jackknifing import jackknifed_tags
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.transforms.transform import report_uncovered_nodes
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_TAGGING_SHARE = 0.1  # of the training time


def _terms(actions: Sequence[Action]) -> Terms:
    labels = label_names(actions)
    facts = {name: LENGTHS if name.endswith("length") else labels for name in ATOMS.facts}
    return Terms(ATOMS, facts, [action.text for action in actions])


class ShiftReduce:
    ranking_decoders = ()

    def __init__(
        self, tagger: Tagger, inventory: Inventory, linear: LinearModel, width: int
    ) -> None:
        self._tagger = tagger
        self._inventory = inventory
        self._linear = linear
        self._width = width

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "ShiftReduce":
        report_uncovered_nodes(data.nodes)
        tagger, sentences = jackknifed_tags(settings, data, context.stage("", 0, _TAGGING_SHARE))
        inventory, paths = Inventory.with_paths(data.trees, data.heads)

        def f1(held_out: Ints, found: list[Path]) -> float:
            def brackets(path: Path, index: int) -> Brackets:
                return brackets_of(inventory.tree(path, sentences[index]))

            pairs = zip(held_out, found, strict=True)
            return f1_of((brackets(paths[i], i), brackets(path, i)) for i, path in pairs)

        groups = groups_for(settings, ATOMS, "s0.label")
        space = FeatureSpace.fit(_terms(inventory.actions), groups, data.sentences)
        finder = PathFinder(inventory.system, space, settings["beam"])
        stage = context.stage("", _TAGGING_SHARE, 1)
        linear = finder.train(sentences, paths, f1, Schedule.of(settings), stage)
        return cls(tagger, inventory, linear, settings["beam"])

    @cached_property
    def _finder(self) -> PathFinder:
        return PathFinder(self._inventory.system, self._linear.space, self._width)

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        return parse_in_batches(self, sentences, search)

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._finder.bytes_needed(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        tagged = self._tagger.tagged(sentences)
        longest = max((len(sentence.words) for sentence in sentences), default=0)
        most = self._width if search.kbest > 1 else 1
        with memory.reserve(self.chart_bytes(longest, search)):
            found = self._finder.paths(self._linear.weights, tagged, most)
        pairs = zip(found, tagged, strict=True)
        return [self._inventory.prediction(paths, each, search.kbest) for paths, each in pairs]

    def transitions(self, given: Sentence | Tree) -> Records:
        if isinstance(given, Tree):
            return self._inventory.steps_of_oracle(given)
        (tagged,) = self._tagger.tagged([given])
        (paths,) = self._finder.paths(self._linear.weights, [tagged])
        return self._inventory.steps_of(self._inventory.prediction(paths, tagged, 1))

    def heaviest(self, name: str | None, most: int) -> list[Feature]:
        return self._linear.heaviest(name, most)

    def weigh(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Weighed:
        actions = oracle(gold, self._inventory.heads)
        if unknown := [action for action in actions if action not in self._inventory.actions]:
            return Weighed([], [], f"training had no action '{unknown[0].text}'")
        path = self._inventory.numbered(actions)
        (tagged,) = self._tagger.tagged([sentence])
        of_gold, of_chosen = self._finder.features(
            self._linear, tagged, path, prediction.derivation
        )
        return Weighed(of_gold, of_chosen)

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        return self._tagger.likeliest_tags(words)

    def knows_tag(self, tag: str) -> bool:
        return self._tagger.knows_tag(tag)

    def describe(self) -> Mapping[str, float]:
        return {"actions": len(self._inventory.actions), **self._linear.describe("f1")}

    def save(self, archive: Archive) -> None:
        self._inventory.save(archive)
        self._linear.save(archive)
        self._tagger.save(archive.member("tags"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "ShiftReduce":
        inventory = Inventory.load(archive)
        linear = LinearModel.load(_terms(inventory.actions), archive)
        return cls(Tagger.load(archive.member("tags")), inventory, linear, settings["beam"])
