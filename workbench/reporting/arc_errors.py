"""The tables and examples of `workbench errors`, for dependencies."""

from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from workbench.problems import counted
from workbench.reporting.columns import CONFUSION_COLUMNS, SENTENCE_TEXT, counts, share_bar
from workbench.reporting.dependencies import ATTACHMENT_COLUMNS, arcs_as_text
from workbench.reporting.report import Report
from workbench.reporting.scores import scored_sentences, tag_columns
from workbench.reporting.table import Column, Table
from workbench.reporting.terminal import console
from workbench.scoring.dependencies.diagnosis import ArcCase, ArcDiagnosis, ArcError
from workbench.scoring.scorer import Scorer
from workbench.trees.dependencies import Token

ARC_LEGEND = "Marks: × is a word with a wrong head or relation."

_SCORES = [*ATTACHMENT_COLUMNS[:2], Column("precision", "P", ".1f")]
_OF_SORTS = "UAS and LAS are of the gold arcs of each sort, and P is LAS of the parsed ones."


def arc_errors_report(diagnosis: ArcDiagnosis, scorer: Scorer) -> Report:
    summary = diagnosis.score.summary | {"errors": len(diagnosis.errors)}
    classes = diagnosis.classes()
    sizes = [Column("gold", "gold", ","), Column("test", "parsed", ",")]
    sentences = [
        {"sentence": case.number, "errors": len(case.errors), "text": case.text()}
        for case in diagnosis.worst()
    ]
    tables = {
        "summary": Table(
            f"Errors in {scored_sentences(scorer)}",
            [
                *ATTACHMENT_COLUMNS,
                *tag_columns(summary),
                Column("exact", "exact", ".1f"),
                *counts("errors", "failed"),
            ],
            [summary],
        ),
        "classes": Table(
            "",
            [
                Column("class", "error class"),
                *counts("errors"),
                Column("share", "%", ".1f"),
                share_bar(classes),
            ],
            classes,
        ).without_rows(lambda record: not record["errors"]),
        "relations": Table(
            "",
            [Column("relation", "relation"), *counts("gold", "errors", "wrong_heads"), *_SCORES],
            diagnosis.relations(),
        ),
        "lengths": Table(
            "By the arc's length",
            [Column("length", "words apart"), *sizes, *_SCORES],
            diagnosis.lengths(),
        ),
        "projectivity": Table(
            "By projectivity",
            [Column("arcs", "arcs"), *sizes, *_SCORES],
            diagnosis.projectivity(),
            [_OF_SORTS],
        ),
        "relation_confusions": Table(
            "Relations confused", CONFUSION_COLUMNS, diagnosis.relation_confusions()
        ),
        "tag_confusions": Table("Tags confused", CONFUSION_COLUMNS, diagnosis.tag_confusions()),
        "sentences": Table(
            "Sentences, the worst first",
            [Column("sentence", "no.", "d"), *counts("errors"), SENTENCE_TEXT],
            sentences,
        ),
    }
    first_screen = {"summary": 0, "classes": 0, "relations": 8, "lengths": 0, "projectivity": 0}
    hint = "Examples with --examples N, --class NAME, --label RELATION or --sentence N."
    return Report(tables, first_screen, summary, hint)


def _attachment(token: Token | None, case: ArcCase) -> str:
    if token is None:
        return "nothing"
    if not 0 < token.head <= len(case.gold):
        return f"{token.relation} of {'the root' if token.head == 0 else 'no word'}"
    return f"{token.relation} of '{case.gold[token.head - 1].word}' ({token.head})"


def describe_error(error: ArcError, case: ArcCase) -> str:
    return (
        f"make '{error.gold.word}' ({error.number}) {_attachment(error.gold, case)}, "
        f"not {_attachment(error.test, case)}"
    )


def arc_error_records(case: ArcCase) -> list[dict[str, Any]]:
    return [
        {"class": error.kind, "word": error.number, "edit": describe_error(error, case)}
        for error in case.errors
    ]


def arc_case_record(case: ArcCase) -> dict[str, Any]:
    def arcs(tokens: Sequence[Token]) -> list[dict[str, Any]]:
        return [
            {"word": each.word, "head": each.head, "relation": each.relation} for each in tokens
        ]

    return {
        "sentence": case.number,
        "text": case.text(),
        "gold": arcs(case.gold),
        "test": arcs(case.test),
        "errors": arc_error_records(case),
    }


def arc_example(case: ArcCase, as_trees: bool, with_edits: bool) -> list[Text | Table]:
    """The two trees stand side by side, if the screen is wide enough."""
    wrong = {error.number for error in case.errors}

    def drawn(name: str, tokens: Sequence[Token]) -> list[str]:
        lines = arcs_as_text(tokens).split("\n") if tokens else ["(no tree)"]
        return [name, *(f"{'×' if n in wrong else ' '} {line}" for n, line in enumerate(lines, 1))]

    gold = drawn("gold", case.gold)
    parse = drawn("parse", case.test)
    width = max(map(cell_len, gold)) + 3
    if len(gold) == len(parse) and width + max(map(cell_len, parse)) <= console().width:
        lines = [
            set_cell_size(left, width) + right for left, right in zip(gold, parse, strict=True)
        ]
    else:
        lines = [*gold, *parse]
    heading = Text(f"Sentence {case.number}: {counted(len(wrong), 'wrong arc')}", "bold")
    marked = [Text(line, "bold red" if line.startswith("×") else "") for line in lines]
    edits = Table(
        "", [Column("class", "error"), Column("edit", "mended by")], arc_error_records(case)
    )
    return [
        Text("\n", no_wrap=True).join([heading, *marked]),
        *([edits] if wrong and with_edits else []),
    ]
