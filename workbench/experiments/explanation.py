"""Why a model chose another tree than the gold one, in the model's own terms."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from workbench.models.capabilities import Decodes, Event, Explains
from workbench.models.interface import Prediction, Progress, Search
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel
from workbench.problems import notice
from workbench.scoring.brackets.parseval import Scorer
from workbench.scoring.errors.diagnosis import Case, Records, roles_of
from workbench.scoring.percentages import percentage
from workbench.trees.sentence import Sentence

CORRECT = "right brackets"
NO_RULE = "gold needs a rule that the grammar lacks"
NO_TAG = "gold needs a word-tag pair that it lacks"
PREFERENCE = "the model prefers another tree"
SEARCH = "search missed a likelier tree"
NOT_PARSED = "too long to parse"
CAUSES = (CORRECT, NO_RULE, NO_TAG, PREFERENCE, SEARCH, NOT_PARSED)

_ROUNDING = 1e-5  # of a log probability: the chart adds in float32


@dataclass(frozen=True)
class Explanation:
    case: Case
    parse: Prediction
    gold: Counter[Event]
    chosen: Counter[Event]  # empty if there is no parse

    @cached_property
    def gold_log_probability(self) -> float:
        return _total(self.gold)

    @cached_property
    def chosen_log_probability(self) -> float:
        return _total(self.chosen) if self.chosen else -math.inf

    @cached_property
    def cause(self) -> str:
        lacking = [event for event in self.gold if event.log_probability == -math.inf]
        if not self.case.wrong:
            return CORRECT
        if self.parse.refused:
            return NOT_PARSED
        if lacking:
            return NO_TAG if all(event.lexical for event in lacking) else NO_RULE
        margin = _ROUNDING * abs(self.gold_log_probability)
        missed = self.gold_log_probability > self.chosen_log_probability + margin
        return SEARCH if missed else PREFERENCE

    def differences(self) -> Records:
        """The rules that one tree uses more often. Their effects add up to chosen minus gold."""
        sides = (("gold", self.gold - self.chosen, -1), ("chosen", self.chosen - self.gold, 1))
        return [
            {"tree": tree, **_event_record(event), "times": times}
            | {"effect": finite(sign * times * event.log_probability)}
            for tree, events, sign in sides
            for event, times in sorted(events.items(), key=lambda item: item[0].log_probability)
        ]

    def summary(self) -> dict[str, Any]:
        return {
            "sentence": self.case.number,
            "cause": self.cause,
            "wrong_brackets": self.case.wrong,
            "gold_log_probability": finite(self.gold_log_probability),
            "chosen_log_probability": finite(self.chosen_log_probability),
            "gap": finite(self.chosen_log_probability - self.gold_log_probability),
            "text": self.case.text(),
        }


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def _total(events: Counter[Event]) -> float:
    return math.fsum(event.log_probability * times for event, times in events.items())


def _event_record(event: Event) -> dict[str, Any]:
    return {
        "rule": event.text,
        "count": event.seen,
        "log_probability": finite(event.log_probability),
    }


def explain(
    trained: TrainedModel, scorer: Scorer, gold_tags: bool, search: Search, progress: Progress
) -> list[Explanation]:
    model = trained.that(Explains)
    search = search._replace(derivations=True)
    if isinstance(model, Decodes):
        search = search._replace(decode=model.decoders[0])
        if trained.variant.written.get("decode") not in (None, "", search.decode):
            notice(
                f"only a derivation has rules to explain, so these parses are by {search.decode}"
            )
    sentences = [Sentence.of_tree(tree, gold_tags) for tree in scorer.trees]
    predictions = []
    for prediction in Predictor(trained, search).predict(sentences):
        predictions.append(prediction)
        progress("parsing", len(predictions) / len(sentences))
    score = scorer.score([prediction.tree for prediction in predictions], trained.variant.merges)
    roles = roles_of(score)
    explanations = []
    for position, prediction in enumerate(predictions):
        gold, chosen = model.events(scorer.trees[position], sentences[position], prediction)
        case = Case(scorer.numbers[position], score.gold[position], score.parses[position], roles)
        explanations.append(Explanation(case, prediction, Counter(gold), Counter(chosen)))
    return explanations


def causes(explanations: Sequence[Explanation]) -> Records:
    wrong = sum(explanation.case.wrong for explanation in explanations)
    costs = {c: [each.case.wrong for each in explanations if each.cause == c] for c in CAUSES}
    return [
        {"cause": cause, "sentences": len(found), "brackets": sum(found)}
        | {"share": percentage(sum(found), wrong)}
        for cause, found in costs.items()
        if found or cause != NOT_PARSED
    ]


def lacking(explanations: Sequence[Explanation]) -> Records:
    """What the gold trees of wrongly parsed sentences need and the grammar does not have."""
    needs = Counter(
        event
        for explanation in explanations
        if explanation.cause in (NO_RULE, NO_TAG)
        for event in explanation.gold
        if event.log_probability == -math.inf
    )
    return [{"rule": event.text, "sentences": count} for event, count in needs.most_common()]


def blamed(explanations: Sequence[Explanation]) -> tuple[Records, Records]:
    """Where the model prefers a wrong tree: the rules that it uses too often, and too seldom."""
    surplus: Counter[Event] = Counter()
    for explanation in explanations:
        if explanation.cause == PREFERENCE:
            surplus.update(explanation.chosen)
            surplus.subtract(explanation.gold)
    ranked = sorted(surplus.items(), key=lambda item: (-abs(item[1]), item[0].text))
    overused = [_event_record(event) | {"times": times} for event, times in ranked if times > 0]
    underused = [_event_record(event) | {"times": -times} for event, times in ranked if times < 0]
    return overused, underused
