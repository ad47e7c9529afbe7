"""The tables that set several systems side by side."""

from collections.abc import Mapping, Sequence

from workbench.problems import listed, notice
from workbench.reporting.columns import CHOICES, SENTENCE_TEXT, column_names, counts
from workbench.reporting.full_trees import (
    details_by_system,
)
from workbench.reporting.report import Report
from workbench.reporting.scores import (
    WORDS_A_SECOND,
    delta_header,
    method_note,
    statistics_columns,
)
from workbench.reporting.slices import slice_tables
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.views import view_of
from workbench.scoring.diagnosis import Records
from workbench.scoring.metrics import Metric
from workbench.tasks.comparison import Comparison


def _chosen_columns(results: Sequence[Record], main: Metric, names: Sequence[str]) -> list[Column]:
    of_main = statistics_columns(main, "", results[0], len(results) > 2)
    columns = CHOICES | (of_main if results[1:] else {"ci": of_main["ci"]})
    if "words_per_second" in results[0]:
        columns["speed"] = WORDS_A_SECOND
    for interval, of, header in (
        ("ci", main.key, main.name),
        ("difference_ci", "difference", delta_header(main)),
    ):
        is_apart = interval in names and names[names.index(interval) - 1] != of
        if is_apart and interval in columns:  # it would seem another column's
            columns[interval] = columns[interval]._replace(header=f"{header} 95% CI")
    known = [name for name in names if name in columns and columns[name].key in results[0]]
    if lacking := [name for name in names if name not in known]:
        notice(f"--columns: these rows have no figures for {listed(lacking)}")
    return [columns[name] for name in known]


def comparison_tables(
    comparison: Comparison,
    title: str,
    first_header: str = "system",
    notes: Sequence[str] = (),
    chosen_columns: str = "",
) -> dict[str, Table]:
    results = comparison.results
    main = comparison.metrics[0]
    name = Column("name", first_header)
    method = method_note(comparison, len(results) - 1)
    view = view_of(comparison.task.structure)
    columns = view.columns(comparison)
    if chosen_columns:
        columns = _chosen_columns(results, main, column_names(chosen_columns))
    table = Table(
        title,
        [name, *(column for column in columns if column.key in results[0])],
        results,
        [*notes, method, *_merge_notes(comparison), f"Signature: {comparison.signature}"],
        (comparison.best, main.key),
    )
    return {"results": table} | view.side_tables(comparison, name) | slice_tables(comparison)


def _merge_notes(comparison: Comparison) -> list[str]:
    baseline, *others = comparison.systems
    names = [each.name for each in others if each.score.merges != baseline.score.merges]
    if not names:
        return []
    return [
        f"Merges: {listed(names)} and the first row differ in the labels that they merge. Each F1 "
        "is over its row's own labels, so compare them by ΔF1 and p, which score both rows with "
        "the merges of both."
    ]


def compare_report(comparison: Comparison, scores: Mapping[str, Table]) -> Report:
    """`scores` has the tables that come first."""
    baseline, *others = (system.name for system in comparison.systems)
    changes = comparison.changes()
    outcome = [*counts("fixed", "broken"), Column("net", "net", "+,")]

    totals = counts("before", "after")

    def table(title: str, columns: list[Column], each: list[Records], *notes: str) -> Table:
        records = [
            {"system": name, **row} for name, rows in zip(others, each, strict=True) for row in rows
        ]
        return Table(f"{title}, against {baseline}", columns, records, notes, group="system")

    things = comparison.task.structure.parts
    label = comparison.task.structure.label
    tables = {
        **scores,
        "classes": table(
            f"{things} by class",
            [Column("class", "class"), *outcome, Column("reclassed", "reclassed", "+,"), *totals],
            [c.by("class") for c in changes],
            f"before - net + reclassed = after. Reclassed {things} are wrong in both, but in "
            "another class.",
        ),
        "labels": table(
            f"{things} by {label}",
            [Column("label", label), *outcome, *totals],
            [c.by("label") for c in changes],
        ),
        "sentences": table(
            "sentences that differ most",
            [Column("sentence", "no.", "d"), *outcome, SENTENCE_TEXT],
            [c.sentences for c in changes],
        ),
    }
    tables |= details_by_system([(each.name, each.score.full) for each in comparison.systems])
    first_screen = dict.fromkeys(scores, 0) | dict.fromkeys(
        ["classes", "labels", "sentences"] if others else [], 5
    )
    return Report(tables, first_screen, comparison.to_json())
