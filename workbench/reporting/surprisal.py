"""Each word's surprisal, as a table with bars, as rows for CSV, and as JSON."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from workbench.reporting.columns import bar_text
from workbench.reporting.table import Column, Record, Table

END = "</s>"
KEYS = ("sentence", "position", "word", "surprisal", "unknown")

_LONGEST_BAR = 40  # columns; each is a bit, so that all sentences have one scale


class Surprisals(NamedTuple):
    sentence: int  # its number
    words: list[str]
    unknown: list[bool]
    bits: list[float]  # and one for the end; infinite at an impossible word, and NaN if not known
    failure: str
    share_read: float  # of the input

    def rows(self) -> list[dict[str, Any]]:
        columns = zip([*self.words, END], self.bits, [*self.unknown, False], strict=True)
        rows = (
            (self.sentence, position, word, None if math.isnan(bits) else bits, is_unknown)
            for position, (word, bits, is_unknown) in enumerate(columns, 1)
        )
        return [dict(zip(KEYS, row, strict=True)) for row in rows]

    def json_line(self) -> str:
        record = {
            "sentence": self.sentence,
            "words": self.words,
            "unknown": self.unknown,
            "surprisals": [bits if math.isfinite(bits) else None for bits in self.bits],
            "failure": self.failure or None,
        }
        return json.dumps(record, ensure_ascii=False)

    def table(self) -> Table:
        columns = [
            Column("position", "", "d"),
            Column("word", "word"),
            Column("surprisal", "bits", ".2f"),
            Column("bar", "", _bar, is_left=True),
        ]
        if any(self.unknown):
            columns.insert(2, Column("unknown", "", _flag, is_left=True))
        total = self.failure or f"{sum(self.bits):.2f} bits"
        return Table(f"Sentence {self.sentence}: {total}", columns, self.rows())


def with_words(sentences: Iterable[Surprisals]) -> Iterator[Surprisals]:
    """A blank line has no rows, but it has its number."""
    return (sentence for sentence in sentences if sentence.words)


def _flag(row: Record) -> str:
    return "unknown" if row["unknown"] else ""


def _bar(row: Record) -> str:
    bits = row["surprisal"] or 0
    return bar_text(min(bits, _LONGEST_BAR)) if 0 < bits < math.inf else ""
