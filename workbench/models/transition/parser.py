"""A transition parser with features: a weight for each feature and action, and a beam."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial

from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.factors import Factors
from workbench.learning.linear import FeatureSpace, LinearModel, Terms
from workbench.learning.options import FEATURE_DROPOUT, groups_for
from workbench.learning.paths import Path, PathFinder, Schedule
from workbench.models.batching import Results, parse_in_batches
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.training_data import TrainingData
from workbench.models.transition.system import System, Tagging
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree
from workbench.variants.kinds import imported
from workbench.variants.variant import Variant

_TAGGING_SHARE = 0.15  # of the training time
_DROPOUT_WITH_MORPHOLOGY = 0.5


def _terms(system: System) -> Terms:
    return Terms(system.atoms, system.facts, system.action_names)


def _schedule(variant: Variant) -> Schedule:
    schedule = Schedule.of(variant)
    name = FEATURE_DROPOUT.name
    if name not in variant.options or name in variant.own:
        return schedule
    usual = _DROPOUT_WITH_MORPHOLOGY if MORPHOLOGY.is_on(variant) else 0
    return schedule.with_dropout(usual if variant[name] == "auto" else variant[name], variant)


class TransitionParser:
    ranking_decoders = ()

    def __init__(self, system: System, tagger: Tagging, linear: LinearModel, width: int) -> None:
        self.system = system
        self.lexicon = tagger
        self.linear_models = [linear]
        self._linear = linear
        self._width = width

    @classmethod
    def train(cls, variant: Variant, data: TrainingData, context: Context) -> "TransitionParser":
        system_class: type[System] = imported(variant.kind.algorithm)
        data.report_uncovered_nodes()
        stage = context.stage("", 0, _TAGGING_SHARE)
        trees, tagger, sentences, vocabulary = system_class.tagged_trees(variant, data, stage)
        system, paths = system_class.fit(trees, data.heads)

        def held_out_score(held_out: Ints, found: list[Path]) -> float:
            return system.score_of(
                (trees[index], system.tree(path, sentences[index]))
                for index, path in zip(held_out, found, strict=True)
            )

        groups = groups_for(variant, system.atoms, system.least_template)
        space = FeatureSpace.fit(_terms(system), groups, vocabulary)
        finder = PathFinder(system.kernels, space, variant["beam"])
        stage = context.stage("", _TAGGING_SHARE, 1)
        linear = finder.train(sentences, paths, held_out_score, _schedule(variant), stage)
        return cls(system, tagger, linear, variant["beam"])

    @cached_property
    def _finder(self) -> PathFinder:
        return PathFinder(self.system.kernels, self._linear.space, self._width)

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        return parse_in_batches(self, sentences, search, most_joined=16)

    def chart_bytes(self, length: int, search: Search) -> int:
        return self.system.kernels.bytes_needed(length, self._width)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        tagged = self.lexicon.tagged(sentences)
        longest = max((len(sentence.words) for sentence in tagged), default=0)
        most = self._width if search.kbest > 1 else 1
        described = list(zip(sentences, self.lexicon.for_features(tagged), strict=True))
        paths = partial(self._finder.paths, self._linear.weights, most=most)
        with memory.reserve(self.chart_bytes(longest, search)):
            free = iter(paths([own for given, own in described if not given.has_structure]))
            found = [
                paths([own], tables=self.system.tables_for(given))[0]
                if given.has_structure
                else next(free)
                for given, own in described
            ]
        pairs = zip(found, tagged, strict=True)
        return [self.system.prediction(paths, each, search.kbest) for paths, each in pairs]

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        if obstacle := self.system.obstacle(gold):
            return Factors(obstacle=obstacle)
        (tagged,) = self.lexicon.for_features(self.lexicon.tagged([sentence]))
        paths = self.system.path(gold), prediction.derivation
        of_gold, of_chosen = self._finder.features(self._linear, tagged, *paths)
        return Factors(of_gold, of_chosen)

    def describe(self) -> Mapping[str, float]:
        return {**self.system.sizes, **self._linear.describe(self.system.score_name)}

    def save(self, archive: Archive) -> None:
        self.system.save(archive)
        self._linear.save(archive)
        self.lexicon.save(archive.member("tags"))

    @classmethod
    def load(cls, variant: Variant, archive: Archive) -> "TransitionParser":
        system: System = imported(variant.kind.algorithm).load(archive)
        tagger = system.tagger_class.load(variant, archive.member("tags"))
        return cls(system, tagger, LinearModel.load(_terms(system), archive), variant["beam"])
