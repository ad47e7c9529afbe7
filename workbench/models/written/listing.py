"""Counting and listing all the parses of sentences, for `parse --count` and `--all`."""

import sys
from collections.abc import Iterator
from itertools import islice

from workbench.chart.memory import OverBudget
from workbench.models.model import Model, Sentence
from workbench.models.parsing import Parser, Resources
from workbench.models.written.model import Written
from workbench.models.written.parses import Parses
from workbench.problems import WorkbenchError, notice
from workbench.trees.corpus import Place
from workbench.trees.write import one_line

MOST_OF_INFINITE = 1000


class AllParses:
    """Of a treebank grammar, these are the derivations in its own symbols, of the words it saw."""

    def __init__(self, model: Model, resources: Resources) -> None:
        self._model = model if isinstance(model, Written) else Written(model.written())
        self._parser = Parser(self._model, resources)

    def _parses(self, place: Place, sentence: Sentence) -> Parses:
        if sentence.words and (refusal := self._parser.refusal(len(sentence.words))):
            raise WorkbenchError(f"{place}: {refusal}")
        try:
            parses = self._model.compiled.parses(sentence, self._parser.memory)
        except OverBudget as error:
            raise WorkbenchError(f"{place}: {self._parser.over_budget(sentence)}") from error
        if sentence.words and not parses:
            notice(f"{place}: no parse: {self._model.why_no_parse(sentence, self._parser.memory)}")
        return parses

    def count(self, place: Place, sentence: Sentence) -> str:
        parses = self._parses(place, sentence)
        if parses.is_infinite:
            notice(f"{place}: a cycle gives infinitely many parses; `grammar --check` shows it")
            return "infinite"
        sys.set_int_max_str_digits(0)
        return str(parses.count())

    def lines(self, place: Place, sentence: Sentence) -> Iterator[str]:
        """The trees, best first, and then a blank line."""
        parses = self._parses(place, sentence)
        if parses.is_infinite:
            notice(f"{place}: infinitely many parses; these are the best {MOST_OF_INFINITE:,}")
        for tree, _ in islice(parses.trees(), MOST_OF_INFINITE if parses.is_infinite else None):
            yield one_line(tree)
        yield ""
