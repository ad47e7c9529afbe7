"""The tables of `workbench stats`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from workbench.corpora.annotation_errors import AnnotationError
from workbench.corpora.statistics import Inventory, unseen
from workbench.reporting.report import Report
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.percentages import percentage


def ranked(title: str, key: str, counts: Counter[str], whole: int | None = None) -> Table:
    total = whole or counts.total()
    return Table(
        title,
        [
            Column(key, key.replace("_", " ")),
            Column("count", "count", ","),
            Column("share", "%", ".2f"),
        ],
        [
            {key: name, "count": count, "share": percentage(count, total)}
            for name, count in counts.most_common()
        ],
    )


def _lengths(inventory: Inventory) -> Table:
    tens = Counter(min(max(length - 1, 0) // 10, 10) for length in inventory.lengths)
    names = {ten: f"{10 * ten + 1}-{10 * ten + 10}" if ten < 10 else "over 100" for ten in tens}
    table = ranked("Sentence lengths", "length", Counter({names[t]: n for t, n in tens.items()}))
    order = [names[ten] for ten in sorted(tens)]
    return Table(
        table.title, table.columns, sorted(table.records, key=lambda r: order.index(r["length"]))
    )


def _summary_table(summaries: dict[str, dict[str, Any]], names: Sequence[str]) -> Table:
    def number(key: str) -> Column:
        def shown(record: Record) -> str:
            value = record[key]
            return (
                "" if value is None else format(value, ",.1f" if isinstance(value, float) else ",")
            )

        return Column(key, key if len(summaries) > 1 else "", shown)

    measures = dict.fromkeys(measure for summary in summaries.values() for measure in summary)
    return Table(
        " and ".join(names),
        [Column("measure", ""), *map(number, summaries)],
        [
            {
                "measure": measure.replace("_", " "),
                **{k: s.get(measure) for k, s in summaries.items()},
            }
            for measure in measures
        ],
    )


def stats_report(first: Inventory, second: Inventory | None = None) -> Report:
    summaries = {"first": first.summary()}
    tables = {
        "lengths": _lengths(first),
        "labels": ranked("Phrase labels", "label", first.labels),
        "tags": ranked("Tags", "tag", first.tags),
        "function_tags": ranked("Function tags", "function_tag", first.function_tags),
        "empty_kinds": ranked("Empty elements", "element", first.empty_elements),
        "rules": ranked("Rules", "rule", first.rules),
        "words": ranked("Words", "word", first.words),
    }
    shown = [
        name for name in ("labels", "function_tags", "empty_kinds", "rules") if tables[name].records
    ]
    if second:
        words = unseen(second.words, first.words)
        rules = unseen(second.rules, first.rules)
        summaries["second"] = second.summary() | {
            "unknown_tokens": words.total(),
            "unknown_tokens_percent": percentage(words.total(), second.words.total()),
            "distinct_unknown_words": len(words),
            "unseen_rule_uses": rules.total(),
            "unseen_rule_uses_percent": percentage(rules.total(), second.rules.total()),
            "distinct_unseen_rules": len(rules),
        }
        shown = ["unknown_words", "unseen_rules"]
        tables[shown[0]] = ranked("Words only in the second", "word", words, second.words.total())
        tables[shown[1]] = ranked("Rules only in the second", "rule", rules, second.rules.total())
    names = [inventory.corpus.name for inventory in (first, second) if inventory]
    return Report(
        {"summary": _summary_table(summaries, names), **tables},
        {"summary": 0, **dict.fromkeys(shown, 8)},
        {**summaries["first"], "second": summaries.get("second")},
    )


ANNOTATION_ERROR_KEYS = ("kind", "file", "line", "detail")


def annotation_error_records(slips: Sequence[AnnotationError]) -> list[Record]:
    return [{"kind": kind, **place._asdict(), "detail": detail} for kind, place, detail in slips]


def first_of_each_kind(slips: Sequence[AnnotationError], top: int | None) -> list[AnnotationError]:
    so_far = Counter[str]()
    chosen = []
    for slip in slips:
        so_far[slip.kind] += 1
        if not top or so_far[slip.kind] <= top:
            chosen.append(slip)
    return chosen


def annotation_error_lines(slips: Sequence[AnnotationError], top: int | None = None) -> str:
    """The lines have the form of a compiler's messages, which editors can jump to."""
    kinds = Counter(slip.kind for slip in slips)
    total = "; ".join(f"{kind}: {count:,}" for kind, count in kinds.items()) or "none"
    lines = [f"{slip.place}: {slip.kind}: {slip.detail}" for slip in first_of_each_kind(slips, top)]
    return "\n".join([*lines, f"Likely slips: {total}."]) + "\n"
