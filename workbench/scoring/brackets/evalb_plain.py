"""EVALB's counts for many lines at once, where a pair of lines needs none of its special cases.

Such lines are well formed, have the same words, and have no label for which EQ_LABEL fails to be
transitive. Each line is cut at its opening brackets, and each distinct piece is read only once.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.scoring.brackets.evalb_parameters import Parameters, category_of
from workbench.transforms.columns import Coder

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_PIECE = re.compile(r"([^\s()]*)(?:\s+([^\s()]*)\))?([\s)]*)", re.ASCII)
_LINE_END = "\n\n"  # a piece that no line has
_BLOCK = 1000  # lines


class _Piece(NamedTuple):
    """The text from one opening bracket to the next."""

    is_odd: bool = False
    ends_line: bool = False
    opens: bool = False
    closes: int = 0
    is_scored: bool = False  # a phrase that is not deleted
    is_kept: bool = False  # a word that is not
    adds_length: bool = False
    label: int = 0  # the same for labels that are alike
    word: int = 0


class _Pieces(dict[str, int]):
    """Numbers pieces, and reads each new one."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__({_LINE_END: 0})
        self._parameters = parameters
        self._deleted_phrases = parameters.deleted_phrases()
        self._numbers = Coder()
        self._table = np.zeros((len(_Piece._fields), 0), np.int32)
        self._new = [_Piece(ends_line=True)]

    def __missing__(self, text: str) -> int:
        self._new.append(self._read(text))
        return self.setdefault(text, len(self))

    def _read(self, text: str) -> _Piece:
        found = _PIECE.fullmatch(text)
        if not found:
            return _Piece(is_odd=True)
        label, word, rest = found.groups()
        if word is None:
            label = category_of(label)
        alike = self._alike(label)
        return _Piece(
            is_odd=any(self._alike(other) != alike for other in alike),
            opens=word is None,
            closes=rest.count(")"),
            is_scored=word is None and label not in self._deleted_phrases,
            is_kept=word is not None and label not in self._parameters.delete_label,
            adds_length=word is not None and label not in self._parameters.delete_label_for_length,
            label=self._numbers[min(alike)],
            word=self._numbers[word],
        )

    def _alike(self, label: str) -> set[str]:
        return {label, *(other for one, other in self._parameters.eq_label if one == label)}

    def of(self, lines: Sequence[str]) -> Ints:
        """The numbers of the lines' pieces. A line with text before its first bracket is odd."""
        marked = [line if line.startswith("(") else "(odd line" for line in map(_trimmed, lines)]
        pieces = "".join([f"{line}({_LINE_END}" for line in marked]).split("(")[1:]
        return np.fromiter(map(self.__getitem__, pieces), np.int64, len(pieces))

    def column(self, field: str) -> NDArray[np.int32]:
        if self._new:
            self._table = np.hstack([self._table, np.array(self._new, np.int32).T])
            self._new = []
        return self._table[_Piece._fields.index(field)]


def _trimmed(line: str) -> str:
    return line.lstrip(" \t")


class _Lines:
    """Some lines of one file."""

    def __init__(self, pieces: _Pieces, numbers: Ints) -> None:
        self._pieces = pieces
        self._numbers = numbers
        self._last = np.flatnonzero(self["ends_line"])
        self._first = np.append(0, self._last + 1)[:-1]

    def __getitem__(self, field: str) -> NDArray[np.int32]:
        return self._pieces.column(field).take(self._numbers)

    def totals(self, field: str) -> Ints:
        return np.add.reduceat(self[field], self._first)

    def are_well_formed(self) -> Flags:
        depth = np.cumsum(self["opens"] - self["closes"])
        before = np.append(0, depth[self._last])[:-1]
        is_balanced = (np.minimum.reduceat(depth, self._first) >= before) & (
            depth[self._last] == before
        )
        return is_balanced & (self.totals("is_odd") == 0)

    def only(self, chosen: Flags) -> "_Lines":
        return _Lines(self._pieces, self._numbers[np.repeat(chosen, self._last + 1 - self._first)])

    def of_words(self, field: str) -> NDArray[np.int32]:
        return self[field][self["is_kept"] == 1]

    def brackets(self) -> tuple[Ints, Ints, Ints]:
        """Start, end and label. Words are numbered through all the lines."""
        opens = self["opens"]
        closes = self["closes"]
        words_so_far = np.cumsum(self["is_kept"])
        opening = np.flatnonzero(opens)
        closing = np.repeat(np.arange(len(closes)), closes)
        # At each depth, opening and closing brackets take turns.
        opened = np.cumsum(opens)
        depth_of_opening = opened[opening] - (np.cumsum(closes) - closes)[opening]
        depth_of_closing = opened[closing] - np.arange(len(closing))
        opening = opening[np.argsort(depth_of_opening, kind="stable")]
        closing = closing[np.argsort(depth_of_closing, kind="stable")]
        start = words_so_far[opening]
        end = words_so_far[closing]
        counts = (self["is_scored"][opening] == 1) & (start < end)
        return start[counts], end[counts], self["label"][opening[counts]]


