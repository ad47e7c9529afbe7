"""The job of `reestimate`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from workbench.api.grammar import grammar_alone, plain_rules
from workbench.api.options import ReestimateOptions
from workbench.corpora.sentences import Entry
from workbench.learning.context import Progress, unwatched
from workbench.models.capabilities import IsContextFree, TakesWeights, find_capable
from workbench.models.grammar.shared.cfg import Cfg
from workbench.models.grammar.written.model import as_model
from workbench.models.interface import Search
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError, WorkbenchError, counted, notice
from workbench.reporting.table import Column, Record, Table

if TYPE_CHECKING:
    from workbench.models.grammar.written.reestimation import Expected

_FAILURES_NAMED = 5
_COLUMNS = [
    Column("round", "round", "d"),
    Column("log_likelihood", "log likelihood", ",.4f"),
    Column("bits_per_word", "bits a word", ".4f"),
    Column("unparsed", "without a parse", ","),
]


class Reestimated(NamedTuple):
    trained: TrainedModel
    rounds: Table  # round 0 is the start, and the last is the grammar that is given back


def reestimated(
    trained: TrainedModel,
    bursts: Iterable[list[Entry]],
    options: ReestimateOptions,
    progress: Progress = unwatched,
) -> Reestimated:
    from workbench.models.grammar.written.reestimation import rounds  # it loads numba

    trained.require(IsContextFree)
    trained = grammar_alone(trained)
    learned = find_capable(trained.model, TakesWeights)
    helpers = learned.intermediate_symbols() if learned else set()
    grammar = _starting_grammar(trained, options)
    has_empty = grammar.start in grammar.nullable  # only then is a blank line a sentence
    entries = [entry for entry in chain.from_iterable(bursts) if entry.sentence.words or has_empty]
    if not entries:
        raise WorkbenchError("there is no sentence to learn from")
    search = Search(jobs=options.jobs, memory=options.memory)
    records: list[Record] = []
    gain = math.inf
    for number, expected in enumerate(
        rounds(grammar, [e.sentence for e in entries], search, helpers)
    ):
        records.append(_record(number, expected, entries))
        if number:
            gain = records[-2]["bits_per_word"] - records[-1]["bits_per_word"]
        else:
            _report_failures(expected, entries)
        bits = records[-1]["bits_per_word"]
        progress(f"round {number}: {bits:.4f} bits a word", number / max(options.rounds, 1))
        if number == options.rounds or (options.tolerance and gain < options.tolerance):
            break
    notes = [
        f"The likelihood is that of {counted(len(entries) - len(expected.failures), 'sentence')}."
    ]
    if number and options.tolerance and gain >= options.tolerance:
        notes.append("It was still rising; --rounds allows more rounds.")
    return Reestimated(_as_model(trained, expected), Table("", _COLUMNS, records, notes))


def _as_model(trained: TrainedModel, expected: "Expected") -> TrainedModel:
    """A treebank grammar stays one, with its annotations and its tokenizer."""
    learned = find_capable(trained.model, TakesWeights)
    if learned is None:
        return as_model(expected.grammar)
    model, variant = learned.with_weights(expected.grammar, expected.uses())
    return replace(trained, model=model, variant=variant)


def _starting_grammar(trained: TrainedModel, options: ReestimateOptions) -> Cfg:
    from workbench.models.grammar.written.reestimation import with_even_weights, with_random_weights

    if options.seed is not None and options.start not in ("", "random"):
        raise UsageError("--seed is for --start random")
    grammar = plain_rules(trained).normalized()
    if options.start == "random" or options.seed is not None:
        return with_random_weights(grammar, options.seed or 0)
    return with_even_weights(grammar) if options.start == "even" else grammar


def _record(number: int, expected: "Expected", entries: Sequence[Entry]) -> Record:
    parsed = [entry for index, entry in enumerate(entries) if index not in expected.failures]
    words = sum(len(entry.sentence.words) for entry in parsed)
    return {
        "round": number,
        "log_likelihood": expected.log_likelihood,
        "bits_per_word": abs(expected.log_likelihood) / math.log(2) / max(words, 1),
        "sentences": len(entries),
        "unparsed": len(expected.failures),
    }


def _report_failures(expected: "Expected", entries: Sequence[Entry]) -> None:
    for index, failure in list(expected.failures.items())[:_FAILURES_NAMED]:
        notice(f"{entries[index].place}: no parse: {failure.reason}")
    if len(expected.failures) == len(entries):
        raise WorkbenchError("no sentence has a parse, so there is nothing to learn from")
    if expected.failures:
        notice(f"left out, for want of a parse: {len(expected.failures):,} of {len(entries):,}")
