"""A backbone, a pruner, a tagger whose choices are evidence, and the weights of the features."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.acyclic import marginals
from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Floats
from workbench.formats.archive import Archive
from workbench.learning import epochs
from workbench.learning.context import Context
from workbench.learning.factors import Factor, Factors
from workbench.learning.linear import FeatureSpace, LinearModel
from workbench.learning.options import groups_for, most_epochs
from workbench.models.batching import Results, no_tree, parse_in_batches
from workbench.models.grammar.anchored import scoring, training
from workbench.models.grammar.anchored.backbone import Backbone
from workbench.models.grammar.anchored.kind import ATOMS, CRF
from workbench.models.grammar.anchored.pruner import Pruned, Pruner
from workbench.models.grammar.anchored.targets import as_forest
from workbench.models.grammar.shared.lists import best_trees
from workbench.models.grammar.shared.posteriors import Posteriors
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.tagging.jackknifing import jackknifed_tags
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData
from workbench.problems import notice
from workbench.threads import thread_pool
from workbench.transforms.notation import symbol_text
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree
from workbench.variants.variant import Variant

_TAGGED, _PRUNED = 0.1, 0.5  # shares of the training time


class _Derivation(NamedTuple):
    pruned: Pruned
    edges: Sequence[int]


class AnchoredRules:
    ranking_decoders = ("viterbi",)

    def __init__(
        self,
        backbone: Backbone,
        pruner: Pruner,
        tagger: Tagger,
        linear: LinearModel,
        is_probabilistic: bool,
    ) -> None:
        self._backbone = backbone
        self._pruner = pruner
        self._tagger = tagger
        self._linear = linear
        self.linear_models = [linear]
        self.lexicon = pruner.pcfg
        self._has_warned = False
        self._is_probabilistic = is_probabilistic
        self.decoders: Sequence[str] = (
            ("max-brackets", "viterbi") if is_probabilistic else ("viterbi",)
        )

    @classmethod
    def train(cls, settings: Variant, data: TrainingData, context: Context) -> "AnchoredRules":
        is_probabilistic = settings.kind is CRF
        tagger, tagged = jackknifed_tags(settings, data, context.stage("", 0, _TAGGED))
        backbone = Backbone.fit(settings, data.nodes)
        stage = context.stage("", _TAGGED, _PRUNED)
        pruner, examples = data.remembered(
            "forests", backbone.identity, lambda: training.pruned_examples(backbone, data, stage)
        )
        groups = groups_for(settings, ATOMS, "rule")
        space = FeatureSpace.fit(scoring.terms_of(backbone), groups, data.sentences)
        stage = context.stage("", _PRUNED, 1)
        with thread_pool(min(context.threads, 2)) as pool:  # it is given one half of each step
            objective = training.objective(
                examples, tagged, backbone, space, data, not is_probabilistic, pool
            )
            learned = epochs.train(objective, most_epochs(settings), settings["seed"], stage)
        return cls(backbone, pruner, tagger, LinearModel(space, learned), is_probabilistic)

    @cached_property
    def _templates(self) -> scoring.Sorted:
        return scoring.sorted_templates(self._linear.space, self._backbone)

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        if search.exact and not self._has_warned:
            self._has_warned = True
            notice("--exact changes nothing here: the weights are learned for the pruned charts")
        return parse_in_batches(self, sentences, search, most_joined=4)

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._pruner.chart_bytes(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        self._pruner.prepare(sentences)
        results: Results = []
        of_sentences = scoring.encoded(self._linear.space, self._tagger.tagged(sentences))
        for sentence, encoded in zip(sentences, of_sentences, strict=True):
            pruned = self._pruner.pruned(sentence, memory)
            if pruned is None:
                results.append(no_tree(sentence))
            else:
                scores = scoring.edge_scores(self._templates, self._linear.weights, pruned, encoded)
                results.append(self._decoded(pruned, scores, sentence, search))
        return results

    def _decoded(
        self, pruned: Pruned, scores: Floats, sentence: Sentence, search: Search
    ) -> Prediction:
        forest = pruned.forest
        labels = self._backbone.output_labels
        if search.decode == "max-brackets":
            best = self._posteriors(pruned, scores).by_brackets(sentence, search)
        else:
            found = best_trees(forest, scores, labels, sentence, search)
            assert found
            best = found._replace(derivation=_Derivation(pruned, found.derivation))
            if self._is_probabilistic and search.details:
                best = self._posteriors(pruned, scores).add_details(best, search)
        return best._replace(sentence_log_probability=None)  # it is not a model of sentences

    def _posteriors(self, pruned: Pruned, scores: Floats) -> Posteriors:
        of_edges, log_partition = marginals(pruned.forest, scores)
        labels = self._backbone.output_labels
        return Posteriors(
            pruned.forest, [of_edges], log_partition, labels, self._backbone.labels_repeat
        )

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        pruned, edges = prediction.derivation
        binarized = self._backbone.transform.apply(gold)
        names = (symbol_text(node.label) for node in binarized.nodes())
        if unknown := [name for name in names if name not in self._backbone.number]:
            return Factors(obstacle=f"training had no symbol {unknown[0]}")
        alone, is_in_forest = as_forest(binarized, self._backbone, pruned)
        (encoded,) = scoring.encoded(self._linear.space, self._tagger.tagged([sentence]))

        def features(forest: Pruned, is_used: Floats) -> list[Factor]:
            keys = scoring.keys_of_edges(self._templates, forest, encoded, is_used)
            return self._linear.features_of(keys[None, :])

        of_gold = features(alone, np.ones(len(alone.of_edges)))
        of_chosen = features(
            pruned, np.bincount(edges, minlength=len(pruned.of_edges)).astype(float)
        )
        return Factors(of_gold, of_chosen, "" if is_in_forest else "pruning took a part of it away")

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        return list(self._backbone.transform.apply_all(trees))

    def symbols(self) -> Sequence[Label]:
        return self._backbone.symbols

    def describe(self) -> Mapping[str, float]:
        sizes = {"symbols": len(self._backbone.symbols), "rules": len(self._backbone.rules)}
        return {**sizes, **self._linear.describe("f1")}

    def save(self, archive: Archive) -> None:
        self._linear.save(archive)
        self._backbone.save(archive.member("backbone"))
        self._pruner.save(archive.member("pruner"))
        self._tagger.save(archive.member("tags"))

    @classmethod
    def load(cls, settings: Variant, archive: Archive) -> "AnchoredRules":
        backbone = Backbone.load(settings, archive.member("backbone"))
        pruner = Pruner.load(archive.member("pruner"), backbone)
        linear = LinearModel.load(scoring.terms_of(backbone), archive)
        return cls(
            backbone,
            pruner,
            Tagger.load(settings, archive.member("tags")),
            linear,
            settings.kind is CRF,
        )
