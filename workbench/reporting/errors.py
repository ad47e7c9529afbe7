"""The tables of `workbench errors` and `workbench compare`."""

from collections.abc import Mapping, Sequence
from itertools import chain

from workbench.reporting.dependencies import ATTACHMENT_COLUMNS
from workbench.reporting.full_trees import (
    confusions_table,
    detail_tables,
    details_by_system,
    totals_table,
)
from workbench.reporting.report import Report
from workbench.reporting.scores import scored_sentences
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.brackets.parseval import Scorer
from workbench.scoring.comparison import ArcComparison, BracketComparison, Comparison
from workbench.scoring.dependencies.attachment import by_relation
from workbench.scoring.errors.diagnosis import Diagnosis, Records

_SCORES = [Column("precision", "P", ".1f"), Column("recall", "R", ".1f"), Column("f1", "F1", ".1f")]
SENTENCE_TEXT = Column("text", "text", most=44)
CONFUSION_COLUMNS = [
    Column("gold", "gold"),
    Column("test", "parsed as"),
    Column("count", "count", ","),
    Column("example", "for example", most=44),
]


def counts(*keys: str) -> list[Column]:
    return [Column(key, key.replace("_", " "), ",") for key in keys]


def share_bar(records: Sequence[Record]) -> Column:
    """The shares as bars, the longest 14 columns."""
    greatest = max((record["share"] for record in records), default=0) or 1

    def bar(record: Record) -> str:
        eighths: int = round(14 * 8 * record["share"] / greatest)
        return ("█" * (eighths // 8) + " ▏▎▍▌▋▊▉"[eighths % 8]).rstrip()

    return Column("bar", "", bar, is_left=True)


def classes_table(diagnosis: Diagnosis) -> Table:
    records = diagnosis.classes()
    columns = [
        Column("class", "error class"),
        *counts("errors", "brackets"),
        Column("share", "%", ".1f"),
    ]
    columns += [share_bar(records), Column("f1_if_fixed", "F1 if fixed", ".1f")]
    return Table("", columns, records)


def _sentences(diagnosis: Diagnosis) -> Records:
    return [
        {"sentence": case.number, "missing": case.missing.total(), "extra": case.extra.total()}
        | {"errors": len(case.errors), "text": case.text()}
        for case in diagnosis.worst()
    ]


def errors_report(diagnosis: Diagnosis, scorer: Scorer) -> Report:
    summary = diagnosis.score.summary
    wrong = {
        name: summary[f"{side}_brackets"] - summary["matched_brackets"]
        for name, side in (("missing", "gold"), ("extra", "test"))
    }
    rule = [
        Column("rule", "rule"),
        *counts("count"),
        Column("uses", "of uses", ","),
        Column("share", "%", ".0f"),
    ]
    exact = Column("exact", "exact", ".1f")
    tables = {
        "summary": Table(
            f"Errors in {scored_sentences(scorer)}",
            [
                *_SCORES,
                exact,
                Column("tagging", "tags", ".1f"),
                *counts("missing", "extra", "failed"),
            ],
            [summary | wrong],
        ),
        "classes": classes_table(diagnosis),
        "labels": Table(
            "",
            [Column("label", "label"), *counts("gold", "missing", "extra"), *_SCORES],
            diagnosis.labels(),
        ),
        "lengths": Table(
            "By length",
            [Column("length", "tokens"), *counts("sentences"), *_SCORES, exact],
            diagnosis.lengths(),
        ),
        "label_confusions": Table(
            "Labels confused", CONFUSION_COLUMNS, diagnosis.label_confusions()
        ),
        "tag_confusions": Table("Tags confused", CONFUSION_COLUMNS, diagnosis.tag_confusions()),
        "missed_rules": Table("Rules missed", rule, diagnosis.rules[0]),
        "invented_rules": Table("Rules invented", rule, diagnosis.rules[1]),
        "sentences": Table(
            "Sentences, the worst first",
            [Column("sentence", "no.", "d"), *counts("missing", "extra", "errors"), SENTENCE_TEXT],
            _sentences(diagnosis),
        ),
    }
    hint = "Examples with --examples N, --class NAME, --label LABEL or --sentence N."
    first_screen = {"summary": 0, "classes": 0, "labels": 5}
    if (attachments := diagnosis.score.attachments) is not None:
        columns = [Column("relation", "parent:head:modifier"), *counts("gold", "wrong_heads")]
        columns += [*ATTACHMENT_COLUMNS[:2], Column("precision", "P", ".1f")]
        title = f"Dependencies: UAS {summary['uas']:.1f}, LAS {summary['las']:.1f}"
        tables["dependencies"] = Table(title, columns, by_relation([*chain(*attachments)]))
        first_screen["dependencies"] = 8
    if full := diagnosis.score.full:
        details = detail_tables(full)
        tables |= {"full_trees": totals_table(full), **details}
        first_screen |= {"full_trees": 0, **dict.fromkeys(details, 5)}
        if full.wanted.functions:
            tables["function_confusions"] = confusions_table(full)
    return Report(tables, first_screen, summary | wrong, hint)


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

    has_arcs = isinstance(comparison, ArcComparison)
    things, label = ("arcs", "relation") if has_arcs else ("brackets", "label")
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
    if isinstance(comparison, BracketComparison):
        tables |= details_by_system([(each.name, each.score.full) for each in comparison.systems])
    first_screen = dict.fromkeys(scores, 0) | dict.fromkeys(
        ["classes", "labels", "sentences"] if others else [], 5
    )
    return Report(tables, first_screen, comparison.to_json())
