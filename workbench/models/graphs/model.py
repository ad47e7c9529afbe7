"""A graph parser with features: one linear model for arcs, and another for their relations."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning import epochs
from workbench.learning.context import Context
from workbench.learning.epochs import Lesson
from workbench.learning.learners import empty_gradient
from workbench.learning.linear import Feature, FeatureSpace, LinearModel, Terms
from workbench.learning.weights import Weights
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.featured import FeaturedParser
from workbench.models.dependencies.relations import Arcs, Relations, share_right
from workbench.models.dependencies.taggers import Taggers, trained_taggers
from workbench.models.featured.options import groups_for, most_epochs
from workbench.models.graphs.arcs import ArcScores, ArcTemplates, arc_scores, learn_heads
from workbench.models.graphs.atoms import ARC_ATOMS, ARC_FACTS, LABEL_ATOMS, LABEL_FACTS
from workbench.models.graphs.labelling import NO_LABELS, Labeller, labelled
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

Decoder = Callable[[ArcScores], Ints]  # gives each word's head

BYTES_AN_ARC = 80  # for its score, and the tables of either decoder

_ARC_TERMS = Terms(ARC_ATOMS, ARC_FACTS)
_NEGLIGIBLE = 0.01  # of a gradient
_LEAST_ARC_WEIGHT = 0.005
_LEAST_LABEL_WEIGHT = 0.05  # of a perceptron whose updates are 1


def _label_terms(relations: Relations) -> Terms:
    names = [relation.text for relation in relations.all]
    return Terms(LABEL_ATOMS, {**LABEL_FACTS, "left-sister.relation": ["(none)", *names]}, names)


def _labeller(space: FeatureSpace, relations: Relations, sentences: Sequence[Sentence]) -> Labeller:
    return Labeller(
        space.templates.compiled(), *space.words.encode(sentences), relations.is_of_root
    )


def _arc_lesson(
    space: FeatureSpace, sentences: Sequence[Sentence], gold: Sequence[Arcs], decoder: Decoder
) -> Lesson:
    features = ArcTemplates(space).of(sentences)
    gradient = empty_gradient()._replace(negligible=_NEGLIGIBLE)

    def learn(weights: Weights, batch: Ints, time: int) -> None:
        for index in batch.tolist():
            learn_heads(features, weights, gradient, index, np.array(gold[index].heads))

    def uas(weights: Weights, held_out: Ints) -> float:
        return share_right(
            (gold[index].heads, decoder(arc_scores(features, weights, index)).tolist())
            for index in held_out.tolist()
        )

    return Lesson(len(gold), learn, uas, False, _LEAST_ARC_WEIGHT, space.templates.stop_key)


def _label_lesson(labeller: Labeller, gold: Sequence[Arcs], stop_key: int) -> Lesson:
    def learn(weights: Weights, batch: Ints, time: int) -> None:
        for done, index in enumerate(batch.tolist()):
            heads, labels = map(np.array, gold[index])
            labelled(labeller, weights, index, heads, labels, time + done)

    def accuracy(weights: Weights, held_out: Ints) -> float:
        def found(index: int) -> Ints:
            return labelled(labeller, weights, index, np.array(gold[index].heads), NO_LABELS, 0)

        return share_right((gold[i].labels, found(i).tolist()) for i in held_out.tolist())

    choices = len(labeller.is_of_root)
    return Lesson(len(gold), learn, accuracy, True, _LEAST_LABEL_WEIGHT, stop_key, choices)


class GraphParser(FeaturedParser):
    def __init__(
        self,
        taggers: Taggers,
        relations: Relations,
        of_arcs: LinearModel,
        of_labels: LinearModel,
        decoder: Decoder,
    ) -> None:
        super().__init__(taggers, relations)
        self._of_arcs = of_arcs
        self._of_labels = of_labels
        self._decoder = decoder

    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context, decoder: Decoder
    ) -> "GraphParser":
        """Arcs are learned without the decoder, so a tree that it cannot find is no obstacle."""
        trees = training_trees(data)
        taggers, sentences = trained_taggers(settings, data, context.stage("", 0, 0.2))
        relations = Relations.of(trees)
        gold = list(map(relations.arcs, trees))
        schedule = most_epochs(settings), settings["seed"]

        groups = groups_for(settings, ARC_ATOMS, "direction head.upos dependent.upos")
        space = FeatureSpace.fit(_ARC_TERMS, groups, sentences)
        lesson = _arc_lesson(space, sentences, gold, decoder)
        of_arcs = LinearModel(
            space, epochs.train(lesson, *schedule, context.stage("arcs", 0.2, 0.9))
        )

        groups = groups_for(settings, LABEL_ATOMS, "side")
        space = FeatureSpace.fit(_label_terms(relations), groups, sentences)
        lesson = _label_lesson(
            _labeller(space, relations, sentences), gold, space.templates.stop_key
        )
        learned = epochs.train(lesson, *schedule, context.stage("relations", 0.9, 1))
        return cls(taggers, relations, of_arcs, LinearModel(space, learned), decoder)

    @cached_property
    def _templates(self) -> ArcTemplates:
        return ArcTemplates(self._of_arcs.space)

    def arcs(self, sentences: Sequence[Sentence]) -> list[Arcs]:
        features = self._templates.of(sentences)
        labeller = _labeller(self._of_labels.space, self.relations, sentences)
        found = []
        for index in range(len(sentences)):
            heads = self._decoder(arc_scores(features, self._of_arcs.weights, index))
            labels = labelled(labeller, self._of_labels.weights, index, heads, NO_LABELS, 0)
            found.append(Arcs(heads.tolist(), labels.tolist()))
        return found

    def chart_bytes(self, length: int, search: Search) -> int:
        return BYTES_AN_ARC * (length + 1) ** 2

    def heaviest(self, name: str | None, most: int) -> list[Feature]:
        both = [*self._of_arcs.heaviest(name, most), *self._of_labels.heaviest(name, most)]
        return sorted(both, key=lambda feature: -abs(feature.weight))[: most or None]

    def describe(self) -> Mapping[str, float]:
        sizes = {"relations": len(self.relations), **self._of_arcs.describe("uas")}
        of_labels = self._of_labels.describe("")
        return sizes | {key: sizes[key] + of_labels[key] for key in ("templates", "weights")}

    def save(self, archive: Archive) -> None:
        super().save(archive)
        self._of_arcs.save(archive.member("arcs"))
        self._of_labels.save(archive.member("labels"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive, decoder: Decoder) -> "GraphParser":
        relations = Relations.load(archive)
        of_arcs = LinearModel.load(_ARC_TERMS, archive.member("arcs"))
        require("upos" in of_arcs.space.words.attributes, "the arcs' features have no tags")
        of_labels = LinearModel.load(_label_terms(relations), archive.member("labels"))
        return cls(Taggers.load(archive.member("tags")), relations, of_arcs, of_labels, decoder)
