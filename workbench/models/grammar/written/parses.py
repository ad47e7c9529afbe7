"""All the parses of one sentence under a written grammar: counted, summed and listed."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, SYMBOL, Forest
from workbench.chart.forests.hypergraph import children_first, expected_counts, inside_scores
from workbench.chart.forests.kbest import preorder, rank_forest
from workbench.chart.rules import Floats
from workbench.models.grammar.shared.cfg import Cfg
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree

NO_FOREST = Forest(np.zeros((0, 3), np.int32), np.zeros((0, 4), np.int32), NONE)


class Origin(NamedTuple):
    """Why the kernel has a unary rule: the author wrote it, or a sibling can be empty."""

    weight: float
    empty_left: int = NONE
    empty_right: int = NONE


class Unfolding(Protocol):
    """What it takes to turn the kernel's forest into one of the author's rules."""

    grammar: Cfg
    labels: list[Label | None]
    binaries: dict[tuple[int, ...], float]
    unaries: dict[tuple[int, int], list[Origin]]
    empty_edges: list[tuple[Any, ...]]

    def tree(self, nodes: Sequence[tuple[int, int, bool]], words: Sequence[str]) -> Tree: ...


class Parses:
    """All the parses of one sentence. The first items are the symbols over no words."""

    def __init__(
        self,
        grammar: Unfolding,
        forest: Forest,
        sentence: Sentence,
        entries: list[dict[int, float]],
    ) -> None:
        self._grammar = grammar
        self._words = sentence.words
        self._first_item = offset = len(grammar.labels) if grammar.empty_edges else 0
        spanless = np.column_stack([np.arange(offset), np.zeros((offset, 2), int)])
        self.items = np.concatenate([spanless, forest.items]).astype(np.int32)
        edges = np.where(forest.edges == NONE, NONE, forest.edges + offset)
        is_binary = edges[:, LEFT] != NONE
        others = [*grammar.empty_edges, *self._unfolded(edges[~is_binary], entries)]
        *columns, weights = np.array(others).reshape(-1, 4).T
        edges = np.concatenate([edges[is_binary, :3], np.column_stack(columns)]).astype(np.int32)
        weights = np.append(self._binary_weights(edges[: is_binary.sum()]), weights)
        order = np.argsort(edges[:, PARENT], kind="stable")
        self._edges = np.pad(edges[order], ((0, 0), (0, 1)))
        self._weights = weights[order]
        self._first_edge = np.searchsorted(self._edges[:, PARENT], np.arange(len(self.items) + 1))
        derives_nothing = not sentence.words and grammar.grammar.start in grammar.grammar.nullable
        self._root = 0 if derives_nothing else NONE if forest.root == NONE else offset + forest.root
        self._order = np.zeros(0, np.int64)
        self.is_infinite = False
        if self._root != NONE:
            self._order, self.is_infinite = children_first(
                self._edges, self._first_edge, self._root
            )

    def _binary_weights(self, edges: np.ndarray) -> Floats:
        shape = (len(self._grammar.labels),) * 3
        keys, inverse = np.unique(
            np.ravel_multi_index(self.items[edges, SYMBOL].T, shape), return_inverse=True
        )
        rules = np.column_stack(np.unravel_index(keys, shape)).tolist()
        return np.array([self._grammar.binaries[tuple(rule)] for rule in rules])[inverse]

    def _unfolded(
        self, edges: np.ndarray, entries: list[dict[int, float]]
    ) -> Iterator[tuple[int, int, int, float]]:
        """The edges of words, and each unary edge once for each of its origins."""
        for parent, _, child, _ in edges.tolist():
            symbol, start, _ = self.items[parent].tolist()
            if child == NONE:
                yield parent, NONE, NONE, entries[start][symbol]
                continue
            for weight, left, right in self._grammar.unaries[
                symbol, self.items.item(child, SYMBOL)
            ]:
                yield (
                    (parent, left, child, weight)
                    if right == NONE
                    else (parent, child, right, weight)
                )

    def __bool__(self) -> bool:
        return self._root != NONE

    def best_empty_scores(self) -> dict[int, float]:
        scores = inside_scores(
            self._edges, self._first_edge, self._weights, np.arange(self._first_item), False
        )
        return dict(enumerate(scores[:NONE].tolist()))

    def count(self) -> int | float:
        """However large; infinite if some parse can go round a cycle."""
        if self.is_infinite or not self:
            return math.inf if self else 0
        counts = np.ones(len(self._first_edge), object)
        lefts = self._edges[:, LEFT]
        rights = self._edges[:, RIGHT]
        firsts = self._first_edge.tolist()
        for item in self._order.tolist():
            own = slice(firsts[item], firsts[item + 1])
            counts[item] = counts[lefts[own]].dot(counts[rights[own]])
        return int(counts[self._root])

    @cached_property
    def _inside(self) -> Floats:
        return inside_scores(self._edges, self._first_edge, self._weights, self._order, True)

    @cached_property
    def _expected(self) -> Floats:
        return expected_counts(
            self._edges, self._first_edge, self._weights, self._order, self._inside
        )

    @property
    def log_probability(self) -> float:
        return float(self._inside[self._root])

    def confidences(self) -> dict[tuple[str, int, int], float]:
        counts = np.bincount(self._edges[:, PARENT], self._expected, len(self.items)).tolist()
        return {
            (label.category, start, end): min(count, 1.0)
            for (symbol, start, end), count in zip(self.items.tolist(), counts, strict=True)
            if start < end and (label := self._grammar.labels[symbol])
        }

    def trees(self, decode: str = "viterbi") -> Iterator[tuple[Tree, float]]:
        """Lazily, the best first, each with its log probability."""
        if not self:
            return
        weights = self._weights
        if decode == "max-rule":  # never 1, or a cycle would be free
            weights = np.log(np.clip(self._expected, 1e-300, 1 - 1e-9))
        scores = inside_scores(self._edges, self._first_edge, weights, self._order, False)
        edges = np.column_stack([self._edges[:, :3], np.arange(len(weights))])
        for derivation in rank_forest(edges, weights, scores, lambda item: item, self._root):
            nodes = list(preorder(derivation))
            shape = [
                (
                    self.items.item(n.vertex, SYMBOL),
                    len(n.children),
                    not n.children and n.vertex >= self._first_item,
                )
                for n in nodes
            ]
            yield (
                self._grammar.tree(shape, self._words),
                float(self._weights[[n.rule for n in nodes]].sum()),
            )
