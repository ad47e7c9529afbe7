"""From the scores of a sentence's spans to its prediction."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from workbench.chart.forests.decoding import max_brackets
from workbench.chart.rules import Floats
from workbench.models.interface import Prediction, Search
from workbench.models.neural.span import cky
from workbench.models.neural.span.cky import SpanScores
from workbench.models.neural.span.lists import ranked_trees
from workbench.trees.chains import Chain, Span, tree_of
from workbench.trees.constraints import are_among, by_span, in_terms_of
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_LEAST_CONFIDENCE = 0.45  # for max-brackets: about half of the F1 that can be had
_LEAST_REPORTED = 1e-4
_OVERWHELMING = 64.0  # as a score
_IMPOSSIBLE = -1e6


class SpanDecoder:
    def __init__(self, chains: Sequence[Chain], needs_top: bool = False) -> None:
        """`needs_top` says that one phrase must cover the whole sentence."""
        self._bonus = _OVERWHELMING if needs_top else 0.0
        self._chains = chains
        # A category's second use in a chain is another bracket.
        brackets = [
            [(name, each[:i].count(name)) for i, name in enumerate(each)] for each in chains
        ]
        self._brackets = sorted({bracket for each in brackets for bracket in each})
        self._has = np.array(  # [chains, brackets]
            [[bracket in each for bracket in self._brackets] for each in brackets], float
        )

    def predict(self, scores: SpanScores, sentence: Sentence, search: Search) -> Prediction:
        """Changes the scores."""
        length = len(sentence.words)
        top = cky.span_count(length - 1)
        scores[top] += self._bonus
        starts, ends = cky.span_ends(length)
        given, bonus = self._restrict(scores, sentence)
        bonus += self._bonus
        confidences = None
        if search.details or search.decode != "viterbi":
            least = _LEAST_REPORTED if search.details else _LEAST_CONFIDENCE
            likely, of_chains, _ = cky.marginals(scores, length, least)
            posteriors = of_chains @ self._has
            if search.details:
                spans = list(zip(starts[likely].tolist(), ends[likely].tolist(), strict=True))
                confidences = self._confidences(posteriors, spans)
        if search.kbest > 1 and self._brackets:
            best, *others = (
                Prediction(self._tree(chains, sentence), score=score - bonus)
                for chains, score in islice(ranked_trees(scores, length), search.kbest)
                if score > _IMPOSSIBLE / 2
            )
            return best._replace(runners_up=others, confidences=confidences)
        if search.decode == "viterbi":
            rows, numbers = cky.viterbi(scores, length)
        else:
            gains = (posteriors - _LEAST_CONFIDENCE) @ self._has.T
            gains[likely == top] += self._bonus
            fits = np.isin(likely, given)[:, None] & (scores[likely] > _IMPOSSIBLE / 2)
            gains[fits] += _OVERWHELMING
            chosen = max_brackets(gains.max(1), starts[likely], ends[likely], length)
            rows = likely[chosen]
            numbers = gains[chosen].argmax(1)
        chosen_spans = zip(starts[rows].tolist(), ends[rows].tolist(), strict=True)
        tree = self._tree(dict(zip(chosen_spans, numbers.tolist(), strict=True)), sentence)
        score = float(scores[rows, numbers].sum()) - bonus
        return Prediction(tree, score=score, confidences=confidences)

    def _restrict(self, scores: SpanScores, sentence: Sentence) -> tuple[list[int], float]:
        """It gives the rows of the given spans, and the bonus that makes sure of those."""
        starts, ends = cky.span_ends(len(sentence.words))
        rows = []
        total = 0.0
        known = {category for category, _ in self._brackets}
        for (start, end), brackets in by_span(in_terms_of(known, sentence.brackets)).items():
            scores[(starts < start) & (start < ends) & (ends < end)] = _IMPOSSIBLE
            scores[(start < starts) & (starts < end) & (end < ends)] = _IMPOSSIBLE
            row = cky.span_count(end - 1) + start
            fits = np.array([are_among(brackets, chain) for chain in self._chains])
            fits |= not fits.any()
            bonus = _OVERWHELMING - float(scores[row, fits].max())
            scores[row] = np.where(fits, scores[row] + bonus, _IMPOSSIBLE)
            rows.append(row)
            total += bonus
        return rows, total

    def _tree(self, numbers: dict[Span, int], sentence: Sentence) -> Tree:
        return tree_of({span: self._chains[number] for span, number in numbers.items()}, sentence)

    def _confidences(
        self, posteriors: Floats, spans: Sequence[Span]
    ) -> dict[tuple[str, int, int], float]:
        confidences = {}
        for row, column in np.argwhere(posteriors > _LEAST_REPORTED).tolist():
            category, earlier_uses = self._brackets[column]
            if not earlier_uses:
                confidences[category, *spans[row]] = min(posteriors.item(row, column), 1.0)
        return confidences
