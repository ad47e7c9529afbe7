"""A base model, and the weights by which one of its best trees is chosen."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Floats
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning import epochs
from workbench.learning.context import Context
from workbench.learning.factors import Factor, Factors
from workbench.learning.held_out import brackets_of
from workbench.learning.linear import FeatureSpace, LinearModel
from workbench.learning.options import groups_for
from workbench.learning.templates import Compiled, keys_in
from workbench.models.capabilities import KBest
from workbench.models.interface import Model, NoParse, Prediction, Search, TrainBase
from workbench.models.tagging.jackknifing import jackknifed_tags
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData
from workbench.models.training_room import trainings_that_fit
from workbench.models.wrappers.rerank import lists, training
from workbench.models.wrappers.rerank.atoms import ATOMS
from workbench.models.wrappers.rerank.contexts import BASE_SCORE, Describer
from workbench.problems import UsageError, notice
from workbench.trees.clean import clean, renamed
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree
from workbench.variants.variant import Variant

_BASE, _LISTED = 0.15, 0.85  # shares of the training time
_BEST_FOR_LISTS = "max-rule"


class Facts(NamedTuple):
    """What was measured on the training lists."""

    spread: float
    first_f1: float
    oracle_f1: float


def _list_search(base: Model, settings: Variant, search: Search) -> Search:
    if not isinstance(base, KBest):
        raise UsageError(f"{settings.name}: rerank needs lists of trees, and this model gives one")
    rankers = base.ranking_decoders
    wanted = [settings.written.get("decode"), _BEST_FOR_LISTS, *rankers]
    decode = next((str(name) for name in wanted if name in rankers), "")
    count = settings["rerank-lists"]
    return search._replace(decode=decode, kbest=count, quick_lists=True, details=False)


def _report_idle(base: Model, settings: Variant, examples: Sequence[training.ListExample]) -> None:
    decode = _list_search(base, settings, Search()).decode
    if (written := settings.written.get("decode")) and written != decode:
        notice(f"rerank: {written} gives one tree only, so the lists are by {decode}")
    if all(len(example.counts) == 1 for example in examples):
        notice("rerank: no training list has a second tree, so there is nothing to learn")


def _confidences(
    members: Sequence[Prediction], scores: Floats
) -> dict[tuple[str, int, int], float]:
    """A bracket has the probability of the list's trees that have it."""
    weights = np.exp(scores - scores.max())
    confidences: dict[tuple[str, int, int], float] = defaultdict(float)
    for member, share in zip(members, (weights / weights.sum()).tolist(), strict=True):
        for bracket in brackets_of(member.tree):
            confidences[bracket] += share
    return {bracket: min(share, 1.0) for bracket, share in confidences.items()}


