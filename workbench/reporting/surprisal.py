"""Each word's surprisal, as a table with bars, as rows for CSV, and as JSON."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from workbench.reporting.columns import bar_text
from workbench.reporting.table import Column, Record, Table

END = "</s>"
KEYS = ("sentence", "position", "word", "surprisal", "unknown", "item")

_LONGEST_BAR = 40  # columns; each is a bit, so that all sentences have one scale


class Surprisals(NamedTuple):
    sentence: int  # its number
    words: list[str]
    unknown: list[bool]
    items: list[int]  # which of the stretches between spaces each word is in, from 1
    bits: list[float]  # and one for the end; infinite at an impossible word, and NaN if not known
    failure: str
    share_read: float  # of the input

    def rows(self) -> list[dict[str, Any]]:
        columns = (
            [self.sentence] * len(self.bits),
            range(1, len(self.bits) + 1),
            [*self.words, END],
            [None if math.isnan(bits) else bits for bits in self.bits],
            [*self.unknown, False],
            [*self.items, max(self.items, default=0) + 1],
        )
        return [dict(zip(KEYS, row, strict=True)) for row in zip(*columns, strict=True)]

    def json_line(self) -> str:
        record = {
            "sentence": self.sentence,
            "words": self.words,
            "unknown": self.unknown,
            "surprisals": [bits if math.isfinite(bits) else None for bits in self.bits],
            "items": self.items,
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
