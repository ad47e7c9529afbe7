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

WordTuple = tuple[str, ...]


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
    # difflib favours its first argument, so both orders are tried, and a tie goes by the words.
    forward = _in_order(words_a, words_b)
    backward = _in_order(words_b, words_a)
    if (len(forward), words_a) >= (len(backward), words_b):
        return _completed(forward, words_a, words_b)
    return _mirrored(_completed(backward, words_b, words_a))


def _completed(
    in_order: list[tuple[int, int]], first: list[WordTuple], second: list[WordTuple]
) -> Matching:
    pairs = in_order + _moved(_rest(first, in_order, 0), _rest(second, in_order, 1))
    unmatched = _explained(_rest(first, pairs, 0), _rest(second, pairs, 1))
    return Matching(sorted(pairs), sorted(unmatched, key=_place_in_report))


def _mirrored(matching: Matching) -> Matching:
    kinds = {ONLY_IN_A: ONLY_IN_B, ONLY_IN_B: ONLY_IN_A}
    unmatched = [
        Unmatched(kinds.get(kind, kind), second, first)
        for kind, first, second in matching.unmatched
    ]
    pairs = [(b, a) for a, b in matching.pairs]
    return Matching(sorted(pairs), sorted(unmatched, key=_place_in_report))


def _place_in_report(unmatched: Unmatched) -> tuple[bool, bool, int]:
    has_the_same_text = unmatched.kind in (RETOKENIZED, REDIVIDED)
    return not has_the_same_text, not unmatched.first, (unmatched.first or unmatched.second)[0]


def _in_order(first: list[WordTuple], second: list[WordTuple]) -> list[tuple[int, int]]:
    """So that a sentence which recurs is matched with the one in the same surroundings."""
    blocks = SequenceMatcher(None, first, second).get_matching_blocks()
    return [(a + step, b + step) for a, b, size in blocks for step in range(size)]


def _rest(
    sentences: list[WordTuple], pairs: list[tuple[int, int]], side: int
) -> dict[int, WordTuple]:
    matched = {pair[side] for pair in pairs}
    return {index: words for index, words in enumerate(sentences) if index not in matched}


def _moved(first: dict[int, WordTuple], second: dict[int, WordTuple]) -> list[tuple[int, int]]:
    waiting: dict[WordTuple, deque[int]] = defaultdict(deque)
    for index, words in second.items():
        waiting[words].append(index)
    return [(index, waiting[words].popleft()) for index, words in first.items() if waiting[words]]


def _explained(first: dict[int, WordTuple], second: dict[int, WordTuple]) -> Iterator[Unmatched]:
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


def _runs(sentences: dict[int, WordTuple], start: int) -> Iterator[tuple[str, range]]:
    """The characters of one sentence, of it and the next, and so on."""
    text = ""
    for index in range(start, start + _MOST_JOINED):
        if index not in sentences:
            return
        text += "".join(sentences[index]).replace("$$", "")  # IcePaHC's mark of a word cut in two
        yield text, range(start, index + 1)


def _remove(sentences: dict[int, WordTuple], indices: range) -> None:
    for index in indices:
        del sentences[index]
