"""Counting and listing all the parses of sentences, for `parse --count` and `--all`."""

from collections.abc import Iterator
from itertools import islice

from workbench.chart.memory import OverBudget
from workbench.formats.text import Place
from workbench.models.batching import chart_memory, chart_refusal, forest_refusal
from workbench.models.grammar.shared.cfg import Cfg
from workbench.models.grammar.written.model import CfgModel
from workbench.models.grammar.written.parses import Parses
from workbench.models.interface import Prediction, Search
from workbench.models.prediction import length_refusal
from workbench.problems import WorkbenchError, notice
from workbench.trees.sentence import Sentence

MOST_OF_INFINITE = 1000


class AllParses:
    """A treebank grammar's parses are its derivations in its own symbols, of words it saw."""

    def __init__(self, grammar: Cfg, search: Search) -> None:
        self._model = CfgModel(grammar)
        self.is_weighted = grammar.is_probabilistic
        self._search = search
        self._memory = chart_memory(search)

    def _parses(self, place: Place, sentence: Sentence) -> Parses:
        if sentence.words:
            refusal = length_refusal(sentence) or chart_refusal(self._model, sentence, self._search)
            if refusal:
                raise WorkbenchError(f"{place}: {refusal.reason}")
        try:
            parses = self._model.compiled.parses(sentence, self._memory)
        except OverBudget as error:
            reason = forest_refusal(sentence, self._search).reason
            raise WorkbenchError(f"{place}: {reason}") from error
        if sentence.words and not parses:
            notice(f"{place}: no parse: {self._model.why_no_parse(sentence, self._memory)}")
        return parses

    def count(self, place: Place, sentence: Sentence) -> int | float:
        parses = self._parses(place, sentence)
        if parses.is_infinite:
            notice(f"{place}: a cycle gives infinitely many parses; `grammar --check` shows it")
        return parses.count()

    def all(self, place: Place, sentence: Sentence) -> Iterator[Prediction]:
        """The best first."""
        parses = self._parses(place, sentence)
        if parses.is_infinite:
            notice(f"{place}: infinitely many parses; these are the best {MOST_OF_INFINITE:,}")
        for tree, weight in islice(
            parses.trees(), MOST_OF_INFINITE if parses.is_infinite else None
        ):
            yield Prediction(tree, weight if self.is_weighted else None)