class Reranker:
    ranking_decoders = ()

    def __init__(
        self,
        base: Model,
        settings: Variant,
        tagger: Tagger,
        describer: Describer,
        linear: LinearModel,
        facts: Facts,
    ) -> None:
        self.base = base
        self._settings = settings
        self._tagger = tagger
        self._describer = describer
        self._linear = linear
        self.linear_models = [linear]
        self._facts = facts

    @classmethod
    def train(
        cls, settings: Variant, data: TrainingData, context: Context, train_base: TrainBase
    ) -> "Reranker":
        describer = Describer.fit(data.nodes.merged(settings.merges))

        def with_lists() -> tuple[Model, list[training.ListExample]]:
            base = train_base(data, context.stage("base model", 0, _BASE))
            plan = training.ListPlan(
                train_base,
                _list_search(base, settings, Search(device=context.device)),
                describer,
                settings.merges,
                settings["rerank-folds"],
                trainings_that_fit(settings, data, context.device),
            )
            return base, training.jackknifed_lists(data, plan, context.stage("", _BASE, _LISTED))

        groups = groups_for(settings, ATOMS, "rank")
        own = {name for name, option in settings.options.items() if option.templates}
        of_lists = {
            name: settings.options[name].definition or value
            for name, value in settings.changed.items()
            if name not in own or not ATOMS.fit(settings.options[name].templates)
        }
        base, examples = data.remembered("lists", repr(of_lists), with_lists)
        _report_idle(base, settings, examples)
        tagger, tagged = jackknifed_tags(settings, data, context.stage("", _LISTED, _LISTED))
        facts = Facts(
            training.usual_spread(examples),
            training.f1_of_choices(examples, [0] * len(examples)),
            training.f1_of_choices(examples, [int(each.errors.argmin()) for each in examples]),
        )
        notice(
            f"rerank: in its training lists, the first trees have F1 {facts.first_f1:.1f}, "
            f"and the oracle {round(facts.oracle_f1, 2):.1f}"  # as a table rounds it
        )
        space = FeatureSpace.fit(describer.terms, groups, data.sentences)
        objective = training.objective(examples, tagged, space, facts.spread)
        stage = context.stage("reranker", _LISTED, 1)
        learned = epochs.train(objective, settings["rerank-epochs"], settings["seed"], stage)
        return cls(base, settings, tagger, describer, LinearModel(space, learned), facts)

    @cached_property
    def _templates(self) -> Compiled:
        return self._linear.space.templates.compiled()

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterator[Prediction | NoParse]:
        of_base = self.base.predict(sentences, _list_search(self.base, self._settings, search))
        results = zip(sentences, of_base, strict=True)
        while batch := list(islice(results, training.BATCH)):
            parsed = [(each, first) for each, first in batch if isinstance(first, Prediction)]
            reranked = self._reranked(parsed, search)
            yield from (
                first if isinstance(first, NoParse) else next(reranked) for _, first in batch
            )

    def _reranked(
        self, parsed: Sequence[tuple[Sentence, Prediction]], search: Search
    ) -> Iterator[Prediction]:
        found = [lists.members(first) for _, first in parsed]
        tagged = self._tagger.tagged([sentence for sentence, _ in parsed])
        candidates, _, _ = lists.candidates_of(found, self._describer)
        encoded = self._linear.space.words.encode(tagged).by_sentence()
        for members, tokens, own in zip(found, encoded, candidates, strict=True):
            own = lists.scaled(own, self._facts.spread)
            scores = lists.tree_scores(self._templates, self._linear.weights, own, tokens)
            ranks = np.argsort(-scores, kind="stable")[: search.kbest].tolist()
            best, *others = (Prediction(members[r].tree, score=scores.item(r)) for r in ranks)
            derivation = (members, own.base_scores, ranks[0]) if search.derivations else None
            if search.details:
                best = best._replace(confidences=_confidences(members, scores))
            yield best._replace(runners_up=others, derivation=derivation, remark=members[0].remark)

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        """A gold tree that the list lacks gets the rank and base score of its last."""
        members, base_scores, chosen = prediction.derivation
        gold = renamed(clean(gold), self._settings.merges)
        wanted = brackets_of(gold)
        alike = [rank for rank, each in enumerate(members) if brackets_of(each.tree) == wanted]
        tokens = self._linear.space.words.encode(self._tagger.tagged([sentence])).rows

        def features(tree: Tree, rank: int) -> list[Factor]:
            contexts, _, _ = self._describer.describe([tree], np.array([rank]))
            found = self._linear.features_of(keys_in(self._templates, contexts, tokens))
            of_base = self._linear.features_of(np.array([[BASE_SCORE]]))
            return found + [
                each._replace(weight=each.weight * base_scores[rank]) for each in of_base
            ]

        of_chosen = features(prediction.tree, chosen)
        if alike:
            rank = chosen if chosen in alike else alike[0]
            return Factors(features(members[rank].tree, rank), of_chosen)
        obstacle = f"the base model's {len(members)} best trees lack it"
        return Factors(features(gold, len(members) - 1), of_chosen, obstacle)

    def describe(self) -> Mapping[str, float]:
        of_base = {key: n for key, n in self.base.describe().items() if key in ("symbols", "rules")}
        oracle = {"held_out_oracle_f1": round(self._facts.oracle_f1, 2)}
        return {**of_base, **self._linear.describe("f1"), **oracle}

    def save(self, archive: Archive) -> None:
        archive.values.update(self._facts._asdict())
        self._linear.save(archive)
        self._describer.save(archive)
        self._tagger.save(archive.member("tags"))

    @classmethod
    def load(cls, settings: Variant, archive: Archive, base: Model) -> "Reranker":
        facts = Facts(*(float(archive.values[name]) for name in Facts._fields))
        require(0 < facts.spread < 1e12 and isinstance(base, KBest), "the lists cannot be made")
        describer = Describer.load(archive)
        linear = LinearModel.load(describer.terms, archive)
        return cls(
            base, settings, Tagger.load(settings, archive.member("tags")), describer, linear, facts
        )
