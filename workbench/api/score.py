"""The jobs of `eval`, `compare` and `errors`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from workbench.api.options import (
    EXAMPLES,
    CompareOptions,
    ErrorsOptions,
    EvalOptions,
    ReportOptions,
)
from workbench.api.sources import Trees, conll_path, corpus_of, refuse_row, run_at
from workbench.corpora.dependency_corpus import read_conll
from workbench.corpora.run_files import GOLD, read_results
from workbench.corpora.unmatched import report_absent
from workbench.experiments.finished_run import FinishedRun, RunRow
from workbench.outputs import OutputFile
from workbench.problems import UsageError
from workbench.reporting.dependencies import attachment_table
from workbench.reporting.errors import compare_report, errors_report
from workbench.reporting.report import Report
from workbench.reporting.scores import score_tables
from workbench.reporting.table import Table
from workbench.scoring.brackets.conventions import run_behind, scorer_for
from workbench.scoring.brackets.parseval import Score
from workbench.scoring.comparison import Comparison, System
from workbench.scoring.dependencies.attachment import score_conll
from workbench.scoring.errors.classes import class_named
from workbench.scoring.errors.diagnosis import Case


class Scores(NamedTuple):
    summary: dict[str, Any]
    tables: list[Table]
    score: Score | None = None  # CoNLL files have none


def scores(gold: Trees, test: Trees, options: EvalOptions) -> Scores:
    if path := conll_path(gold, options):
        if not isinstance(test, str | os.PathLike):
            raise UsageError("CoNLL files are scored against CoNLL files")
        corpora = read_conll(path, options.encoding), read_conll(os.fspath(test), options.encoding)
        tags = options.punctuation_tags
        summary = score_conll(*corpora, options.with_punctuation, tags, options.max_length)
        return Scores(summary, [attachment_table(summary)])
    if options.with_punctuation:
        raise UsageError("--with-punctuation is for CoNLL files; for trees, pass --punctuation ''")
    corpus = corpus_of(gold, "gold", options)
    parses = corpus_of(test, "test", options, allow_empty=True)
    scorer = scorer_for(corpus, [parses], options)
    score = scorer.score_corpus(parses, counts_only=True)
    return Scores(score.summary, score_tables(score, scorer), score)


def _compared(
    gold: Trees, tests: Sequence[tuple[str, Trees]], options: ReportOptions
) -> Comparison:
    corpus = corpus_of(gold, "gold", options)
    outputs = [corpus_of(test, name, options, allow_empty=True) for name, test in tests]
    scorer = scorer_for(corpus, outputs, options)
    systems = []
    for (name, test), output in zip(tests, outputs, strict=True):
        path = os.fspath(test) if isinstance(test, str | os.PathLike) else None
        systems.append(System(name, scorer.score_corpus(output), {"path": path}))
    run = run_behind(corpus, outputs)
    run_seed = run.seed if run else 0
    comparison = Comparison(scorer, systems, run_seed if options.seed is None else options.seed)
    if options.html:
        _write_report(comparison, options)
    return comparison


def _write_report(comparison: Comparison, options: ReportOptions) -> None:
    from workbench.reporting.html import (  # matplotlib is slow to import
        REPORT_FILE,
        comparison_page,
    )

    file = OutputFile(Path(options.html), REPORT_FILE, options.force)
    file.check()
    file.write(comparison_page(comparison))


def _compared_rows(run: FinishedRun, rows: Sequence[RunRow], options: ReportOptions) -> Comparison:
    options = replace(options, dependencies=options.dependencies or run.has_dependencies)
    return _compared(run.gold, [(row.name, row.parses) for row in rows], options)


def _named(tests: Sequence[Trees]) -> list[tuple[str, Trees]]:
    """A path is named by as few of its last parts as tell it from the others."""
    names = [
        os.fspath(test) if isinstance(test, str | os.PathLike) else f"system {number}"
        for number, test in enumerate(tests, 1)
    ]
    parts = [PurePath(name).parts for name in names]
    for kept in range(1, max(map(len, parts))):
        if len({each[-kept:] for each in parts}) == len(set(parts)):
            names = [str(PurePath(*each[-kept:])) for each in parts]
            break
    return list(zip(names, tests, strict=True))


def comparison_of(
    gold: Trees, tests: Sequence[Trees] | Mapping[str, Trees], options: CompareOptions
) -> Report:
    """Without tests, `gold` is a run folder."""
    if not tests:
        run = run_at(gold)
        rows = [run.row(wanted) for wanted in options.row] or run.rows
        return compare_report(_compared_rows(run, rows, options))
    refuse_row(options.row)
    if isinstance(gold, str | os.PathLike) and read_results(Path(gold)):
        raise UsageError(
            f"a run is compared alone; to set other parses beside its own, name {Path(gold, GOLD)} "
            "and then the files of parses"
        )
    named = list(tests.items()) if isinstance(tests, Mapping) else _named(tests)
    return compare_report(_compared(gold, named, options))


def errors_of(gold: Trees, test: Trees | None, options: ErrorsOptions) -> Report | list[Case]:
    """The report; or the sentences, if the options choose some. Without a test, `gold` is a run."""
    if test is None:
        run = run_at(gold)
        comparison = _compared_rows(run, [run.row(options.row)], options)
    else:
        refuse_row(options.row)
        comparison = _compared(gold, _named([test]), options)
    (diagnosis,) = comparison.diagnoses
    error_class = None
    if options.error_class:
        error_class = class_named(
            options.error_class, [row["class"] for row in diagnosis.classes()]
        )
    if options.sentence:
        return [diagnosis.cases[comparison.scorer.position(number)] for number in options.sentence]
    if options.label:
        labels = [record["label"] for record in diagnosis.labels()]
        report_absent("--label", [options.label], labels, "bracket")
    if options.examples or error_class or options.label:
        return diagnosis.worst(error_class, options.label or None)[: options.examples or EXAMPLES]
    return errors_report(diagnosis, comparison.scorer)
