"""The tables of `workbench explain`."""

from collections.abc import Sequence

from workbench.experiments import explanation as explaining
from workbench.experiments.explanation import OF_RULES, OUT_OF_REACH, Explanation
from workbench.reporting.columns import SENTENCE_TEXT, counts
from workbench.reporting.report import Report
from workbench.reporting.table import Column, Record, Table


def _or_infinite(key: str, header: str, infinity: str) -> Column:
    def shown(record: Record) -> str:
        return infinity if record[key] is None else f"{record[key]:+z.2f}"

    return Column(key, header, shown)


_RULE = [Column("rule", "rule"), *counts("count"), _or_infinite("log_probability", "log P", "-inf")]
_FEATURE = [
    Column("feature", "feature"),
    Column("group", "group"),
    Column("weight", "weight", "+.2f"),
]
_FIRST_FEATURES = 20


def sentence_report(explanation: Explanation) -> Report:
    summary = explanation.summary()
    gold = explanation.gold_log_probability
    chosen = explanation.chosen_log_probability
    is_by_rules = explanation.terms is OF_RULES
    obstacle = f": {explanation.obstacle}" if explanation.cause == OUT_OF_REACH else ""
    notes = [f"Verdict: {summary['cause']}{obstacle}."]
    if explanation.parse.failure:
        notes.append(f"There is no parse: {explanation.parse.failure}.")
    elif explanation.is_scored:
        notes.append(
            f"{'Natural log P' if is_by_rules else 'Score'}: chosen {chosen:.2f}, gold {gold:.2f}. "
            f"The effects add up to the gap, {chosen - gold:+.2f}."
        )
    columns = [
        Column("tree", "only in"),
        *(_RULE if is_by_rules else _FEATURE),
        *counts("times"),
        _or_infinite("effect", "effect", "+inf"),
    ]
    name = f"{explanation.terms.event}s"
    table = Table("", columns, explanation.differences(), notes)
    return Report({name: table}, {name: 0 if is_by_rules else _FIRST_FEATURES}, summary)


def corpus_report(explanations: Sequence[Explanation], title: str) -> Report:
    overused, underused = explaining.blamed(explanations)
    is_by_rules = explanations[0].terms is OF_RULES
    event = _RULE if is_by_rules else _FEATURE
    causes = [
        Column("cause", "cause"),
        *counts("sentences", explanations[0].case.structure.parts),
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
            [*event, Column("times", "too many", ",")],
            overused,
        ),
        "underused": Table("And too seldom", [*event, Column("times", "too few", ",")], underused),
        "sentences": Table(
            "Sentences",
            [
                Column("sentence", "no.", "d"),
                Column("cause", "cause"),
                _or_infinite("gap", "gap", "inf" if is_by_rules else ""),
                SENTENCE_TEXT,
            ],
            [explanation.summary() for explanation in explanations],
        ),
    }
    first_screen = {"causes": 0, "lacking": 5, "overused": 5, "underused": 5}
    if not is_by_rules:
        del tables["lacking"], first_screen["lacking"]
    return Report(tables, first_screen, hint="One sentence with --sentence N.")
