"""Scoring exactly as EVALB (Sekine and Collins) does, traps included. See docs/scoring.md."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from workbench.scoring.brackets.evalb_parameters import Parameters, category_of
from workbench.scoring.brackets.evalb_plain import plain_counts
from workbench.scoring.brackets.spans import Bracket, count_crossing, over_kept_words

_TOKEN = re.compile(r"\(([^\s()]*)(?:\s+([^\s()]*)\))?|\)|[^\s()]+", re.ASCII)
_QUOTE_WORDS = frozenset("'\"/")


class Status(IntEnum):
    VALID = 0
    ERROR = 1
    SKIP = 2


class Result(NamedTuple):
    line: int
    length: int
    status: Status
    matched: int = 0
    gold: int = 0
    test: int = 0
    crossing: int = 0
    words: int = 0
    correct_tags: int = 0


class Message(NamedTuple):
    """One of EVALB's complaints. Each counts toward MAX_ERROR."""

    line: int
    text: str


@dataclass
class _Quote:
    leaf: int
    position: int  # among the words that remain
    was_deleted: bool


class _Line:
    """A line as EVALB reads it: any run of brackets, with no root needed and no label special."""

    def __init__(self, text: str, parameters: Parameters) -> None:
        self.leaves: list[tuple[str, str]] = []  # tag and word
        self.phrases: list[tuple[str, int, int]] = []
        self.fault = self._read(text)
        # How often each word is counted: a quote can be put back more than once.
        self.kept = [int(tag not in parameters.delete_label) for tag, _ in self.leaves]

    def _read(self, text: str) -> str | None:
        fault = None
        open_phrases = []
        for token in _TOKEN.finditer(text):
            label, word = token.groups()
            if word is not None:
                self.leaves.append((label, word))
            elif label is not None:
                open_phrases.append(len(self.phrases))
                self.phrases.append((label, len(self.leaves), 0))
            elif token[0] != ")":
                fault = fault or "More than two elements in a bracket"
            elif open_phrases:
                index = open_phrases.pop()
                self.phrases[index] = (*self.phrases[index][:2], len(self.leaves))
            else:
                fault = fault or "Bracketing is unbalanced (too many close bracket)"
        return fault or (
            "Bracketing is unbalanced (too many open bracket)" if open_phrases else None
        )

    def remaining(self) -> list[tuple[str, str]]:
        counted = zip(self.leaves, self.kept, strict=True)
        return [leaf for leaf, times in counted for _ in range(times)]

    def quotes(self, parameters: Parameters) -> list[_Quote]:
        return [
            _Quote(index, sum(self.kept[:index]), not self.kept[index])
            for index, (tag, word) in enumerate(self.leaves)
            if word in _QUOTE_WORDS and tag in parameters.quote_label
        ]

    def put_back(self, quotes: list[_Quote], which: int) -> None:
        self.kept[quotes[which].leaf] += 1
        for quote in quotes[which:]:
            quote.position += 1

    def brackets(self, parameters: Parameters) -> list[Bracket]:
        deleted = parameters.deleted_phrases()
        cut = ((category_of(label), start, end) for label, start, end in self.phrases)
        return over_kept_words((phrase for phrase in cut if phrase[0] not in deleted), self.kept)


def evaluate(
    gold_lines: Sequence[str], test_lines: Sequence[str], parameters: Parameters
) -> Iterator[Result | Message]:
    """A result for each pair of lines, each after the messages about it."""
    plain = plain_counts(gold_lines, test_lines, parameters)
    for number, (*texts, counts) in enumerate(zip(gold_lines, test_lines, plain, strict=False), 1):
        if counts:
            yield Result(number, counts[0], Status.VALID, *counts[1:])
        else:
            yield from evaluate_pair(number, texts, parameters)
    if len(gold_lines) != len(test_lines):
        longer = "gold" if len(gold_lines) > len(test_lines) else "test"
        text = f"Number of lines unmatch (too many lines in {longer} file)"
        yield Message(min(len(gold_lines), len(test_lines)) + 1, text)


def evaluate_pair(
    number: int, texts: Sequence[str], parameters: Parameters
) -> Iterator[Result | Message]:
    gold, test = (_Line(text, parameters) for text in texts)
    length = sum(tag not in parameters.delete_label_for_length for tag, _ in gold.leaves)
    faults = [line.fault for line in (gold, test) if line.fault]
    is_skipped = not any(test.kept)
    if not is_skipped and (mismatch := _mismatch(gold, test, parameters)):
        faults.append(mismatch)
    yield from (Message(number, fault) for fault in faults)
    if is_skipped or faults:
        yield Result(number, length, Status.SKIP if is_skipped else Status.ERROR)
    else:
        yield Result(number, length, Status.VALID, *_counts(gold, test, parameters))


def _alike(one: str, other: str, equivalent: set[tuple[str, str]]) -> bool:
    return one == other or (one, other) in equivalent


def _mismatch(gold: _Line, test: _Line, parameters: Parameters) -> str | None:
    if sum(gold.kept) != sum(test.kept):
        _put_quotes_back(gold, test, parameters)
    if sum(gold.kept) != sum(test.kept):
        return f"Length unmatch ({sum(gold.kept)}|{sum(test.kept)})"
    for (_, expected), (_, found) in zip(gold.remaining(), test.remaining(), strict=True):
        if not _alike(expected, found, parameters.eq_word):
            return f"Words unmatch ({expected}|{found})"
    return None


def _put_quotes_back(gold: _Line, test: _Line, parameters: Parameters) -> None:
    """The order decides which sentences are repaired: each test quote has one turn, at the
    position that it has when the turn comes.
    """
    gold_quotes = gold.quotes(parameters)
    test_quotes = test.quotes(parameters)
    for test_index, test_quote in enumerate(test_quotes):
        position = test_quote.position
        for gold_index, gold_quote in enumerate(gold_quotes):
            if gold_quote.position != position or gold_quote.was_deleted == test_quote.was_deleted:
                continue
            if gold_quote.was_deleted:
                gold.put_back(gold_quotes, gold_index)
            else:
                test.put_back(test_quotes, test_index)


def _counts(gold: _Line, test: _Line, parameters: Parameters) -> tuple[int, ...]:
    expected = gold.brackets(parameters)
    found = test.brackets(parameters)
    leaves = list(zip(gold.remaining(), test.remaining(), strict=True))
    return (
        _greedy_matches(expected, found, parameters),
        len(expected),
        len(found),
        count_crossing(expected, found),
        len(leaves),
        sum(_alike(ours[0], theirs[0], parameters.eq_label) for ours, theirs in leaves),
    )


def _greedy_matches(gold: list[Bracket], test: list[Bracket], parameters: Parameters) -> int:
    """EQ_LABEL is not transitive, so the order of matching can matter: it is reading order."""
    unmatched: dict[tuple[int, int], list[str]] = defaultdict(list)
    for label, start, end in test:
        unmatched[start, end].append(label)
    for label, start, end in gold:
        for candidate in unmatched[start, end]:
            if not parameters.labeled or _alike(label, candidate, parameters.eq_label):
                unmatched[start, end].remove(candidate)
                break
    return len(test) - sum(map(len, unmatched.values()))