def plain_counts(
    gold_lines: Sequence[str], test_lines: Sequence[str], parameters: Parameters
) -> Iterator[list[int] | None]:
    """For each pair of lines, its length and the counts of a `Result`; None if it is not plain."""
    pieces = _Pieces(parameters)
    pairs = min(len(gold_lines), len(test_lines))
    for first in range(0, pairs, _BLOCK):
        block = slice(first, min(first + _BLOCK, pairs))
        gold = _Lines(pieces, pieces.of(gold_lines[block]))
        test = _Lines(pieces, pieces.of(test_lines[block]))
        words = gold.totals("is_kept")
        is_plain = gold.are_well_formed() & test.are_well_formed()
        is_plain &= (words == test.totals("is_kept")) & (words > 0)
        rows = (
            _counts(gold.only(is_plain), test.only(is_plain), parameters)
            if is_plain.any()
            else iter(())
        )
        yield from (next(rows) if plain else None for plain in is_plain.tolist())


def _counts(gold: _Lines, test: _Lines, parameters: Parameters) -> Iterator[list[int] | None]:
    words = gold.totals("is_kept")
    line_of_word = np.repeat(np.arange(len(words)), words)

    def by_line(positions: Ints | Flags) -> Ints:
        return np.bincount(line_of_word[positions], minlength=len(words))

    gold_start, gold_end, gold_label = gold.brackets()
    start, end, label = test.brackets()
    labels = max(gold_label.max(initial=0), label.max(initial=0)) + 1 if parameters.labeled else 1
    shape = len(line_of_word), len(line_of_word) + 1, labels
    matched = _in_both(
        np.ravel_multi_index((gold_start, gold_end, gold_label % labels), shape),
        np.ravel_multi_index((start, end, label % labels), shape),
    )
    columns = [
        gold.totals("adds_length"),
        by_line(np.unravel_index(matched, shape)[0]),
        by_line(gold_start),
        by_line(start),
        by_line(start[_cross(start, end, gold_start, gold_end, len(line_of_word))]),
        words,
        by_line(gold.of_words("label") == test.of_words("label")),
    ]
    other_words = by_line(gold.of_words("word") != test.of_words("word")).tolist()
    for row, differ in zip(np.transpose(columns).tolist(), other_words, strict=True):
        yield None if differ else row


def _in_both(first: Ints, second: Ints) -> Ints:
    """Repeated keys match one to one."""
    first = np.sort(first)
    second = np.sort(second)
    repetition = np.arange(len(first)) - np.searchsorted(first, first)
    return first[
        repetition < np.searchsorted(second, first, "right") - np.searchsorted(second, first)
    ]


def _cross(start: Ints, end: Ints, gold_start: Ints, gold_end: Ints, words: int) -> Flags:
    """Whether some gold bracket has one edge strictly inside a span, and the other outside."""
    farthest_end = np.zeros(words + 1, np.int64)
    np.maximum.at(farthest_end, gold_start, gold_end)
    farthest_start = np.full(words + 1, words)
    np.minimum.at(farthest_start, gold_end, gold_start)
    order = np.argsort(
        start
    )  # so that the stretches between spans, which are reduced too, are short
    inside = np.column_stack([start + 1, end])[order].ravel()
    crosses = np.zeros(len(start), bool)
    crosses[order] = (np.maximum.reduceat(farthest_end, inside)[::2] > end[order]) | (
        np.minimum.reduceat(farthest_start, inside)[::2] < start[order]
    )
    return crosses & (end > start + 1)
