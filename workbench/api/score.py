"""The jobs of `eval`, `compare` and `errors`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

from workbench.api.options import (
    EXAMPLES,
    CompareOptions,
    ErrorsOptions,
    EvalOptions,
    ReportOptions,
)
from workbench.api.sources import Trees, corpus_of, parses_of, refuse_row, run_at
from workbench.corpora.corpus import Corpus
from workbench.corpora.paths import short_names
from workbench.corpora.run_files import PLOTS, SLICES_FILE, gold_name, read_results
from workbench.experiments.finished_run import FinishedRun, RunRow
from workbench.locks import locked
from workbench.outputs import OutputFile, OutputFolder
from workbench.problems import UsageError, silenced
from workbench.reporting.columns import column_names
from workbench.reporting.comparisons import compare_report, comparison_tables
from workbench.reporting.exports import exports
from workbench.reporting.full_trees import detail_tables
from workbench.reporting.report import SLICES, Report
from workbench.reporting.scores import figures_table, scored_sentences, shareable
from workbench.reporting.slices import classes_by_slice, slice_tables
from workbench.reporting.table import Table, parts_of
from workbench.reporting.templates import REPORT_FILE
from workbench.reporting.views import ChosenCases, view_of
from workbench.scoring.brackets import by_characters
from workbench.scoring.brackets.conventions import run_behind, scorer_for, scoring_heads
from workbench.scoring.dependencies import official
from workbench.scoring.dependencies.universal import UniversalScorer
from workbench.scoring.errors.classes import class_named
from workbench.scoring.metrics import Metric, joint
from workbench.scoring.options import ScoreOptions
from workbench.scoring.scorer import Scorer
from workbench.scoring.significance import intervals
from workbench.tasks.comparison import (
    Comparison,
    System,
    row_names,
)
from workbench.tasks.registry import task_of
from workbench.tasks.task import Task


class EvalResult(NamedTuple):
    summary: dict[str, Any]
    tables: list[Table]
    rows: Any  # a frame of counts, one for each sentence


def scores(gold: Trees, test: Trees, options: EvalOptions) -> EvalResult:
    corpus = corpus_of(gold, "gold", options)
    if options.with_punctuation:
        options = replace(options, punctuation="")
    parses = parses_of(corpus, test, "test", options)
    task = task_of(corpus.structure, parses.structure)
    if options.characters:
        return _by_characters(corpus, parses, options)
    scorer = task.scorer_of_files(corpus, [parses], options)
    score = scorer.score_corpus(parses, counts_only=True)
    details = detail_tables(score.full)
    summary = score.summary | {name: list(table.records) for name, table in details.items()}
    tables = view_of(task.structure).score_tables(score, scorer)
    if isinstance(scorer, UniversalScorer):
        title = f"CoNLL 2018 figures on {scored_sentences(scorer)}"
        tables = [_with_intervals(summary, score.rows, official.METRICS, title, options)]
    tables += details.values()
    if options.by:
        system = System(_named([test])[0][0], score)
        comparison = _with_statistics(task, scorer, [system], [parses], options)
        summary[SLICES] = comparison.slice_results
        tables += parts_of(slice_tables(comparison).values())
    return EvalResult(summary, tables, score.rows)


def _by_characters(gold: Corpus, parses: Corpus, options: EvalOptions) -> EvalResult:
    for corpus in (gold, parses):
        corpus.require_brackets(
            "--characters scores those, and --ud aligns the words of CoNLL files"
        )
    scorer = scorer_for(gold, [parses], options)
    if options.by or options.functions or options.empty or options.dependencies:
        raise UsageError(
            "--characters cannot be used with --by, --functions, --empty or --dependencies"
        )
    summary, rows = by_characters.score_by_characters(scorer, parses)
    title = f"Parseval by characters on {scored_sentences(scorer)}"
    table = _with_intervals(summary, rows, by_characters.METRICS, title, options)
    return EvalResult(summary, [table], rows)


def _with_intervals(
    summary: dict[str, Any], rows: Any, metrics: Sequence[Metric], title: str, options: EvalOptions
) -> Table:
    """The summary gets each figure's interval."""
    seed = options.seed or 0
    ((lows, highs),) = intervals(joint(metrics), [rows], seed)
    for metric, low, high in zip(metrics, lows, highs, strict=True):
        summary |= {f"{metric.key}_low": low, f"{metric.key}_high": high}
    return figures_table(title, metrics, summary, seed)


def _with_statistics(
    task: Task,
    scorer: Scorer,
    systems: Sequence[System],
    outputs: Sequence[Corpus],
    options: ScoreOptions,
) -> Comparison:
    run = run_behind(scorer.corpus, outputs)
    seed = (run.seed if run else 0) if options.seed is None else options.seed
    if not options.by:
        return Comparison(task, scorer, systems, seed)
    with silenced():  # the scorer has given these notices, if they matter
        heads = scoring_heads(scorer.corpus, run, options)
    return Comparison(task, scorer, systems, seed, scorer.slices(options.by, heads))


