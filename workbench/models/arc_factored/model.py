"""An arc-factored parser with one linear model for arcs, and another for their relations."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning import epochs
from workbench.learning.context import Context
from workbench.learning.epochs import Objective
from workbench.learning.factors import Factor, Factors
from workbench.learning.learners import empty_gradient
from workbench.learning.linear import FeatureSpace, LinearModel, Terms
from workbench.learning.options import groups_for, most_epochs
from workbench.learning.weights import Weights
from workbench.models.arc_factored.arcs import (
    ArcScores,
    ArcTemplates,
    arc_keys,
    arc_scores,
    learn_heads,
)
from workbench.models.arc_factored.atoms import ARC_ATOMS, ARC_FACTS, LABEL_ATOMS, LABEL_FACTS
from workbench.models.arc_factored.labelling import NO_LABELS, Labeller, label_keys, labelled
from workbench.models.batching import Results, parse_in_batches
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.relations import Arcs, Relations, share_right
from workbench.models.dependencies.taggers import Taggers, trained_taggers
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.trees.dependencies import tokens_of
from workbench.trees.sentence import ANY_HEAD, GivenArc, Sentence
from workbench.trees.tree import Tree
from workbench.variants.kinds import imported
from workbench.variants.variant import Variant

ArcDecoder = Callable[[ArcScores], Ints]  # gives each word's head

BYTES_AN_ARC = 80  # for its score, and the tables of either decoder

_ARC_TERMS = Terms(ARC_ATOMS, ARC_FACTS)
_NEGLIGIBLE = 0.01  # of a gradient
_LEAST_ARC_WEIGHT = 0.005
_LEAST_LABEL_WEIGHT = 0.05  # of a perceptron whose updates are 1


def favouring(arcs: Sequence[GivenArc], scores: ArcScores) -> ArcScores:
    """It changes the scores, so that a given arc outweighs all the others of any tree."""
    bonus = 1 + 2 * len(scores) * np.abs(scores).max() if arcs else 0
    for word, head, _ in arcs:
        if head != ANY_HEAD:
            scores[word, head] += bonus
    return scores


def with_confidences(parse: Prediction, scores: ArcScores) -> Prediction:
    """An arc's is its share of the softmax over its word's heads, as in training."""
    np.fill_diagonal(scores, -np.inf)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    shares = odds / odds.sum(axis=1, keepdims=True)
    confidences = {
        (token.relation, word, token.head): shares.item(word, token.head)
        for word, token in enumerate(tokens_of(parse.tree), 1)
    }
    return parse._replace(confidences=confidences)


def _label_terms(relations: Relations) -> Terms:
    names = relations.names
    return Terms(LABEL_ATOMS, {**LABEL_FACTS, "left-sister.relation": ["(none)", *names]}, names)


def _labeller(space: FeatureSpace, relations: Relations, sentences: Sequence[Sentence]) -> Labeller:
    return Labeller(
        space.templates.compiled(), *space.words.encode(sentences), relations.is_of_root
    )


def _arc_objective(
    space: FeatureSpace, sentences: Sequence[Sentence], gold: Sequence[Arcs], decoder: ArcDecoder
) -> Objective:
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

    return Objective(len(gold), learn, uas, False, _LEAST_ARC_WEIGHT, space.templates.stop_key)


def _label_objective(labeller: Labeller, gold: Sequence[Arcs], stop_key: int) -> Objective:
    def learn(weights: Weights, batch: Ints, time: int) -> None:
        for done, index in enumerate(batch.tolist()):
            heads, labels = map(np.array, gold[index])
            labelled(labeller, weights, index, heads, labels, time + done)

    def accuracy(weights: Weights, held_out: Ints) -> float:
        def found(index: int) -> Ints:
            return labelled(labeller, weights, index, np.array(gold[index].heads), NO_LABELS, 0)

        return share_right((gold[i].labels, found(i).tolist()) for i in held_out.tolist())

    choices = len(labeller.is_of_root)
    return Objective(len(gold), learn, accuracy, True, _LEAST_LABEL_WEIGHT, stop_key, choices)


class ArcFactoredParser:
    def __init__(
        self,
        taggers: Taggers,
        relations: Relations,
        of_arcs: LinearModel,
        of_labels: LinearModel,
        decoder: ArcDecoder,
    ) -> None:
        self.lexicon = taggers
        self.relations = relations
        self.linear_models = [of_arcs, of_labels]
        self._of_arcs = of_arcs
        self._of_labels = of_labels
        self._decoder = decoder

    @classmethod
    def train(cls, settings: Variant, data: TrainingData, context: Context) -> "ArcFactoredParser":
        """Arcs are learned without the decoder, so a tree that it cannot find is no obstacle."""
        decoder = imported(settings.kind.algorithm)
        data.report_uncovered_nodes()
        trees = training_trees(data)
        taggers, sentences = trained_taggers(settings, data, context.stage("", 0, 0.2))
        relations = Relations.of(trees)
        gold = list(map(relations.arcs, trees))
        schedule = most_epochs(settings), settings["seed"]

        groups = groups_for(settings, ARC_ATOMS, "direction head.upos dependent.upos")
        space = FeatureSpace.fit(_ARC_TERMS, groups, sentences)
        objective = _arc_objective(space, sentences, gold, decoder)
        of_arcs = LinearModel(
            space, epochs.train(objective, *schedule, context.stage("arcs", 0.2, 0.9))
        )

        groups = groups_for(settings, LABEL_ATOMS, "side")
        space = FeatureSpace.fit(_label_terms(relations), groups, sentences)
        objective = _label_objective(
            _labeller(space, relations, sentences), gold, space.templates.stop_key
        )
        learned = epochs.train(objective, *schedule, context.stage("relations", 0.9, 1))
        return cls(taggers, relations, of_arcs, LinearModel(space, learned), decoder)

    @cached_property
    def _templates(self) -> ArcTemplates:
        return ArcTemplates(self._of_arcs.space)

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        return parse_in_batches(self, sentences, search)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        tagged = self.lexicon.tagged(sentences)
        longest = max((len(sentence.words) for sentence in sentences), default=0)
        with memory.reserve(self.chart_bytes(longest, search)):
            found = self._arcs(self.lexicon.for_features(tagged), sentences)
            results: Results = []
            for (arcs, scores), sentence in zip(found, tagged, strict=True):
                parse = Prediction(self.relations.tree(arcs, sentence), derivation=arcs)
                results.append(with_confidences(parse, scores) if search.details else parse)
        return results

    def _arcs(
        self, sentences: Sequence[Sentence], given: Sequence[Sentence]
    ) -> Iterator[tuple[Arcs, ArcScores]]:
        features = self._templates.of(sentences)
        labeller = _labeller(self._of_labels.space, self.relations, sentences)
        for index in range(len(sentences)):
            scores = arc_scores(features, self._of_arcs.weights, index)
            heads = self._decoder(favouring(given[index].arcs, scores))
            labels = labelled(labeller, self._of_labels.weights, index, heads, NO_LABELS, 0)
            yield Arcs(heads.tolist(), labels.tolist()), scores

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        """Heads are chosen before relations, so relations are explained only where heads agree."""
        if obstacle := self.relations.obstacle(gold):
            return Factors(obstacle=obstacle)
        (tagged,) = self.lexicon.for_features(self.lexicon.tagged([sentence]))
        wanted = self.relations.arcs(gold)
        chosen = prediction.derivation
        if wanted.heads == chosen.heads:
            return Factors(
                self._label_features(tagged, wanted), self._label_features(tagged, chosen)
            )
        obstacle = "" if self._can_decode(wanted.heads) else "its arcs cross"
        of_gold = self._arc_features(tagged, wanted)
        return Factors(of_gold, self._arc_features(tagged, chosen), obstacle)

    def _can_decode(self, heads: list[int]) -> bool:
        scores = np.zeros((len(heads) + 1, len(heads) + 1))
        scores[range(1, len(heads) + 1), heads] = 1
        return self._decoder(scores).tolist() == heads

    def _arc_features(self, tagged: Sentence, arcs: Arcs) -> list[Factor]:
        features = self._templates.of([tagged])
        keys = [arc_keys(features, head, word) for word, head in enumerate(arcs.heads, 1)]
        return self._of_arcs.features_of(np.concatenate(keys)[None, :])

    def _label_features(self, tagged: Sentence, arcs: Arcs) -> list[Factor]:
        labeller = _labeller(self._of_labels.space, self.relations, [tagged])
        keys = label_keys(labeller, np.array(arcs.heads), np.array(arcs.labels))
        return self._of_labels.features_of(keys, arcs.labels)

    def chart_bytes(self, length: int, search: Search) -> int:
        return BYTES_AN_ARC * (length + 1) ** 2

    def describe(self) -> Mapping[str, float]:
        sizes = {"relations": len(self.relations), **self._of_arcs.describe("uas")}
        of_labels = self._of_labels.describe("")
        return sizes | {key: sizes[key] + of_labels[key] for key in ("templates", "weights")}

    def save(self, archive: Archive) -> None:
        self.relations.save(archive)
        self.lexicon.save(archive.member("tags"))
        self._of_arcs.save(archive.member("arcs"))
        self._of_labels.save(archive.member("labels"))

    @classmethod
    def load(cls, settings: Variant, archive: Archive) -> "ArcFactoredParser":
        relations = Relations.load(archive)
        of_arcs = LinearModel.load(_ARC_TERMS, archive.member("arcs"))
        require("upos" in of_arcs.space.words.attributes, "the arcs' features have no tags")
        of_labels = LinearModel.load(_label_terms(relations), archive.member("labels"))
        taggers = Taggers.load(settings, archive.member("tags"))
        return cls(taggers, relations, of_arcs, of_labels, imported(settings.kind.algorithm))
