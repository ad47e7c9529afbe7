"""The tables of `workbench stats`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from workbench.corpora.annotation_errors import AnnotationError
from workbench.corpora.slices import Slice, length_range
from workbench.corpora.statistics import Inventory, unseen
from workbench.reporting.columns import counts
from workbench.reporting.report import Report
from workbench.reporting.slices import slices_table
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.views import view_of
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
    ranges = Counter(length_range(length, most_tens=10) for length in sorted(inventory.lengths))
    table = ranked("Sentence lengths", "length", ranges)
    order = list(ranges)
    return replace(table, records=sorted(table.records, key=lambda row: order.index(row["length"])))


def _summary_table(summaries: dict[str, dict[str, Any]], names: Sequence[str]) -> Table:
    def number(key: str, header: str) -> Column:
        def shown(record: Record) -> str:
            value = record[key]
            return (
                "" if value is None else format(value, ",.1f" if isinstance(value, float) else ",")
            )

        return Column(key, header if len(summaries) > 1 else "", shown)

    measures = dict.fromkeys(measure for summary in summaries.values() for measure in summary)
    return Table(
        " and ".join(names),
        [Column("measure", ""), *map(number, summaries, ("first", "second"))],
        [
            {
                "measure": measure.replace("_", " "),
                **{k: s.get(measure) for k, s in summaries.items()},
            }
            for measure in measures
        ],
    )


def inventories_table(
    slices: Sequence[Slice], inventories: Sequence[Inventory], known: Inventory | None
) -> Table:
    """A word is unknown if the `known` trees lack it."""
    records = []
    for (by, name, positions), inventory in zip(slices, inventories, strict=True):
        record = {"by": by, "slice": name, "sentences": len(positions)}
        record |= {"words": inventory.words.total(), **inventory.summary()}
        records.append(record | (_news(inventory, known) if known else {}))
    columns = [
        *counts("sentences", "words", "distinct_words"),
        Column("mean_length", "mean length", ".1f"),
    ]
    if known:
        columns.append(Column("unknown_tokens_percent", "% unknown", ".1f"))
    return slices_table(columns, records)


def _news(second: Inventory, first: Inventory) -> dict[str, Any]:
    words = unseen(second.words, first.words)
    rules = unseen(second.rules, first.rules)
    return {
        "unknown_tokens": words.total(),
        "unknown_tokens_percent": percentage(words.total(), second.words.total()),
        "distinct_unknown_words": len(words),
        "unseen_rule_uses": rules.total(),
        "unseen_rule_uses_percent": percentage(rules.total(), second.rules.total()),
        "distinct_unseen_rules": len(rules),
    }


def stats_report(first: Inventory, second: Inventory | None = None) -> Report:
    summaries = {first.key: first.summary()}
    listings = view_of(first.corpus.structure).structure_tables(first)
    tables = {
        "lengths": _lengths(first),
        **{name: ranked(*ranking) for name, ranking in first.rankings().items()},
        **listings,
        "words": ranked("Words", "word", first.words),
    }
    shown = [name for name in (*first.first_screen, *listings) if tables[name].records]
    if second:
        words = unseen(second.words, first.words)
        rules = unseen(second.rules, first.rules)
        summaries["second"] = second.summary() | _news(second, first)
        shown = ["unknown_words", "unseen_rules"]
        tables[shown[0]] = ranked("Words only in the second", "word", words, second.words.total())
        tables[shown[1]] = ranked("Rules only in the second", "rule", rules, second.rules.total())
    names = [inventory.corpus.name for inventory in (first, second) if inventory]
    return Report(
        {"summary": _summary_table(summaries, names), **tables},
        {"summary": 0, **dict.fromkeys(shown, 8)},
        {**summaries[first.key], "second": summaries.get("second")},
        only_if_named=tables.keys() & summaries[first.key].keys(),
    )


class Checked(NamedTuple):
    """The result of `stats --check`."""

    slips: Sequence[AnnotationError]
    counts: Report  # whatever else there is to say of the treebank

    def _first_of_each_kind(self, top: int | None) -> list[AnnotationError]:
        so_far = Counter[str]()
        chosen = []
        for slip in self.slips:
            so_far[slip.kind] += 1
            if not top or so_far[slip.kind] <= top:
                chosen.append(slip)
        return chosen

    def report(self, top: int | None = None) -> Report:
        records = [
            {"kind": kind, **place._asdict(), "detail": detail}
            for kind, place, detail in self._first_of_each_kind(top)
        ]
        keys = ["kind", "file", "line", "detail"]
        if "faults" in self.counts.tables:  # programs read these two columns, of CoNLL files
            keys += ["place", "fault"]
            for record in records:
                record |= {"place": f"{record['file']}:{record['line']}", "fault": record["detail"]}
        columns = [Column(key, key) for key in keys]
        tables = {"slips": Table("Likely slips", columns, records), **self.counts.tables}
        return replace(self.counts, tables=tables, first_screen={"slips": 0})

    def lines(self, top: int | None) -> str:
        """The lines have the form of a compiler's messages, which editors can jump to."""
        kinds = Counter(slip.kind for slip in self.slips)
        total = "; ".join(f"{kind}: {count:,}" for kind, count in kinds.items()) or "none"
        slips = self._first_of_each_kind(top)
        lines = [f"{slip.place}: {slip.kind}: {slip.detail}" for slip in slips]
        return "\n".join([*lines, f"Likely slips: {total}."]) + "\n"
