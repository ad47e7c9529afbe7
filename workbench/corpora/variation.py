"""Words that are analysed in two ways in the same context (Dickinson and Meurers 2003).

A nucleus is a word, or some words that are a phrase somewhere. Its analysis at a place is the tag,
or the labels of the phrases over exactly those words, which may be none. In a dependency tree, an
arc between the first and last word takes a phrase's place (Boyd, Dickinson and Meurers 2008).
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.trees.dependencies import BLANK, main_tag, tokens_of
from workbench.trees.traces import placed_nodes
from workbench.trees.tree import Tree

Ints = NDArray[np.int64]

_LONGEST = 30  # words, of a nucleus
_EDGE = 0  # the word, and the tag, between two sentences
_NO_PHRASE = 0
_MOST_CONTEXT = 6  # words on each side that count as evidence
_MOST_COMPARED = 20  # places with the usual analysis
# In a context of less than the same words, the usual analysis must be so many times as common.
_LEAST_RATIO = 2


class Analysed(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str]
    spans: Mapping[tuple[int, int], tuple[str, ...]]  # the labels over each start and end


def phrases_of(tree: Tree) -> Analysed:
    leaves = []
    spans: dict[tuple[int, int], tuple[str, ...]] = {}
    for node, start, end, _, _ in placed_nodes(tree)[1:]:
        if node.word and start < end:
            leaves.append(node)
        elif start < end:
            spans[start, end] = (*spans.get((start, end), ()), node.label.category)
    return Analysed([leaf.word for leaf in leaves], [leaf.label.category for leaf in leaves], spans)


def arcs_of(tree: Tree) -> Analysed:
    tokens = tokens_of(tree)
    spans = {}
    for number, token in enumerate(tokens, 1):
        if 0 < token.head <= len(tokens) and token.head != number:
            first, last = sorted((number, token.head))
            relation = "a dependent" if token.relation == BLANK else token.relation
            head = "first" if token.head == first else "last"
            spans[first - 1, last] = (f"{relation} of the {head} word",)
    return Analysed(tree.words(), list(map(main_tag, tokens)), spans)


class Occurrence(NamedTuple):
    tree: int
    start: int
    end: int
    analysis: tuple[str, ...]


class Variation(NamedTuple):
    """A place with a rarer analysis, and the most similar one with the usual analysis."""

    odd: Occurrence
    usual: Occurrence
    usual_count: int
    is_of_tag: bool
    evidence: float


class _Text:
    """All the words in a row. A position is an index of that."""

    def __init__(self, sentences: Iterable[Analysed]) -> None:
        words: dict[str, int] = {"": _EDGE}
        analyses: dict[tuple[str, ...], int] = {(): _NO_PHRASE}
        word_numbers = [_EDGE]
        tag_numbers = [_EDGE]
        phrases = []
        firsts = []
        for sentence in sentences:
            first = len(word_numbers)
            firsts.append(first)
            for word, tag in zip(sentence.words, sentence.tags, strict=True):
                word_numbers.append(words.setdefault(word, len(words)))
                tag_numbers.append(analyses.setdefault((tag,), len(analyses)))
            for (start, end), chain in sentence.spans.items():
                if end - start <= _LONGEST:
                    number = analyses.setdefault(chain, len(analyses))
                    phrases += [first + start, end - start, number]
            word_numbers.append(_EDGE)
            tag_numbers.append(_EDGE)
        self.words = np.array(word_numbers)
        self.tags = np.array(tag_numbers)
        self._phrases = np.array(phrases, np.int64).reshape(-1, 3)
        self._analyses = list(analyses)
        self._firsts = np.array(firsts)

    def phrases_of(self, length: int) -> Ints:
        """The analysis of so many words from each position."""
        starts, _, analyses = self._phrases[self._phrases[:, 1] == length].T
        found = np.full(len(self.words), _NO_PHRASE)
        found[starts] = analyses
        return found

    def repeats(self) -> Iterator[tuple[int, Ints, Ints]]:
        """For each length, where words start that recur, and a number for each such sequence."""
        starts = np.arange(len(self.words))
        sequences = np.zeros(len(starts), np.int64)
        for length in range(1, _LONGEST + 1):
            last = self.words[starts + length - 1]
            starts = starts[last != _EDGE]
            sequences = _numbered(sequences[last != _EDGE], last[last != _EDGE])
            recurs = np.bincount(sequences)[sequences] > 1
            starts = starts[recurs]
            sequences = sequences[recurs]
            yield length, starts, sequences

    def occurrence(self, start: int, length: int, analysis: int) -> Occurrence:
        tree = int(np.searchsorted(self._firsts, start, "right")) - 1
        start -= self._firsts.item(tree)
        return Occurrence(tree, start, start + length, self._analyses[analysis])

    def shared_context(self, one: int, other: int, step: int) -> int:
        """How many words are the same, going outward from two positions."""
        for count in range(_MOST_CONTEXT):
            word = self.words.item(one + count * step)
            if word != self.words.item(other + count * step):
                return count
            if word == _EDGE:
                return count + 1
        return _MOST_CONTEXT


def _numbered(*columns: Ints) -> Ints:
    """The same number for the rows that are the same."""
    numbers = columns[0]
    for column in columns[1:]:
        keys = numbers * (column.max(initial=0) + 1) + column
        numbers = np.unique(keys, return_inverse=True)[1]
    return numbers


class _Nuclei(NamedTuple):
    """Some places of sequences that have one length."""

    length: int
    starts: Ints
    contexts: Ints  # the same number where the words and their context are the same
    analyses: Ints
    is_of_tag: bool
    least_ratio: int = 1


def _varying(text: _Text, nuclei: _Nuclei) -> Iterator[Variation]:
    ways = np.unique(_numbered(nuclei.contexts, nuclei.analyses), return_index=True)[1]
    varies = np.bincount(nuclei.contexts[ways])[nuclei.contexts] > 1
    groups: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    columns = (each[varies].tolist() for each in (nuclei.contexts, nuclei.analyses, nuclei.starts))
    for context, analysis, start in zip(*columns, strict=True):
        groups[context][analysis].append(start)
    length = nuclei.length
    for group in groups.values():
        (usual, common), *others = sorted(group.items(), key=lambda item: -len(item[1]))
        dissent = sum(len(starts) for _, starts in others)
        for analysis, starts in others:
            if len(common) < nuclei.least_ratio * len(starts):
                continue
            for start in starts:
                context, nearest = max(
                    (_context_weight(text, start, other, length), -other)
                    for other in common[:_MOST_COMPARED]
                )
                yield Variation(
                    text.occurrence(start, length, analysis),
                    text.occurrence(-nearest, length, usual),
                    len(common),
                    nuclei.is_of_tag,
                    context + math.log2(length) + math.log2(len(common) / dissent),
                )


def _context_weight(text: _Text, one: int, other: int, length: int) -> float:
    """Words at the fringe of what recurs are the least likely to be wrong."""
    left = text.shared_context(one - 1, other - 1, -1)
    right = text.shared_context(one + length, other + length, 1)
    return min(left, right) + (left + right) / 4


def _all_nuclei(text: _Text) -> Iterator[_Nuclei]:
    """Between the same words, between the same tags, and as or inside the same phrase."""
    inside: dict[int, tuple[Ints, Ints]] = {}
    of_length = {}
    for length, starts, sequences in text.repeats():
        of_length[length] = phrases = text.phrases_of(length)
        for around, ratio in ((text.words, 1), (text.tags, _LEAST_RATIO)):
            contexts = _numbered(sequences, around[starts - 1], around[starts + length])
            if length == 1 and around is text.words:
                yield _Nuclei(length, starts, contexts, text.tags[starts], True)
            if length > 1 or around is text.words:
                yield _Nuclei(length, starts, contexts, phrases[starts], False, ratio)
        is_phrase = phrases[starts] != _NO_PHRASE
        if length > 1:
            starts = starts[is_phrase]
            inside[length] = starts, sequences[is_phrase]
            yield _Nuclei(
                length, starts, sequences[is_phrase], phrases[starts], False, _LEAST_RATIO
            )
    for length, (starts, sequences) in inside.items():
        for offset in range(length):
            yield _Nuclei(1, starts + offset, sequences, text.tags[starts + offset], True)
            for inner in range(1, min(length - offset + 1, length)):
                analyses = of_length[inner][starts + offset]
                yield _Nuclei(inner, starts + offset, sequences, analyses, False)


def _alternation(variation: Variation) -> frozenset[tuple[str, ...]]:
    return frozenset([variation.odd.analysis, variation.usual.analysis])


def find_variations(sentences: Iterable[Analysed]) -> list[Variation]:
    """The likeliest errors first. One slip can make many nuclei vary, and is given once."""
    text = _Text(sentences)
    found = [each for nuclei in _all_nuclei(text) for each in _varying(text, nuclei)]
    # Analyses that alternate all over the treebank, such as NP and NML, mostly do so for a reason.
    alternations = Counter(map(_alternation, found))
    found.sort(
        key=lambda each: (math.log2(alternations[_alternation(each)]) / 2 - each.evidence, each.odd)
    )
    given: dict[tuple[int, bool], list[Occurrence]] = defaultdict(list)
    distinct = []
    for variation in found:
        odd = variation.odd
        earlier = given[odd.tree, variation.is_of_tag]
        if not any(odd.start < other.end and other.start < odd.end for other in earlier):
            earlier.append(odd)
            distinct.append(variation)
    return distinct
