"""The Viterbi kernel as its callers see it: in their own symbol numbers and word order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.lanes import LANES, VECTOR_BYTES, aligned_vectors
from workbench.chart.memory import ChartMemory
from workbench.chart.rules import NO_CHILD, Ints, Rules, Scores, Words, lay_out
from workbench.chart.tiles import tile_count
from workbench.chart.viterbi import best_trees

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
    def __init__(self, rules: Rules, start: int, context: Ints) -> None:
        # The kernel is quickest with few left children, so it reads a left-branching grammar,
        # and each sentence, backwards.
        binary = rules.where(rules.right != NO_CHILD)
        self._mirrored = len(np.unique(binary.left)) > len(np.unique(binary.right))
        laid_out = lay_out(rules.mirrored() if self._mirrored else rules, start, context)
        self._tables, self._kernel_number = laid_out
        self._own_number = np.argsort(self._kernel_number)

    def chart_bytes(self, length: int) -> int:
        """The most memory that a sentence's chart can take."""
        blocks = -(-length // LANES)
        vectors = self._tables.symbols * tile_count(length) + 2 * LANES
        return vectors * VECTOR_BYTES + 8 * self._tables.symbols * blocks * (blocks // 4 + 2)

    def decode(
        self, sentences: Sequence[Sequence[WordTags]], memory: ChartMemory
    ) -> list[Derivation | None]:
        """The best derivation of each sentence, or None. Each must have a word."""
        if not sentences:
            return []
        words = pack_words([words[::-1] for words in sentences] if self._mirrored else sentences)
        words = words._replace(tag=self._kernel_number[words.tag])
        tile_room = aligned_vectors(self._tables.symbols + 4)
        with memory.buffer(self.chart_bytes(max(map(len, sentences)))) as room:
            nodes, first_node, scores = best_trees(self._tables, words, room, tile_room)
        nodes[:, 0] = self._own_number[nodes[:, 0]]
        rows, firsts = nodes.tolist(), first_node.tolist()
        return [
            Derivation(rows[first:stop], score, self._mirrored) if stop > first else None
            for first, stop, score in zip(firsts, firsts[1:], scores.tolist(), strict=False)
        ]
