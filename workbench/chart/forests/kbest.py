"""The best trees in order, found lazily (Huang and Chiang 2005, algorithm 3).

Derivations that differ only in annotations or binarization are the same tree. Each vertex keeps
the best derivation of each of its trees (Huang, Knight and Joshi 2006), so none is repeated and
the repeats never multiply.
"""

import heapq
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT


class Edge(NamedTuple):
    best: float  # the score of the best derivation through it
    weight: float
    children: tuple[Hashable, ...]
    rule: int = -1  # for the caller


class Ranked(NamedTuple):
    vertex: Any
    score: float
    children: tuple["Ranked", ...]
    tree: tuple[int, ...]  # numbers for the trees that it puts in its parent's place
    rule: int


Choice = tuple[int, tuple[int, ...]]  # an edge, and the rank of each child's derivation


@dataclass
class _State:
    edges: Iterator[Edge]
    taken: list[Edge] = field(default_factory=list)
    found: list[Ranked] = field(default_factory=list)
    trees: set[tuple[int, ...]] = field(default_factory=set)
    heap: list[tuple[float, Choice]] = field(default_factory=list)
    waiting: list[Choice] = field(default_factory=list)  # not yet scored
    offered: set[Choice] = field(default_factory=set)
    is_busy: bool = False


class KBest:
    def __init__(
        self,
        incoming: Callable[[Any], Iterator[Edge]],
        label: Callable[[Any], Hashable | None],
    ) -> None:
        """`incoming` gives a vertex's edges, best first; `label` is None if it leaves no node."""
        self._incoming = incoming
        self._label = label
        self._states: dict[Hashable, _State] = {}
        self._tree_numbers: dict[Hashable, int] = {}

    def derivations(self, root: Hashable) -> Iterator[Ranked]:
        for rank in count():
            if (found := self._ranked(root, rank)) is None:
                return
            yield found

    def _ranked(self, vertex: Hashable, rank: int) -> Ranked | None:
        if vertex not in self._states:
            self._states[vertex] = _State(self._incoming(vertex))
            self._take_edge(self._states[vertex])
        state = self._states[vertex]
        if not state.is_busy:  # it is busy if a unary cycle has led back to it
            state.is_busy = True
            while len(state.found) <= rank and self._advance(vertex, state):
                pass
            state.is_busy = False
        return state.found[rank] if rank < len(state.found) else None

    def _take_edge(self, state: _State) -> None:
        if edge := next(state.edges, None):
            heapq.heappush(state.heap, (-edge.best, (len(state.taken), (0,) * len(edge.children))))
            state.taken.append(edge)

    def _children(self, state: _State, choice: Choice) -> list[Ranked] | None:
        children = []
        for child, rank in zip(state.taken[choice[0]].children, choice[1], strict=True):
            if (found := self._ranked(child, rank)) is None:
                if self._states[child].is_busy:
                    state.waiting.append(choice)
                return None
            children.append(found)
        return children

    def _advance(self, vertex: Hashable, state: _State) -> bool:
        """Take the best candidate; False if there is none."""
        waiting = state.waiting
        state.waiting = []
        for choice in waiting:
            if (children := self._children(state, choice)) is not None:
                heapq.heappush(state.heap, (-_score(state.taken[choice[0]], children), choice))
        if not state.heap:
            return False
        edge, ranks = choice = heapq.heappop(state.heap)[1]
        if edge == len(state.taken) - 1:
            self._take_edge(state)
        if (children := self._children(state, choice)) is None:
            return True
        for position in range(len(ranks)):
            successor = edge, tuple(rank + (at == position) for at, rank in enumerate(ranks))
            if successor not in state.offered:
                state.offered.add(successor)
                state.waiting.append(successor)
        tree = tuple(number for child in children for number in child.tree)
        if (label := self._label(vertex)) is not None:
            tree = (self._tree_numbers.setdefault((label, tree), len(self._tree_numbers)),)
        if tree not in state.trees:
            state.trees.add(tree)
            taken = state.taken[edge]
            state.found.append(
                Ranked(vertex, _score(taken, children), tuple(children), tree, taken.rule)
            )
        return True


def _score(edge: Edge, children: Sequence[Ranked]) -> float:
    return edge.weight + sum(child.score for child in children)


def preorder(derivation: Ranked) -> Iterator[Ranked]:
    pending = [derivation]
    while pending:
        yield (node := pending.pop())
        pending += node.children[::-1]


def rank_forest(
    edges: NDArray[np.int32],
    weights: NDArray[np.float64],
    scores: NDArray[np.float64],
    label: Callable[[int], Hashable | None],
    root: int,
) -> Iterator[Ranked]:
    """A forest's derivations in order, given each item's best score and a last score of 0."""
    through = weights + scores[edges[:, LEFT]] + scores[edges[:, RIGHT]]
    order = np.lexsort((-through, edges[:, PARENT]))
    first = np.searchsorted(edges[order, PARENT], np.arange(len(scores)))

    def incoming(item: int) -> Iterator[Edge]:
        for edge in order[first[item] : first[item + 1]]:
            _, left, right, rule = edges[edge].tolist()
            if through[edge] > -np.inf:
                children = tuple(child for child in (left, right) if child != NONE)
                yield Edge(float(through[edge]), float(weights[edge]), children, rule)

    return KBest(incoming, label).derivations(root)
