"""Matching two versions' sentences by their words, and saying what became of the others."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from workbench.scoring.pairing import comparable
from workbench.trees.tree import Tree

RETOKENIZED = "other tokens"
REDIVIDED = "other sentence breaks"
REWORDED = "other words"
ONLY_IN_A = "only in A"
ONLY_IN_B = "only in B"

_MOST_JOINED = 8  # sentences that may be one in the other version
_LOOKAHEAD = 5
_LEAST_LIKENESS = 0.6

Words = tuple[str, ...]


class Unmatched(NamedTuple):
    kind: str
    first: Sequence[int]  # indices of trees
    second: Sequence[int]


class Matching(NamedTuple):
    pairs: list[tuple[int, int]]
    unmatched: list[Unmatched]


def match_sentences(first: Sequence[Tree], second: Sequence[Tree]) -> Matching:
    words_a, words_b = (
        [tuple(comparable(word) or "" for word in tree.words()) for tree in trees]
        for trees in (first, second)
    )
    pairs = _in_order(words_a, words_b)
    pairs += _moved(_rest(words_a, pairs, 0), _rest(words_b, pairs, 1))
    unmatched = _explained(_rest(words_a, pairs, 0), _rest(words_b, pairs, 1))
    return Matching(sorted(pairs), list(unmatched))


def _in_order(first: list[Words], second: list[Words]) -> list[tuple[int, int]]:
    """So that a sentence which recurs is matched with the one in the same surroundings."""
    blocks = SequenceMatcher(None, first, second).get_matching_blocks()
    return [(a + step, b + step) for a, b, size in blocks for step in range(size)]


def _rest(sentences: list[Words], pairs: list[tuple[int, int]], side: int) -> dict[int, Words]:
    matched = {pair[side] for pair in pairs}
    return {index: words for index, words in enumerate(sentences) if index not in matched}


def _moved(first: dict[int, Words], second: dict[int, Words]) -> list[tuple[int, int]]:
    waiting: dict[Words, deque[int]] = defaultdict(deque)
    for index, words in second.items():
        waiting[words].append(index)
    return [(index, waiting[words].popleft()) for index, words in first.items() if waiting[words]]


def _explained(first: dict[int, Words], second: dict[int, Words]) -> Iterator[Unmatched]:
    runs_of_second: dict[str, range] = {}
    for start in reversed(second):
        runs_of_second |= dict(_runs(second, start))
    for start in list(first):
        for text, run in _runs(first, start):
            other = runs_of_second.get(text, range(0))
            if other and all(index in second for index in other):
                is_one = len(run) == len(other) == 1
                yield Unmatched(RETOKENIZED if is_one else REDIVIDED, run, other)
                _remove(first, run)
                _remove(second, other)
                break
    waiting = list(second)
    for index, words in first.items():
        middle = bisect_left(waiting, index)
        nearest = waiting[max(middle - _LOOKAHEAD, 0) : middle + _LOOKAHEAD]
        likeness = {other: SequenceMatcher(None, words, second[other]).ratio() for other in nearest}
        best = max(nearest, key=likeness.__getitem__, default=None)
        if best is not None and likeness[best] >= _LEAST_LIKENESS:
            waiting.remove(best)
            yield Unmatched(REWORDED, [index], [best])
        else:
            yield Unmatched(ONLY_IN_A, [index], [])
    yield from (Unmatched(ONLY_IN_B, [], [index]) for index in waiting)


def _runs(sentences: dict[int, Words], start: int) -> Iterator[tuple[str, range]]:
    """The characters of one sentence, of it and the next, and so on."""
    text = ""
    for index in range(start, start + _MOST_JOINED):
        if index not in sentences:
            return
        text += "".join(sentences[index]).replace("$$", "")  # IcePaHC's mark of a word cut in two
        yield text, range(start, index + 1)


def _remove(sentences: dict[int, Words], indices: range) -> None:
    for index in indices:
        del sentences[index]
