"""The Viterbi kernel as its callers see it: in their own symbol numbers and word order."""

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np

from workbench.chart.compile import kernel
from workbench.chart.forests.forest import (
    END,
    LEFT,
    NONE,
    RIGHT,
    RULE,
    START,
    SYMBOL,
    TOO_LARGE,
    Forest,
)
from workbench.chart.forests.kbest import preorder
from workbench.chart.forests.summing import posteriors_from_losses
from workbench.chart.lanes import LANES, VECTOR_BYTES
from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import Floats, Ints, Kept, Rules, Scores, Words
from workbench.chart.viterbi import rounding
from workbench.chart.viterbi.best_tree import BestTree, best_tree
from workbench.chart.viterbi.direction import has_more_left_children, is_quicker_mirrored
from workbench.chart.viterbi.kernel import SPARE_VECTORS, fill_chart
from workbench.chart.viterbi.layout import CellBeam, ViterbiTables, lay_out
from workbench.chart.viterbi.near_best import BYTES_AN_EDGE, near_best_forest, scratch_bytes
from workbench.chart.viterbi.open_chart import OpenChart
from workbench.chart.viterbi.tiles import tile_count

WordTags = tuple[Ints, Scores]  # the tags that a word can have, and log P(word | tag)

_EVERY_CELL = np.zeros((0, 0), bool)
_FIRST_EDGES_A_WORD = 1 << 10
_MOST_EDGES_A_WORD = 1 << 14


class Derivation(NamedTuple):
    """A binarized tree: each node's symbol and number of children, parents first."""

    symbols: list[int]
    child_counts: list[int]
    log_probability: float
    right_to_left: bool = False  # the order in which siblings are listed

    @property
    def nodes(self) -> Iterator[tuple[int, int]]:
        return zip(self.symbols, self.child_counts, strict=True)


class NearBest(NamedTuple):
    forest: Forest
    posteriors: Floats  # of its edges
    log_probability: float  # of all its trees


def pack_words(sentences: Sequence[Sequence[WordTags]]) -> Words:
    tags, weights = zip(*[word for sentence in sentences for word in sentence], strict=True)
    return Words(
        np.array([0, *accumulate(map(len, sentences))]),
        np.array([0, *accumulate(map(len, tags))]),
        np.concatenate(tags),
        np.concatenate(weights),
    )


