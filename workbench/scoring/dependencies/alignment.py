"""Pairing the words of two files that have the same characters (Zeman and others 2018).

Two words are paired if they have the same span of characters. The words of multiword tokens have
no spans of their own, so where either file has such a token, words are paired by their forms.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.formats.conll import surface_tokens
from workbench.trees.accents import composed
from workbench.trees.dependencies import DependencyTree

Span = tuple[int, int]

_SPACES = re.compile("[ \xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs


class Word(NamedTuple):
    start: int
    end: int
    is_in_multiword: bool
    form: str  # in lower case


def _solid(form: str) -> str:
    return form if form.isascii() and " " not in form else composed(_SPACES.sub("", form))


def characters_of(tree: DependencyTree) -> str:
    return "".join(_solid(token.form) for token in surface_tokens(tree))


class SpannedText:
    """Spans count the characters of all the sentences in turn, without any spaces."""

    def __init__(self, trees: Sequence[DependencyTree]) -> None:
        self.sentences: list[Span] = []
        self.tokens: list[Span] = []
        self.words: list[Word] = []
        forms = []
        end = 0
        for tree in trees:
            sentence_start = end
            for token in surface_tokens(tree):
                forms.append(_solid(token.form))
                start, end = end, end + len(forms[-1])
                self.tokens.append((start, end))
                if token.stop - token.first == 1:
                    self.words.append(Word(start, end, False, forms[-1].lower()))
                    continue
                parts = tree.tokens[token.first : token.stop]
                self.words += [Word(start, end, True, part.word.lower()) for part in parts]
            self.sentences.append((sentence_start, end))
        self.characters = "".join(forms)
        self._starts = [start for start, _ in self.sentences]

    def sentence_at(self, character: int) -> int:
        return bisect_right(self._starts, character) - 1


def paired_words(gold: Sequence[Word], test: Sequence[Word]) -> Iterator[tuple[int, int]]:
    ours = theirs = 0
    while ours < len(gold) and theirs < len(test):
        if gold[ours].is_in_multiword or test[theirs].is_in_multiword:
            of_gold, of_test = _stretch(gold, test, ours, theirs)
            forms = [gold[index].form for index in of_gold], [test[index].form for index in of_test]
            yield from ((of_gold[one], of_test[other]) for one, other in _common(*forms))
            ours, theirs = of_gold.stop, of_test.stop
        elif gold[ours][:2] == test[theirs][:2]:
            yield ours, theirs
            ours += 1
            theirs += 1
        elif gold[ours].start <= test[theirs].start:
            ours += 1
        else:
            theirs += 1


def _stretch(gold: Sequence[Word], test: Sequence[Word], *first: int) -> tuple[range, range]:
    """It starts at a multiword token, and has every other one that overlaps with it."""
    files = gold, test
    starts = list(first)
    leader = 0 if gold[starts[0]].is_in_multiword else 1
    token = files[leader][starts[leader]]
    opposite = files[1 - leader][starts[1 - leader]]
    if not opposite.is_in_multiword and opposite.start < token.start:
        starts[1 - leader] += 1
    stops = starts.copy()
    end = token.end
    while True:
        waiting = {
            side: files[side][stops[side]] for side in (0, 1) if stops[side] < len(files[side])
        }
        if not any(_is_within(word, end) for word in waiting.values()):
            return range(starts[0], stops[0]), range(starts[1], stops[1])
        side = min(waiting, key=lambda side: waiting[side].start)
        if waiting[side].is_in_multiword:
            end = max(end, waiting[side].end)
        stops[side] += 1


def _is_within(word: Word, end: int) -> bool:
    return word.start < end if word.is_in_multiword else word.end <= end


def _common(gold: Sequence[str], test: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The pairs make a longest common subsequence. In a tie, a gold form is passed over."""
    longest = [[0] * (len(test) + 1) for _ in range(len(gold) + 1)]  # from these two places on
    for row in reversed(range(len(gold))):
        for column in reversed(range(len(test))):
            with_pair = longest[row + 1][column + 1] + (gold[row] == test[column])
            longest[row][column] = max(
                with_pair, longest[row + 1][column], longest[row][column + 1]
            )
    row = column = 0
    while row < len(gold) and column < len(test):
        if gold[row] == test[column]:
            yield row, column
            row += 1
            column += 1
        elif longest[row + 1][column] == longest[row][column]:
            row += 1
        else:
            column += 1
