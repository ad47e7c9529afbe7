"""How much likelier the best other answer is than the treebank's, by cross-validation.

The model is log-linear, since the ranking rests on small probabilities, which a perceptron does
not give. Its features are hashed, so that its memory does not grow with a treebank's tags.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Floats, Ints, Scores
from workbench.scoring.doubts.questions import Questions

FOLDS = 5

_EPOCHS = 3
_RATE = 0.25  # of AdaGrad
_NEGLIGIBLE = 0.003  # of a gradient
_MOST_BITS = 24  # of a slot's number
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing


class Odds(NamedTuple):
    """[questions]"""

    rival: Ints  # the best answer but the treebank's
    log_odds: Floats  # of that, against the treebank's


class Encoded(NamedTuple):
    slots: NDArray[np.uint32]  # [candidates, templates] where each feature's weights start
    first_candidate: Ints
    given: Ints
    choices: int
    size: int  # of the table of weights

    @classmethod
    def of(cls, questions: Questions) -> "Encoded":
        templates = questions.templates.split()
        candidates = questions.first_candidate.item(-1)
        choices = len(questions.choices)
        bits = min((candidates * len(templates) * choices).bit_length() + 1, _MOST_BITS)
        slots = np.empty((candidates, len(templates)), np.uint32)
        for number, template in enumerate(templates):
            keys = np.full(candidates, number + 1, np.uint64) * _MULTIPLIER
            for name in template.split("+"):
                keys ^= keys >> np.uint64(29)
                keys += questions.facts[name].codes.astype(np.uint64)
                keys *= _MULTIPLIER
            slots[:, number] = keys >> np.uint64(64 - bits)
        return cls(slots, questions.first_candidate, questions.given, choices, 2**bits + choices)


def odds_in_fold(encoded: Encoded, is_held_out: NDArray[np.bool_]) -> Odds:
    """The odds are for the held-out questions, by a model of the others."""
    weights = np.zeros(encoded.size, np.float32)
    squares = np.full(encoded.size, 0.02, np.float32)
    random = np.random.default_rng(0)
    for _ in range(_EPOCHS):
        _learn(encoded, weights, squares, random.permutation(np.flatnonzero(~is_held_out)))
    return _judge(encoded, weights, np.flatnonzero(is_held_out))


@kernel
def _buffer(encoded: Encoded) -> Scores:
    most = (encoded.first_candidate[1:] - encoded.first_candidate[:-1]).max()
    return np.empty(most * encoded.choices, np.float32)


@helper
def _score(encoded: Encoded, weights: Scores, question: int, scores: Scores) -> int:
    """It gives the number of answers."""
    first = encoded.first_candidate[question]
    count = (encoded.first_candidate[question + 1] - first) * encoded.choices
    for answer in range(count):
        scores[answer] = 0
    for candidate in range(first, encoded.first_candidate[question + 1]):
        own = scores[(candidate - first) * encoded.choices :]
        for slot in encoded.slots[candidate]:
            of_feature = weights[slot:]
            for choice in range(encoded.choices):
                own[choice] += of_feature[choice]
    return int(count)


@kernel
def _learn(encoded: Encoded, weights: Scores, squares: Scores, order: Ints) -> None:
    scores = _buffer(encoded)
    for question in order:
        count = _score(encoded, weights, question, scores)
        greatest = scores[:count].max()
        total = 0.0
        for answer in range(count):
            scores[answer] = np.exp(scores[answer] - greatest)
            total += scores[answer]
        for answer in range(count):
            slope = (answer == encoded.given[question]) - scores[answer] / total
            if abs(slope) > _NEGLIGIBLE:
                candidate, choice = divmod(answer, encoded.choices)
                for slot in encoded.slots[encoded.first_candidate[question] + candidate]:
                    squares[slot + choice] += slope * slope
                    weights[slot + choice] += _RATE * slope / np.sqrt(squares[slot + choice])


@kernel
def _judge(encoded: Encoded, weights: Scores, questions: Ints) -> Odds:
    scores = _buffer(encoded)
    odds = Odds(np.zeros(len(questions), np.int64), np.empty(len(questions)))
    for index, question in enumerate(questions):
        count = _score(encoded, weights, question, scores)
        of_given = scores[encoded.given[question]]
        scores[encoded.given[question]] = -np.inf
        odds.rival[index] = scores[:count].argmax()
        odds.log_odds[index] = scores[odds.rival[index]] - of_given
    return odds
