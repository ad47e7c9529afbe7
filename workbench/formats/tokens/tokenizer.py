"""Cutting a sentence into tokens, by a treebank's conventions."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from workbench.formats.tokens import conventions as usual
from workbench.formats.tokens.conventions import (
    BOTH,
    LAST_PERIOD,
    LEFT,
    NO_WORD,
    RIGHT,
    TokenConventions,
    folded,
    is_word_character,
    rule_names,
)
from workbench.formats.writing import escape_brackets

_CHUNK = re.compile(r"\S+")
# Web and mail addresses, emoji of several characters, and brackets that are spelled out.
_UNCUT = re.compile(
    r"(?:https?://|ftp://|www\.)[^\s<>\"”]*[\w/]|(?<![\w.+-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+"
    r"|[^\w\0-\x7f](?:[\ufe0f\U0001f3fb-\U0001f3ff]|\u200d\W)+|-[LR][RSC]B-"
)
_RUNS = r"\.{2,}|-{2,}|[!?]{2,}|\*{2,}|_{2,}|={2,}|``|''"
_END = re.compile(r"""\.(?=[\s"'”’“»«)\]}]*(?:\[[\d,–\- ]+\]\s*)*$)""")  # footnotes may follow
_LEAST_SHARE = 0.1  # of its kind, for a mark to be left as it was typed
_ZERO_WIDTH = re.compile("[\u200b\ufeff]")
_GAP = re.compile("[\\s\u200b\ufeff]+")
_LONGEST_GAP = 80


class TextToken(NamedTuple):
    word: str  # as the treebank would spell it
    start: int  # in characters of the text
    end: int
    parts: tuple[str, ...] = ()  # the words of a multiword token, such as à and le for au


def with_plain_spaces(text: str) -> str:
    """A space without width, or a stray byte-order mark, parts words and is none itself."""
    return text.replace("\u200b", " ").replace("\ufeff", " ")


def zero_width_after(text: str, offsets: Sequence[tuple[int, int]]) -> list[str]:
    """These are what `with_plain_spaces` takes from the gap after each token, or else none."""
    if not offsets or not _ZERO_WIDTH.search(text, offsets[0][0], offsets[-1][1] + _LONGEST_GAP):
        return []
    gaps = (_GAP.match(text, end) for _, end in offsets)
    return ["".join(gap[0].split()) if gap else "" for gap in gaps]


class Tokenizer:
    def __init__(self, conventions: TokenConventions) -> None:
        self._conventions = conventions
        self._cuts_endings = any(key.startswith("-") for key in conventions.cuts)
        symbols = sorted(filter(None, conventions.symbols), key=len, reverse=True)
        self._symbol = re.compile("|".join([_RUNS, *map(re.escape, symbols), "."]))

    def tokens(self, sentence: str, first_offset: int = 0) -> list[TextToken]:
        sentence = with_plain_spaces(sentence)
        last_period = found.start() if (found := _END.search(sentence)) else None
        tokens = []
        for chunk in _CHUNK.finditer(sentence):
            offset = chunk.start()
            text = chunk[0]
            if text.isalpha() and not self._cut_of(text):  # most are, and need no rule
                tokens.append(TextToken(text, first_offset + offset, first_offset + chunk.end()))
                continue
            first_word = next((i for i, c in enumerate(text) if is_word_character(c)), 0)
            cuts = self._cuts(text, None if last_period is None else last_period - offset)
            for start, end in pairwise(cuts):
                follows_word = start > first_word and text[start - 1] not in "([{—–-"
                opens = end < len(text) and not follows_word
                if text == '"':  # with a space on each side, they open and close in turn
                    opens = sentence.count('"', 0, offset) % 2 == 0
                tokens += self._spelled(text[start:end], first_offset + offset + start, opens)
        return tokens

    def _pieces(self, chunk: str) -> Iterator[tuple[str, bool]]:
        """Each with whether it is a word."""
        if uncut := _UNCUT.search(chunk):
            yield from self._pieces(chunk[: uncut.start()])
            yield uncut[0], False
            yield from self._pieces(chunk[uncut.end() :])
            return
        for is_word, characters in groupby(chunk, is_word_character):
            run = "".join(characters)
            for piece in [run] if is_word else self._symbol.findall(run):
                yield piece, is_word

    def _cuts(self, chunk: str, last_period: int | None) -> list[int]:
        """Where tokens start and end, in some text without a space."""
        pieces = list(self._pieces(chunk))
        words = [NO_WORD, *(piece if is_word else NO_WORD for piece, is_word in pieces), NO_WORD]
        cuts = {0, len(chunk)}
        start = 0
        for index, (piece, is_word) in enumerate(pieces):
            end = start + len(piece)
            if not is_word:
                symbol = LAST_PERIOD if start == last_period else piece
                join = self._conventions.join(rule_names(words[index], symbol, words[index + 2]))
                if (
                    folded(words[index][-1:] + piece + words[index + 2])
                    in self._conventions.endings
                ):
                    join = BOTH
                if symbol == LAST_PERIOD and start > 1 and chunk[start - 2] == ".":
                    join = LEFT  # as in U.S.
                if join not in (LEFT, BOTH) or not words[index]:
                    cuts.add(start)
                if join not in (RIGHT, BOTH) or not words[index + 2]:
                    cuts.add(end)
            start = end
        for first, end in pairwise(sorted(cuts)):
            for ending in self._conventions.endings:
                if folded(chunk[first:end]).endswith(ending):
                    cuts.add(max(first, end - len(ending)))
        return sorted(cuts)

    def _spelled(self, typed: str, start: int, opens: bool) -> list[TextToken]:
        """One token, or two for a word such as "cannot"."""
        end = start + len(typed)
        if not (cut := self._cut_of(typed)):
            return [TextToken(escape_brackets(self._spelling(typed, opens)), start, end)]
        first, second = cut.split()
        mark = "" if first[-1].isalnum() else first[-1]
        middle = len(typed) - len(second.removeprefix(mark))
        if not 0 < middle < len(typed):
            return [TextToken(escape_brackets(typed), start, end)]
        return [
            TextToken(escape_brackets(typed[:middle] + mark), start, start + middle),
            TextToken(escape_brackets(mark + typed[middle:]), start + middle, end),
        ]

    def _cut_of(self, typed: str) -> str | None:
        if not typed.isalpha():
            return None
        word = folded(typed)
        cuts = self._conventions.cuts
        if not self._cuts_endings:
            return cuts.get(word)
        endings = (f"-{word[-length:]}" for length in range(min(len(word) - 1, 9), 0, -1))
        return next((cuts[key] for key in (word, *endings) if key in cuts), None)

    def _spelling(self, typed: str, opens: bool) -> str:
        if typed in (*usual.OPENING_QUOTES, *usual.CLOSING_QUOTES):
            opens = typed in ("``", "„") or (opens and typed != "''")
            return self._usual(typed, usual.OPENING_QUOTES if opens else usual.CLOSING_QUOTES)
        if typed in (*usual.OPENING_SINGLES, *usual.CLOSING_SINGLES):
            return self._usual(typed, usual.OPENING_SINGLES if opens else usual.CLOSING_SINGLES)
        for alike in usual.OTHER_MARKS:
            if typed in alike:
                return self._usual(typed, alike) if self._has_any(alike) else typed
        for inner in usual.INNER_APOSTROPHES:
            if inner[1] in typed:
                return typed.replace(inner[1], self._usual(inner, usual.INNER_APOSTROPHES)[1])
        return typed

    def _has_any(self, marks: Sequence[str]) -> bool:
        return any(map(self._conventions.marks.get, marks))

    def _usual(self, typed: str, alike: Sequence[str]) -> str:
        """The mark as typed, if the treebank has it often enough, and otherwise its commonest."""
        counts = {mark: self._conventions.marks.get(mark, 0) for mark in alike}
        if any(count for mark, count in counts.items() if mark not in ("-LRB-", "-RRB-")):
            counts = {mark: n for mark, n in counts.items() if mark not in ("-LRB-", "-RRB-")}
        if self._conventions.marks.get(typed, 0) > _LEAST_SHARE * sum(counts.values()):
            return typed
        return max(counts, key=counts.__getitem__)
