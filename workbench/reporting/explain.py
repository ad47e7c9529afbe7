"""The tables of `workbench explain`."""

from collections.abc import Sequence

from workbench.experiments import explanation as explaining
from workbench.experiments.explanation import Explanation
from workbench.reporting.errors import SENTENCE_TEXT, counts
from workbench.reporting.report import Report
from workbench.reporting.table import Column, Record, Table


def _or_infinite(key: str, header: str, infinity: str) -> Column:
    def shown(record: Record) -> str:
        return infinity if record[key] is None else f"{record[key]:+z.2f}"

    return Column(key, header, shown)


_RULE = [Column("rule", "rule"), *counts("count"), _or_infinite("log_probability", "log P", "-inf")]


def sentence_report(explanation: Explanation) -> Report:
    summary = explanation.summary()
    gold = explanation.gold_log_probability
    chosen = explanation.chosen_log_probability
    notes = [f"Verdict: {explanation.cause}."]
    if explanation.parse.failure:
        notes.append(f"There is no parse: {explanation.parse.failure}.")
    else:
        notes.append(
            f"Natural log P: chosen {chosen:.2f}, gold {gold:.2f}. "
            f"The effects add up to the gap, {chosen - gold:+.2f}."
        )
    columns = [
        Column("tree", "only in"),
        *_RULE,
        *counts("times"),
        _or_infinite("effect", "effect", "+inf"),
    ]
    return Report(
        {"rules": Table("", columns, explanation.differences(), notes)}, {"rules": 0}, summary
    )


def corpus_report(explanations: Sequence[Explanation], title: str) -> Report:
    overused, underused = explaining.blamed(explanations)
    causes = [
        Column("cause", "cause"),
        *counts("sentences", "brackets"),
        Column("share", "%", ".1f"),
    ]
    tables = {
        "causes": Table(title, causes, explaining.causes(explanations)),
        "lacking": Table(
            "Needed by gold trees, and not in the grammar",
            [Column("rule", "rule"), *counts("sentences")],
            explaining.lacking(explanations),
        ),
        "overused": Table(
            "Where a wrong tree is preferred: used too often",
            [*_RULE, Column("times", "too many", ",")],
            overused,
        ),
        "underused": Table("And too seldom", [*_RULE, Column("times", "too few", ",")], underused),
        "sentences": Table(
            "Sentences",
            [
                Column("sentence", "no.", "d"),
                Column("cause", "cause"),
                _or_infinite("gap", "gap", "inf"),
                SENTENCE_TEXT,
            ],
            [explanation.summary() for explanation in explanations],
        ),
    }
    first_screen = {"causes": 0, "lacking": 5, "overused": 5, "underused": 5}
    return Report(tables, first_screen, hint="One sentence with --sentence N.")