class ViterbiDecoder:
    def __init__(
        self,
        rules: Rules,
        start: int,
        context: Ints,
        coarse: Ints | None = None,
        whole_chart: bool = False,
        for_lists: bool = False,
        cell_beam: CellBeam | None = None,
    ) -> None:
        """`coarse` gives each symbol's class, by which a chart can be pruned.

        With `whole_chart`, constituents that no parse can use are found too. With `for_lists`,
        the direction is not chosen for speed, since it decides the order of ties in `ranked`.
        A `cell_beam` is for `near_best` only.
        """
        later_split_wins = not whole_chart and has_more_left_children(rules)
        if for_lists or whole_chart:
            self._mirrored = later_split_wins
        else:
            self._mirrored = is_quicker_mirrored(rules, start, len(context))
        tables, self._kernel_number = lay_out(
            rules.mirrored() if self._mirrored else rules,
            start,
            context,
            0 * context if coarse is None else coarse,
            whole_chart,
        )
        self._tables = tables._replace(later_split_wins=later_split_wins != self._mirrored)
        # A whole chart's weights are an author's, and may be over 0.
        self._longest_rounded = 0 if whole_chart else rounding.LONGEST
        self._rounded = rounding.rounded_tables(self._tables)
        self._precise_weights = rules.weight[self._tables.expansions.number]
        self._own_number = np.argsort(self._kernel_number)
        self._narrowed = None
        if cell_beam:
            renumbered = cell_beam._replace(weight=cell_beam.weight[self._own_number])
            self._narrowed = self._rounded._replace(cell_beam=rounding.rounded_beam(renumbered))

    def chart_bytes(self, length: int) -> int:
        """The most memory that a sentence's chart can take."""
        blocks = length // LANES + 1
        vectors = self._tables.symbols * (tile_count(length) + 1) + SPARE_VECTORS
        return vectors * VECTOR_BYTES + 8 * self._tables.symbols * blocks * (blocks // 4 + 2)

    def _packed(self, sentences: Sequence[Sequence[WordTags]]) -> Words:
        return self._in_kernel_terms(pack_words(sentences))

    def _in_kernel_terms(self, words: Words) -> Words:
        return _renumbered_words(words, self._kernel_number, self._mirrored)

    def _kept(self, square: Kept | None) -> Kept:
        if square is None:
            return _EVERY_CELL
        if self._mirrored:
            square = square[::-1, ::-1].transpose(1, 0, 2)
        return np.ascontiguousarray(square.reshape(-1, square.shape[2]))

    @contextmanager
    def opened(
        self, sentence: Sequence[WordTags], memory: ChartMemory | Allowance
    ) -> Iterator[OpenChart]:
        """A sentence's chart. It is of the mirror image, unless `whole_chart` was asked for."""
        words = self._packed([sentence])
        with memory.buffer(self.chart_bytes(len(sentence))) as buffer:
            chart = fill_chart(self._tables, words, 0, len(sentence), buffer, _EVERY_CELL)
            yield OpenChart(self._tables, words, chart, self._kernel_number, self._own_number)

    def near_best(
        self, sentence: Words, beam: float, allowance: Allowance, keep: Kept | None = None
    ) -> NearBest | None:
        """The trees within `beam` nats of the best, if there is any.

        Where that would be most of a long sentence's chart, the beam is narrowed. The cell beam is
        tried first, in the cells of `keep`, which is as for `decode`.
        """
        length = len(sentence.first_tag) - 1
        words = self._in_kernel_terms(sentence)
        forest = None
        with allowance.for_a_while(), allowance.buffer(self.chart_bytes(length)) as buffer:
            allowance.take(scratch_bytes(self._tables, length))
            if length <= self._longest_rounded:
                rounded = rounding.rounded_words(words).rounded
                steps = beam * rounding.STEPS_A_NAT
                in_steps = partial(_forest, rounded, buffer.view(np.int16), steps, allowance)
                if self._narrowed:
                    forest = in_steps(self._narrowed, self._kept(keep))
                forest = forest or in_steps(self._rounded, _EVERY_CELL)
            forest = forest or _forest(words, buffer, beam, allowance, self._tables, _EVERY_CELL)
        if forest is None:
            return None
        allowance.take(len(forest.edges) * BYTES_AN_EDGE)
        word_weights = words.weight.astype(np.float64)
        found = rounding.rescore(forest, self._precise_weights, word_weights, False)
        posteriors, gain = posteriors_from_losses(forest, found.losses)
        if not math.isfinite(gain):
            return None
        _renumber(forest, self._own_number, self._tables.expansions.number, self._mirrored)
        return NearBest(forest, posteriors, found.scores.item(forest.root) + gain)

    def ranked(
        self,
        sentence: Sequence[WordTags],
        count: int,
        labels: Sequence[Hashable | None],
        memory: ChartMemory,
    ) -> list[Derivation]:
        """The best derivations of the best `count` trees. `labels` is as for `KBest`, by symbol."""
        with self.opened(sentence, memory) as chart:
            found = list(islice(chart.ranked(labels), count))
        return [
            Derivation(
                [node.vertex[0] for node in preorder(best)],
                [len(node.children) for node in preorder(best)],
                best.score,
                self._mirrored,
            )
            for best in found
        ]

    def decode(
        self,
        sentences: Sequence[Sequence[WordTags]],
        memory: ChartMemory,
        keep: Sequence[Kept] = (),
    ) -> list[Derivation | None]:
        """The best derivation of each sentence, or None. Each must have a word.

        To prune, `keep` has [start, last word, class] for each sentence.
        """
        if not sentences:
            return []
        words = self._packed(sentences)
        rounded = rounding.rounded_words(words) if self._longest_rounded else None
        found = []
        with memory.buffer(self.chart_bytes(max(map(len, sentences)))) as buffer:
            for index, (first, stop) in enumerate(pairwise(words.first_word.tolist())):
                sentence = range(first, stop)
                kept = self._kept(keep[index] if keep else None)
                best = None
                if rounded and len(sentence) <= self._longest_rounded:
                    best = self._by_rounding(rounded, sentence, buffer, kept)
                best = best or best_tree(self._tables, words, sentence, buffer, kept)
                found.append(best and self._derivation(best))
        return found

    def _by_rounding(
        self, words: rounding.RoundedWords, sentence: range, buffer: Scores, kept: Kept
    ) -> BestTree | None:
        weights = self._tables.expansions.weight
        return rounding.best_tree_by_rounding(
            self._rounded, weights, words, sentence, buffer.view(np.int16), kept
        )

    def _derivation(self, best: BestTree) -> Derivation:
        symbols, child_counts = best.nodes.T
        own_symbols = self._own_number[symbols].tolist()
        return Derivation(own_symbols, child_counts.tolist(), best.log_probability, self._mirrored)


def _forest(
    words: Words,
    buffer: Scores,
    beam: float,
    allowance: Allowance,
    tables: ViterbiTables,
    keep: Kept,
) -> Forest | None:
    length = len(words.first_tag) - 1
    chart = fill_chart(tables, words, 0, length, buffer, keep)
    edges_a_word = _FIRST_EDGES_A_WORD
    while True:
        with allowance.for_a_while():
            allowance.take(edges_a_word * length * BYTES_AN_EDGE)
            forest = near_best_forest(tables, words, 0, chart, beam, edges_a_word * length)
        if forest.root != TOO_LARGE:
            return None if forest.root == NONE else forest
        if edges_a_word >= _MOST_EDGES_A_WORD and beam >= 1:
            beam *= 0.7
        else:
            edges_a_word *= 4


@kernel
def _renumbered_words(words: Words, kernel_number: Ints, is_mirrored: bool) -> Words:
    first_tag = np.zeros_like(words.first_tag)
    tags = np.empty_like(words.tag)
    weights = np.empty_like(words.weight)
    count = 0
    for sentence in range(len(words.first_word) - 1):
        first = words.first_word[sentence]
        stop = words.first_word[sentence + 1]
        for word in range(first, stop):
            source = first + stop - 1 - word if is_mirrored else word
            for entry in range(words.first_tag[source], words.first_tag[source + 1]):
                tags[count] = kernel_number[words.tag[entry]]
                weights[count] = words.weight[entry]
                count += 1
            first_tag[word + 1] = count
    return Words(words.first_word, first_tag, tags, weights)


@kernel
def _renumber(forest: Forest, own_symbol: Ints, own_rule: Ints, is_mirrored: bool) -> None:
    """From the kernel's numbers and word order to the caller's."""
    items = forest.items
    edges = forest.edges
    length = items[forest.root, END]
    for item in range(len(items)):
        items[item, SYMBOL] = own_symbol[items[item, SYMBOL]]
        if is_mirrored:
            items[item, START], items[item, END] = (
                length - items[item, END],
                length - items[item, START],
            )
    for edge in range(len(edges)):
        edges[edge, RULE] = NONE if edges[edge, RIGHT] == NONE else own_rule[edges[edge, RULE]]
        if is_mirrored and edges[edge, LEFT] != NONE:
            edges[edge, LEFT], edges[edge, RIGHT] = edges[edge, RIGHT], edges[edge, LEFT]
