"""Which word each concept and constant of a graph comes from.

Words that are spelled like a concept are taken first. For the rest, IBM Model 1 (Brown and others
1993) learns by EM how likely each word is to give each concept (Pourdamghani and others 2014).
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Floats
from workbench.models.transition.amr.fragments import NO_PARENT, Piece
from workbench.models.transition.amr.spelling import LEAST_LIKENESS, likeness
from workbench.trees.graphs import Node, plain

NO_WORD = ""

_ROUNDS = 8
_SMOOTHING = 1.0  # or a rare word would be sure to give whatever concept is left over
_LEAST_PROBABILITY = 0.1
_DISTANCE_COST = 0.02  # for each word between a piece and its neighbours in the graph
_AMBIGUITY_COST = 0.05

Table = Mapping[str, Mapping[str, float]]  # P(label | word), by word and then label


class Flat(NamedTuple):
    """A graph as it is written: a tree of pieces, and edges to nodes that stand elsewhere in it."""

    pieces: list[Piece]  # parents first
    references: list[tuple[int, str, int]]  # source, role and target

    @classmethod
    def of(cls, root: Node) -> "Flat":
        variables = {node.variable for node in root.every()}
        pieces: list[Piece] = []
        numbers = {}
        references = []

        def add(node: Node, parent: int, role: str) -> None:
            own = numbers[node.variable] = len(pieces)
            pieces.append(Piece(plain(node.concept), False, parent, role))
            for written, end in node.branches:
                if isinstance(end, Node):
                    add(end, own, plain(written))
                elif plain(end) in variables:
                    references.append((own, plain(written), plain(end)))
                else:
                    pieces.append(Piece(plain(end), True, own, plain(written)))

        add(root, NO_PARENT, "")
        return cls(pieces, [(source, role, numbers[end]) for source, role, end in references])

    def without_words(self) -> set[int]:
        """A name's node, the entity that has it and a link to a wiki belong to the name's words."""
        names = {index for index, piece in enumerate(self.pieces) if piece.role == "name"}
        links = {index for index, piece in enumerate(self.pieces) if piece.role == "wiki"}
        return names | {self.pieces[index].parent for index in names} | links

    def closeness(self) -> Floats:
        """[pieces, pieces] It falls steeply with the number of edges between two."""
        distance = np.zeros((len(self.pieces),) * 2)
        for index, piece in enumerate(self.pieces[1:], 1):
            distance[index, :index] = distance[:index, index] = distance[piece.parent, :index] + 1
        return 4.0 ** -np.minimum(distance, 30)


class Alignment:
    """Each word is the anchor of at most one piece."""

    def __init__(self, graph: Flat, words: Sequence[str]) -> None:
        self.graph = graph
        self.words = [word.casefold() for word in words]
        self.word_of: dict[int, int] = {}  # by piece
        self._wordless = graph.without_words()
        self._closeness = graph.closeness()
        spelled = np.array(
            [[likeness(*piece[:2], word) for word in words] for piece in graph.pieces]
        )
        self._take(spelled * (spelled >= LEAST_LIKENESS))

    def _take(self, scores: Floats) -> None:
        """The surest pair is first. Of equal words, a piece takes the one near its neighbours'."""
        scores[[*self._wordless, *self.word_of]] = 0
        scores[:, list(self.word_of.values())] = 0
        while (is_open := scores > 0).any():
            rivals = is_open.sum(axis=0) + is_open.sum(axis=1, keepdims=True)
            merit = scores - _AMBIGUITY_COST * np.minimum(rivals, 4)
            if self.word_of:
                near = self._closeness[:, list(self.word_of)]
                apart = abs(np.subtract.outer([*self.word_of.values()], range(len(self.words))))
                merit -= _DISTANCE_COST * (near @ apart) / (near.sum(axis=1, keepdims=True) + 0.02)
            piece, word = divmod(int(np.where(is_open, merit, -np.inf).argmax()), len(self.words))
            self.word_of[piece] = word
            scores[piece] = scores[:, word] = 0

    def free_words(self) -> list[int]:
        taken = set(self.word_of.values())
        return [word for word in range(len(self.words)) if word not in taken]

    def leftovers(self) -> Iterable[tuple[int, list[int]]]:
        """Each piece without a word may come from a free one, or from that of a neighbour."""
        pieces = self.graph.pieces
        free = self.free_words()
        for index, piece in enumerate(pieces):
            if index not in self.word_of and index not in self._wordless:
                near = (n for n in self.word_of if n == piece.parent or pieces[n].parent == index)
                yield index, [*free, *(self.word_of[each] for each in near)]

    def complete(self, table: Table) -> None:
        scores = np.zeros((len(self.graph.pieces), len(self.words)))
        free = set(self.free_words())
        for index, words in self.leftovers():
            label = self.graph.pieces[index].label
            for word in words:
                scores[index, word] = table.get(self.words[word], {}).get(label, 0)
            of_others = [scores[index, word] for word in words if word not in free]
            least = max(_LEAST_PROBABILITY, table.get(NO_WORD, {}).get(label, 0), *of_others)
            scores[index] *= scores[index] >= least
        self._take(scores)
        if not self.word_of:
            self.word_of[0] = 0


def learned_table(alignments: Sequence[Alignment]) -> Table:
    """A word's probabilities are over all its uses, so they are low if it seldom gives anything."""
    choices = [
        (each.graph.pieces[index].label, [NO_WORD, *(each.words[word] for word in words)])
        for each in alignments
        for index, words in each.leftovers()
    ]
    uses: dict[str, float] = defaultdict(lambda: _SMOOTHING, {NO_WORD: len(alignments)})
    for each in alignments:
        for word in each.words:
            uses[word] += 1
    probability: Mapping[tuple[str, str], float] = defaultdict(lambda: 1.0)
    for _ in range(_ROUNDS):
        counts: dict[tuple[str, str], float] = defaultdict(float)
        for label, words in choices:
            total = sum(probability[word, label] for word in words)
            for word in words:
                counts[word, label] += probability[word, label] / total
        given: dict[str, float] = defaultdict(float)
        for (word, _), count in counts.items():
            given[word] += count
        probability = {key: n / max(uses[key[0]], given[key[0]]) for key, n in counts.items()}
    table: dict[str, dict[str, float]] = defaultdict(dict)
    for (word, label), value in probability.items():
        if value >= _LEAST_PROBABILITY / 5:
            table[word][label] = round(value, 4)
    return dict(table)
