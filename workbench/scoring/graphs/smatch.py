"""Smatch: the F1 of the triples that two graphs share under the best mapping of their variables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.scoring.percentages import percentage
from workbench.trees.graphs import Triple, Triples, as_graph
from workbench.trees.tree import Tree

TOP = "TOP"
INSTANCE = "instance"
SMALL = 9  # variables

Fact = tuple[str, str | None]  # a role and a constant, or None for an edge to the variable itself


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


def match(gold: Triples, test: Triples, seed: int = 0, most_thorough: int = SMALL) -> Match:
    """The search is thorough if either graph has at most `most_thorough` variables."""
    ours, theirs = Scored.of(gold), Scored.of(test)
    pairs = _best_pairs(ours, theirs, seed, most_thorough)
    names = {other: own for own, other in pairs.items()}
    missing = list(ours.lacking_in(theirs, pairs))
    return Match(ours.size, theirs.size, missing, list(theirs.lacking_in(ours, names)), names)


def _best_pairs(ours: Scored, theirs: Scored, seed: int, most_thorough: int) -> dict[str, str]:
    from workbench.scoring.graphs.mapping import UNMAPPED, best_mapping  # it loads numba

    roles: dict[str, int] = {}
    our_facts, our_edges = _numbered(ours, roles)
    their_facts, their_edges = _numbered(theirs, roles)
    own, alike = np.zeros((2, len(theirs.variables), len(ours.variables)), np.int32)
    for fact in our_facts.keys() & their_facts.keys():
        for row, column in product(their_facts[fact], our_facts[fact]):
            own[row, column] += 1
            alike[row, column] += fact[0] == INSTANCE
    most = (_kinds(ours) & _kinds(theirs)).total()
    shakes = min(own.shape) <= most_thorough
    mapped = best_mapping(own, alike, their_edges, our_edges, most, seed, shakes).tolist()
    pairs = zip(mapped, theirs.variables, strict=True)
    return {ours.variables[index]: variable for index, variable in pairs if index != UNMAPPED}


def _numbered(graph: Scored, roles: dict[str, int]) -> tuple[dict[Fact, list[int]], Ints]:
    """They are the variables that have each fact, and the edges between two variables."""
    number = {variable: index for index, variable in enumerate(graph.variables)}
    facts: dict[Fact, list[int]] = defaultdict(list)
    for source, role, value in graph.own:
        facts[role, value].append(number[source])
    edges: list[int] = []
    for source, role, target in graph.edges:
        if source == target:
            facts[role, None].append(number[source])
        else:
            edges += number[source], roles.setdefault(role, len(roles)), number[target]
    return facts, np.array(edges, np.int64).reshape(-1, 3)


def _kinds(graph: Scored) -> Counter[tuple[str, ...]]:
    return Counter([*(each[1:] for each in graph.own), *(each[1:2] for each in graph.edges)])


def smatch_of(pairs: Iterable[tuple[Tree, Tree]]) -> float:
    """Each pair is a gold graph and its parse."""
    matches = [match(as_graph(gold).triples(), as_graph(test).triples()) for gold, test in pairs]
    total = sum(each.gold + each.test for each in matches)
    return percentage(2 * sum(each.matched for each in matches), total)
