"""How unsure a model is of its parses, for choosing what to annotate next (Hwa 2004)."""

import math
from collections.abc import Iterator, Sequence

from workbench.models.capabilities import KBest
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.prediction import decoder_for, length_refusal
from workbench.models.trained import TrainedModel
from workbench.problems import WorkbenchError
from workbench.trees.sentence import Sentence

_LIST_LENGTH = 8


class Uncertainty:
    def __init__(self, trained: TrainedModel, search: Search) -> None:
        parser = trained.without_wrappers
        self._model = parser.model
        self._name = parser.variant.kind.name
        self._parts_of = parser.variant.structure.parts_of
        self._search = search._replace(details=True, decode=decoder_for(parser, search))

    def expected_errors(self, sentences: Sequence[Sentence]) -> Iterator[float | None]:
        """Each is the number of parts of a parse that the model expects to be wrong.

        It is None for a sentence that is too long to parse.
        """
        accepted = [sentence for sentence in sentences if not length_refusal(sentence)]
        results = list(self._model.predict(accepted, self._search))
        parses = [each for each in results if isinstance(each, Prediction)]
        if parses and all(parse.confidences is None for parse in parses):
            results = self._by_lists(accepted)
        found = map(self._expected, accepted, results)
        return (None if length_refusal(sentence) else next(found) for sentence in sentences)

    def _expected(self, sentence: Sentence, result: Prediction | NoParse) -> float | None:
        if isinstance(result, NoParse):
            return None if result.refused else float(len(sentence.words))
        confidences = result.confidences or {}
        return float(
            sum(1 - confidences.get(part, 0) for part in sorted(self._parts_of(result.tree)))
        )

    def _by_lists(self, sentences: Sequence[Sentence]) -> list[Prediction | NoParse]:
        """The best few trees vote, each by its score, on a scale that makes the usual gap 1."""
        if not isinstance(self._model, KBest):
            raise WorkbenchError(f"the {self._name} model cannot say how sure it is")
        decode = next(iter(self._model.ranking_decoders), "")
        search = self._search._replace(kbest=_LIST_LENGTH, decode=decode)
        results = list(self._model.predict(sentences, search))
        parses = [each for each in results if isinstance(each, Prediction) and each.runners_up]
        gaps = sorted(_score(each) - _score(each.runners_up[0]) for each in parses)
        scale = (gaps[len(gaps) // 2] if gaps else 0) or 1
        return [
            self._voted(each, scale) if isinstance(each, Prediction) else each for each in results
        ]

    def _voted(self, best: Prediction, scale: float) -> Prediction:
        parses = [best, *best.runners_up]
        weights = [math.exp((_score(each) - _score(best)) / scale) for each in parses]
        confidences = dict.fromkeys(self._parts_of(best.tree), 0.0)
        for parse, weight in zip(parses, weights, strict=True):
            for part in self._parts_of(parse.tree) & confidences.keys():
                confidences[part] += weight / sum(weights)
        return best._replace(confidences=confidences)


def _score(parse: Prediction) -> float:
    return (parse.log_probability if parse.score is None else parse.score) or 0.0
