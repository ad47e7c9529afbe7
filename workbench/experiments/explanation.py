"""Why a model chose another tree than the gold one, in the model's own terms."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from workbench.learning.context import Progress
from workbench.learning.factors import Factor, Factors
from workbench.models.capabilities import Decodes, Explains, HasFeatures
from workbench.models.interface import Prediction, Search
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel
from workbench.problems import notice
from workbench.scoring.diagnosis import Case, Records
from workbench.scoring.percentages import percentage
from workbench.scoring.scorer import Scorer
from workbench.tasks.registry import task_of
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

CORRECT = "right {parts}"
NO_RULE = "gold needs a rule that the grammar lacks"
NO_TAG = "gold needs a word-tag pair that it lacks"
PREFERENCE = "the model prefers another tree"
SEARCH = "search missed a likelier tree"
BY_SUMS = "gold has the best single derivation"
OUT_OF_REACH = "gold is not among the candidates"
NOT_PARSED = "too long to parse"
CAUSES = (CORRECT, NO_RULE, NO_TAG, PREFERENCE, SEARCH, BY_SUMS, OUT_OF_REACH, NOT_PARSED)

_BY_DERIVATION = "viterbi"
_ROUNDING = 1e-5  # of a log probability: the chart adds in float32


class FactorKeys(NamedTuple):
    """The keys under which a kind of model's events are reported."""

    event: str
    weight: str
    total: str


OF_RULES = FactorKeys("rule", "log_probability", "log_probability")
OF_FEATURES = FactorKeys("feature", "weight", "score")


@dataclass(frozen=True)
class Explanation:
    case: Case
    parse: Prediction
    gold: Counter[Factor]
    chosen: Counter[Factor]  # empty if there is no parse
    terms: FactorKeys = OF_RULES
    obstacle: str = ""  # as in `Factors`
    is_by_sums: bool = False  # whether the tree was chosen by sums over many derivations

    @property
    def is_scored(self) -> bool:
        """A model with features cannot score a tree that has a symbol which it lacks."""
        return bool(self.gold or not self.obstacle)

    @cached_property
    def gold_log_probability(self) -> float:
        return _total(self.gold) if self.is_scored else math.nan

    @cached_property
    def chosen_log_probability(self) -> float:
        if not self.is_scored:
            return math.nan
        return _total(self.chosen) if self.chosen or self.terms is OF_FEATURES else -math.inf

    @cached_property
    def cause(self) -> str:
        lacking = [event for event in self.gold if event.weight == -math.inf]
        if not self.case.wrong:
            return CORRECT
        if self.parse.refused:
            return NOT_PARSED
        if self.obstacle:
            return OUT_OF_REACH
        if self.terms is OF_FEATURES and self.gold == self.chosen:
            return CORRECT
        if lacking:
            return NO_TAG if all(event.lexical for event in lacking) else NO_RULE
        margin = _ROUNDING * abs(self.gold_log_probability)
        missed = self.gold_log_probability > self.chosen_log_probability + margin
        if not missed:
            return PREFERENCE
        return BY_SUMS if self.is_by_sums else SEARCH

    def differences(self) -> Records:
        """The rules that one tree uses more often. Their effects add up to chosen minus gold."""
        sides = (("gold", self.gold - self.chosen, -1), ("chosen", self.chosen - self.gold, 1))
        records: Records = [
            {"tree": tree, **_event_record(event, self.terms), "times": times}
            | {"effect": finite(sign * times * event.weight)}
            for tree, events, sign in sides
            for event, times in sorted(events.items(), key=lambda item: item[0].weight)
        ]
        if self.terms is OF_FEATURES:  # there are hundreds
            records.sort(key=lambda record: -abs(record["effect"]))
        return records

    def summary(self) -> dict[str, Any]:
        parts = self.case.structure.parts
        return {
            "sentence": self.case.number,
            "cause": self.cause.format(parts=parts),
            f"wrong_{parts}": self.case.wrong,
            f"gold_{self.terms.total}": finite(self.gold_log_probability),
            f"chosen_{self.terms.total}": finite(self.chosen_log_probability),
            "gap": finite(self.chosen_log_probability - self.gold_log_probability),
            "text": self.case.text(),
        }


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def _total(events: Counter[Factor]) -> float:
    return math.fsum(event.weight * times for event, times in events.items())