def _compared(
    gold: Trees,
    tests: Sequence[tuple[str, Trees]],
    options: ReportOptions,
    details: Sequence[Mapping[str, Any]] = (),
) -> Comparison:
    """`details` has what else is known of each test."""
    corpus = corpus_of(gold, "gold", options)
    outputs = [parses_of(corpus, test, name, options) for name, test in tests]
    task = task_of(*(each.structure for each in (corpus, *outputs)))
    scorer = task.scorer_of_files(corpus, outputs, options)
    systems = [
        System(name, scorer.score_corpus(output), {"path": _path_of(test), **known})
        for (name, test), output, known in zip(tests, outputs, details or repeat({}), strict=False)
    ]
    return _with_statistics(task, scorer, systems, outputs, options)


def _path_of(trees: Trees) -> str | None:
    return os.fspath(trees) if isinstance(trees, str | os.PathLike) else None


def _score_tables(comparison: Comparison, columns: str = "") -> dict[str, Table]:
    gold = comparison.scorer.corpus
    name = gold.run.part if gold.run and gold.run.is_as_written else gold.name
    title = f"{shareable(name)}: {scored_sentences(comparison.scorer)}"
    return comparison_tables(comparison, title, chosen_columns=columns)


def _write_report(
    comparison: Comparison, tables: Mapping[str, Table], options: ReportOptions
) -> None:
    from workbench.reporting.html import Page  # matplotlib is slow to import

    file = OutputFile(Path(options.html), REPORT_FILE, options.force)
    file.check()
    file.write(Page(comparison, tables).html())


def _compared_rows(run: FinishedRun, rows: Sequence[RunRow], options: ReportOptions) -> Comparison:
    if (options.functions or options.empty) and not (run.has_functions or run.has_empty):
        raise UsageError(
            f"{run.folder} has only cleaned trees; give --functions or --empty to ablate"
        )
    options = replace(
        options,
        dependencies=options.dependencies or run.has_dependencies,
        functions=options.functions or run.has_functions,
        empty=options.empty or run.has_empty,
    )
    tests = [(row.name, row.parses) for row in rows]
    return _compared(run.gold, tests, options, [row.details for row in rows])


def _named(tests: Sequence[Trees]) -> list[tuple[str, Trees]]:
    paths = [_path_of(test) or f"system {number}" for number, test in enumerate(tests, 1)]
    return list(zip(short_names(paths), tests, strict=True))


def comparison_of(
    gold: Trees, tests: Sequence[Trees] | Mapping[str, Trees], options: CompareOptions
) -> Report:
    """Without tests, `gold` is a run folder."""
    column_names(options.columns)
    if options.out and read_results(Path(options.out)):
        raise UsageError(f"{options.out} is a run's folder, with tables of its own; name another")
    comparison = _of_files(gold, tests, options) if tests else _of_run(run_at(gold), options)
    tables = _score_tables(comparison, options.columns)
    if options.html:
        _write_report(comparison, tables, options)
    if options.out:
        with locked(Path(options.out)):
            folder = OutputFolder(Path(options.out), "part of a comparison", options.force)
            folder.write(exports(comparison, tables), [*PLOTS, SLICES_FILE])
    return compare_report(comparison, tables)


def _of_run(run: FinishedRun, options: CompareOptions) -> Comparison:
    rows = [run.row(wanted) for wanted in options.row] or run.rows
    names = row_names([row.name for row in rows], options.names)
    rows = [row._replace(name=name) for row, name in zip(rows, names, strict=True)]
    return _compared_rows(run, rows, options)


def _of_files(
    gold: Trees, tests: Sequence[Trees] | Mapping[str, Trees], options: CompareOptions
) -> Comparison:
    refuse_row(options.row)
    if isinstance(gold, str | os.PathLike) and (results := read_results(Path(gold))):
        raise UsageError(
            "a run folder must be the only path; to compare its parses with others, name "
            f"{Path(gold, gold_name(results))} and then the files of parses"
        )
    named = list(tests.items()) if isinstance(tests, Mapping) else _named(tests)
    names = row_names([name for name, _ in named], options.names)
    return _compared(gold, [(n, test) for n, (_, test) in zip(names, named, strict=True)], options)


def errors_of(gold: Trees, test: Trees | None, options: ErrorsOptions) -> Report | ChosenCases:
    """The report; or the sentences, if the options choose some. Without a test, `gold` is a run."""
    chooses = options.examples or options.error_class or options.label or options.sentence
    if chooses and options.by:
        raise UsageError("--by counts the errors of each slice, and shows no examples")
    if test is None:
        run = run_at(gold)
        comparison = _compared_rows(run, [run.row(options.row)], options)
    else:
        refuse_row(options.row)
        comparison = _compared(gold, _named([test]), options)
    if options.html:
        _write_report(comparison, _score_tables(comparison), options)
    diagnosis = comparison.diagnoses[0]
    error_class = None
    if options.error_class:
        error_class = class_named(
            options.error_class, [row["class"] for row in diagnosis.classes()]
        )
    view = view_of(comparison.task.structure)
    if options.sentence:
        positions = map(comparison.scorer.position, options.sentence)
        return ChosenCases(view, [diagnosis.cases[position] for position in positions])
    label = options.label and diagnosis.checked_label(options.label)
    if options.examples or error_class or label:
        worst = diagnosis.worst(error_class, label or None)
        return ChosenCases(view, worst[: options.examples or EXAMPLES])
    report = view.errors_report(diagnosis, comparison.scorer)
    if not options.by:
        return report
    classes = classes_by_slice(diagnosis, comparison.slices, comparison.task.structure.parts)
    return report.with_tables(slice_tables(comparison)).with_tables({"slice_classes": classes}, 3)
