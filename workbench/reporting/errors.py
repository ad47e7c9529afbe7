"""The tables of `workbench errors`, for brackets."""

from itertools import chain

from workbench.reporting.columns import CONFUSION_COLUMNS, SENTENCE_TEXT, counts, share_bar
from workbench.reporting.dependencies import ATTACHMENT_COLUMNS
from workbench.reporting.full_trees import (
    confusions_table,
    detail_tables,
    totals_table,
)
from workbench.reporting.report import Report
from workbench.reporting.scores import scored_sentences
from workbench.reporting.table import Column, Table
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.scoring.dependencies.attachment import by_relation
from workbench.scoring.diagnosis import Records
from workbench.scoring.errors.diagnosis import BracketDiagnosis

_SCORES = [Column("precision", "P", ".1f"), Column("recall", "R", ".1f"), Column("f1", "F1", ".1f")]


def classes_table(diagnosis: BracketDiagnosis) -> Table:
    records = diagnosis.classes()
    columns = [
        Column("class", "error class"),
        *counts("errors", "brackets"),
        Column("share", "%", ".1f"),
    ]
    columns += [share_bar(records), Column("f1_if_fixed", "F1 if fixed", ".1f")]
    return Table("", columns, records).without_rows(lambda record: not record["errors"])


def _sentences(diagnosis: BracketDiagnosis) -> Records:
    return [
        {"sentence": case.number, "missing": case.missing.total(), "extra": case.extra.total()}
        | {"errors": len(case.errors), "text": case.text()}
        for case in diagnosis.worst()
    ]


def errors_report(diagnosis: BracketDiagnosis, scorer: BracketScorer) -> Report:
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
