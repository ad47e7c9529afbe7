"""The tables of --by."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from workbench.corpora.slices import Slice
from workbench.reporting.columns import counts
from workbench.reporting.report import SLICES
from workbench.reporting.scores import PAIRED, method_note, statistics_columns
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.diagnosis import Diagnosis
from workbench.scoring.percentages import percentage
from workbench.tasks.comparison import LEAST_SENTENCES, Comparison

_SLICE = Column("slice", "slice")
_FLAG = Column("too_small", "", lambda record: "too few" if record["too_small"] else "")


def slices_table(columns: Sequence[Column], records: Sequence[Record], *notes: str) -> Table:
    """People get a table for each way of slicing."""
    parts = [
        Table(f"By {by}", [_SLICE, *columns], list(of_way), notes)
        for by, of_way in groupby(records, itemgetter("by"))
    ]
    return Table("Slices", [Column("by", "by"), _SLICE, *columns], records, shown_as=parts)


def slice_tables(comparison: Comparison) -> dict[str, Table]:
    """People get a table for each way of slicing and each system but the baseline."""
    if not comparison.slices:
        return {}
    count = len(comparison.systems)
    parts = []
    for by, grouped in groupby(comparison.slice_results, itemgetter("by")):
        records = list(grouped)
        note = method_note(comparison, len(records) - len(records) // count)
        if count == 1:
            parts.append(_part(comparison, f"By {by}", records, note))
        for row in range(1, count):
            pairs = zip(records[::count], records[row::count], strict=True)
            key = comparison.metrics[0].key
            beside = [{**record, "baseline": baseline[key]} for baseline, record in pairs]
            title = f"{records[row]['name']} against {records[0]['name']}, by {by}"
            parts.append(_part(comparison, title, beside, note if row == count - 1 else ""))
    columns = [Column("by", "by"), _SLICE, Column("name", "name")]
    return {SLICES: Table("Slices", columns, comparison.slice_results, shown_as=parts)}


def _part(comparison: Comparison, title: str, records: Sequence[Record], note: str) -> Table:
    main = comparison.metrics[0]
    is_paired = len(comparison.systems) > 1
    is_adjusted = len(records) * (len(comparison.systems) - 1) > 1
    statistics = statistics_columns(main, is_adjusted=is_adjusted)
    columns = [
        _SLICE,
        *counts("sentences"),
        *([Column("baseline", "baseline", ".1f")] if is_paired else []),
        Column(main.key, main.name, ".1f"),
        *(statistics[name] for name in (PAIRED if is_paired else ["ci"])),
    ]
    notes = [note] if note else []
    if any(record["too_small"] for record in records):
        columns.append(_FLAG)
        notes.append(f"Too few: under {LEAST_SENTENCES} sentences are too few to tell.")
    return Table(title, columns, records, notes)


def classes_by_slice(diagnosis: Diagnosis[Any], slices: Sequence[Slice], parts: str) -> Table:
    """`parts` names what is wrong: brackets or arcs."""
    records = []
    for by, name, positions in slices:
        cases = (diagnosis.cases[position] for position in positions)
        wrong = Counter(part.kind for case in cases for part in case.wrong_parts())
        records += [
            {"by": by, "slice": name, "class": kind, "wrong": count}
            | {"share": percentage(count, wrong.total())}
            for kind, count in wrong.most_common()
        ]
    columns = [
        Column("class", "error class"),
        Column("wrong", parts, ","),
        Column("share", "%", ".1f"),
    ]
    shown = [
        Table(f"Errors in {name}, by {by}", columns, list(of_slice))
        for (by, name), of_slice in groupby(records, itemgetter("by", "slice"))
    ]
    return Table("Error classes", [Column("by", "by"), _SLICE, *columns], records, shown_as=shown)


def match_rates(slices: Sequence[Slice], matches: Sequence[int], words: Sequence[int]) -> Table:
    """`matches` and `words` have a count for each sentence."""
    records = []
    for by, name, positions in slices:
        found = [matches[position] for position in positions]
        length = sum(words[position] for position in positions)
        matching = sum(map(bool, found))
        records.append(
            {
                "by": by,
                "slice": name,
                "sentences": len(positions),
                "words": length,
                "count": sum(found),
                "per_1000_words": 10 * percentage(sum(found), length),
                "sentences_with_match": matching,
                "percent_of_sentences": percentage(matching, len(positions)),
            }
        )
    columns = [
        *counts("sentences", "words"),
        Column("count", "matches", ","),
        Column("per_1000_words", "per 1,000 words", ".2f"),
        Column("percent_of_sentences", "% of sentences", ".1f"),
    ]
    return slices_table(columns, records)