def _event_record(event: Factor, terms: FactorKeys) -> dict[str, Any]:
    if terms is OF_FEATURES:
        return {"feature": event.text, "group": event.group, "weight": event.weight}
    return {
        "rule": event.text,
        "count": event.seen,
        "log_probability": finite(event.weight),
    }


def explain(
    trained: TrainedModel,
    scorer: Scorer,
    gold: Sequence[Tree],
    gold_tags: bool,
    search: Search,
    progress: Progress,
) -> list[Explanation]:
    trained = trained.parser
    model = trained.require(Explains)
    search = search._replace(derivations=True)
    is_by_sums = isinstance(model, Decodes) and _BY_DERIVATION not in model.decoders
    if isinstance(model, Decodes) and is_by_sums:
        search = search._replace(decode=model.decoders[0])
        notice(
            f"these parses are by {search.decode}, which sums over derivations; each tree is "
            "explained by its best one, in the model's first grammar"
        )
    elif isinstance(model, Decodes):
        search = search._replace(decode=_BY_DERIVATION)
        if (trained.variant.written.get("decode") or model.decoders[0]) != search.decode:
            notice(
                f"these parses are made with decode={search.decode}, since only that decoder "
                "chooses one derivation, whose rules can be listed"
            )
    sentences = [Sentence.of_tree(tree, gold_tags) for tree in gold]
    predictions = []
    for prediction in Predictor(trained, search).predict(sentences):
        predictions.append(prediction)
        progress("parsing", len(predictions) / len(sentences))
    score = scorer.score([prediction.tree for prediction in predictions], trained.variant.merges)
    (diagnosis,) = task_of(trained.variant.structure).diagnose([score])
    keys = OF_FEATURES if isinstance(model, HasFeatures) else OF_RULES
    explanations = []
    for case, tree, sentence, parse in zip(
        diagnosis.cases, gold, sentences, predictions, strict=True
    ):
        if parse.failure and keys is OF_FEATURES:
            factors = Factors(obstacle=parse.failure)
        else:
            factors = model.explain(tree, sentence, parse)
        uses = Counter(factors.gold), Counter(factors.chosen)
        explanations.append(Explanation(case, parse, *uses, keys, factors.obstacle, is_by_sums))
    return explanations


def causes(explanations: Sequence[Explanation]) -> Records:
    wrong = sum(explanation.case.wrong for explanation in explanations)
    costs = {c: [each.case.wrong for each in explanations if each.cause == c] for c in CAUSES}
    parts = explanations[0].case.structure.parts
    is_by_rules = explanations[0].terms is OF_RULES
    unusual = (NOT_PARSED, OUT_OF_REACH) if is_by_rules else (NOT_PARSED, NO_RULE, NO_TAG)
    del costs[SEARCH if explanations[0].is_by_sums else BY_SUMS]
    return [
        {"cause": cause.format(parts=parts), "sentences": len(found), parts: sum(found)}
        | {"share": percentage(sum(found), wrong)}
        for cause, found in costs.items()
        if found or cause not in unusual
    ]


def lacking(explanations: Sequence[Explanation]) -> Records:
    """What the gold trees of wrongly parsed sentences need and the grammar does not have."""
    needs = Counter(
        event
        for explanation in explanations
        if explanation.cause in (NO_RULE, NO_TAG)
        for event in explanation.gold
        if event.weight == -math.inf
    )
    return [{"rule": event.text, "sentences": count} for event, count in needs.most_common()]


def blamed(explanations: Sequence[Explanation]) -> tuple[Records, Records]:
    """Where the model prefers a wrong tree: the rules that it uses too often, and too seldom."""
    surplus: Counter[Factor] = Counter()
    for explanation in explanations:
        if explanation.cause == PREFERENCE:
            surplus.update(explanation.chosen)
            surplus.subtract(explanation.gold)
    terms = explanations[0].terms

    def blame(event: Factor) -> float:
        """A light feature may fire often, and decide nothing."""
        return abs(surplus[event] * (event.weight if terms is OF_FEATURES else 1))

    ranked = sorted(surplus.items(), key=lambda item: (-blame(item[0]), item[0].text))
    overused = [_event_record(event, terms) | {"times": n} for event, n in ranked if n > 0]
    underused = [_event_record(event, terms) | {"times": -n} for event, n in ranked if n < 0]
    return overused, underused
