"""The Viterbi kernel as its callers see it: in their own symbol numbers and word order."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.kbest import preorder
from workbench.chart.lanes import LANES, VECTOR_BYTES
from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import NO_CHILD, Ints, Kept, Rules, Scores, Words
from workbench.chart.viterbi.kernel import best_trees, fill_chart
from workbench.chart.viterbi.layout import lay_out
from workbench.chart.viterbi.open_chart import OpenChart
from workbench.chart.viterbi.tiles import tile_count

WordTags = tuple[Ints, Scores]  # the tags that a word can have, and log P(word | tag)


class Derivation(NamedTuple):
    """A binarized tree: each node's symbol and number of children, parents first."""

    nodes: list[list[int]]
    log_probability: float
    right_to_left: bool = False  # the order in which siblings are listed


def pack_words(sentences: Sequence[Sequence[WordTags]]) -> Words:
    tags, weights = zip(*[word for sentence in sentences for word in sentence], strict=True)
    return Words(
        np.cumsum([0, *map(len, sentences)]),
        np.cumsum([0, *map(len, tags)]),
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
    ) -> None:
        """`coarse` gives each symbol's class, by which a chart can be pruned.

        With `whole_chart`, constituents that no parse can use are found too.
        """
        # The kernel is quickest with few left children, so it reads a left-branching grammar,
        # and each sentence, backwards.
        binary = rules.where(rules.right != NO_CHILD)
        self._mirrored = not whole_chart and len(np.unique(binary.left)) > len(
            np.unique(binary.right)
        )
        laid_out = lay_out(
            rules.mirrored() if self._mirrored else rules,
            start,
            context,
            0 * context if coarse is None else coarse,
            whole_chart,
        )
        self._tables, self._kernel_number = laid_out
        self._own_number = np.argsort(self._kernel_number)

    def chart_bytes(self, length: int) -> int:
        """The most memory that a sentence's chart can take."""
        blocks = -(-length // LANES)
        vectors = self._tables.symbols * (tile_count(length) + 1) + 4 * LANES
        return vectors * VECTOR_BYTES + 8 * self._tables.symbols * blocks * (blocks // 4 + 2)

    def _packed(self, sentences: Sequence[Sequence[WordTags]]) -> Words:
        words = pack_words([words[::-1] for words in sentences] if self._mirrored else sentences)
        return words._replace(tag=self._kernel_number[words.tag])

    def _kept(self, squares: Sequence[Kept]) -> Kept:
        if self._mirrored:
            squares = [square[::-1, ::-1].transpose(1, 0, 2) for square in squares]
        rows = [square.reshape(-1, square.shape[2]) for square in squares]
        return np.concatenate(rows) if rows else np.zeros((0, 0), bool)

    @contextmanager
    def opened(
        self, sentence: Sequence[WordTags], memory: ChartMemory | Allowance
    ) -> Iterator[OpenChart]:
        """A sentence's chart. It is of the mirror image, unless `whole_chart` was asked for."""
        words = self._packed([sentence])
        with memory.buffer(self.chart_bytes(len(sentence))) as buffer:
            chart = fill_chart(self._tables, words, 0, len(sentence), buffer, self._kept([]))
            yield OpenChart(self._tables, words, chart, self._kernel_number, self._own_number)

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
                [[node.vertex[0], len(node.children)] for node in preorder(best)],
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
        kept = self._kept(keep)
        with memory.buffer(self.chart_bytes(max(map(len, sentences)))) as buffer:
            nodes, first_node, scores = best_trees(self._tables, words, buffer, kept)
        nodes[:, 0] = self._own_number[nodes[:, 0]]
        rows = nodes.tolist()
        firsts = first_node.tolist()
        return [
            Derivation(rows[first:stop], score, self._mirrored) if stop > first else None
            for first, stop, score in zip(firsts, firsts[1:], scores.tolist(), strict=False)
        ]
