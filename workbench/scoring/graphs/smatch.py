"""Smatch: the F1 of the triples that two graphs share under the best mapping of their variables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from workbench.scoring.percentages import percentage
from workbench.trees.graphs import Triple, Triples, as_graph
from workbench.trees.tree import Tree

TOP = "TOP"
INSTANCE = "instance"


class Scored(NamedTuple):
    """A graph's triples as they are compared, each with the triple that it stands for."""

    variables: list[str]
    own: dict[Triple, Triple]  # of one variable: its concept, its constants, and being the top
    edges: dict[Triple, Triple]

    @classmethod
    def of(cls, graph: Triples) -> "Scored":
        """As in the `smatch` package, case and quotes do not count, and :mod is :domain-of."""
        own = [Triple(graph.top, TOP, "")] if graph.top else []
        own += [Triple(variable, INSTANCE, each) for variable, each in graph.concepts.items()]
        of_one = {
            Triple(each.source, each.role.lower(), each.target.strip('"').lower()): each
            for each in (*own, *graph.attributes)
        }
        edges = {}
        for edge in graph.edges:
            source, role, target = edge
            scored = Triple(source, role.lower(), target)
            edges[Triple(target, "domain", source) if role == "mod" else scored] = edge
        return cls(list(graph.concepts), of_one, edges)

    @property
    def size(self) -> int:
        return len(self.own) + len(self.edges)

    def lacking_in(self, other: "Scored", names: dict[str, str]) -> Iterator[Triple]:
        """`names` has the other's variable for each of these that has one."""
        for (source, role, value), triple in self.own.items():
            if (names.get(source), role, value) not in other.own:
                yield triple
        for (source, role, target), triple in self.edges.items():
            if (names.get(source), role, names.get(target)) not in other.edges:
                yield triple


class Match(NamedTuple):
    gold: int  # triples
    test: int
    missing: list[Triple]  # of the gold graph
    extra: list[Triple]
    names: dict[str, str]  # the gold variable of each of the parse's that has one

    @property
    def matched(self) -> int:
        return self.gold - len(self.missing)


def match(gold: Triples, test: Triples, seed: int = 0) -> Match:
    ours, theirs = Scored.of(gold), Scored.of(test)
    pairs = _best_pairs(ours, theirs, seed)
    names = {other: own for own, other in pairs.items()}
    missing = list(ours.lacking_in(theirs, pairs))
    return Match(ours.size, theirs.size, missing, list(theirs.lacking_in(ours, names)), names)


def _best_pairs(ours: Scored, theirs: Scored, seed: int) -> dict[str, str]:
    from workbench.scoring.graphs.mapping import UNMAPPED, Neighbours, best_mapping  # loads numba

    roles: dict[str, int] = {}
    having: list[dict[tuple[str, str | None], list[int]]] = []
    neighbours = []
    for graph in (ours, theirs):
        number = {variable: index for index, variable in enumerate(graph.variables)}
        having.append(defaultdict(list))
        for source, role, value in graph.own:
            having[-1][role, value].append(number[source])
        edges = []
        for source, role, target in graph.edges:
            if source == target:
                having[-1][role, None].append(number[source])
            else:
                edges.append((number[source], roles.setdefault(role, len(roles)), number[target]))
        neighbours.append(Neighbours.of(np.array(edges, np.int64).reshape(-1, 3), len(number)))
    own = np.zeros((len(ours.variables), len(theirs.variables)), np.int32)
    for key in having[0].keys() & having[1].keys():
        for row in having[0][key]:
            own[row, having[1][key]] += 1
    most = (_kinds(ours) & _kinds(theirs)).total()
    mapped = best_mapping(own, neighbours[0], neighbours[1], most, seed).tolist()
    pairs = zip(ours.variables, mapped, strict=True)
    return {variable: theirs.variables[index] for variable, index in pairs if index != UNMAPPED}


def _kinds(graph: Scored) -> Counter[tuple[str, ...]]:
    return Counter([*(each[1:] for each in graph.own), *(each[1:2] for each in graph.edges)])


def smatch_of(pairs: Iterable[tuple[Tree, Tree]]) -> float:
    """Each pair is a gold graph and its parse."""
    matches = [match(as_graph(gold).triples(), as_graph(test).triples()) for gold, test in pairs]
    total = sum(each.gold + each.test for each in matches)
    return percentage(2 * sum(each.matched for each in matches), total)
