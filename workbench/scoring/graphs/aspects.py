"""Scores for the parts of the task, after Damonte, Cohen and Satta (2017)."""

from collections import Counter
from collections.abc import Callable, Sequence

from workbench.scoring.diagnosis import Records
from workbench.scoring.graphs.smatch import match
from workbench.scoring.percentages import percentage
from workbench.trees.graphs import Triple, Triples, is_core, without_sense


def reentrant_edges(graph: Triples) -> list[Triple]:
    """They lead to a node that has several parents."""
    parents = Counter(edge.target for edge in graph.edges)
    return [edge for edge in graph.edges if parents[edge.target] > 1]


def _unlabelled(graph: Triples) -> Triples:
    edges = [edge._replace(role="") for edge in graph.edges]
    return graph._replace(edges=edges, attributes=[a._replace(role="") for a in graph.attributes])


def _without_senses(graph: Triples) -> Triples:
    return graph._replace(concepts={v: without_sense(each) for v, each in graph.concepts.items()})


def _with_only(edges: list[Triple], graph: Triples) -> Triples:
    ends = {end for source, _, target in edges for end in (source, target)}
    return Triples("", {v: each for v, each in graph.concepts.items() if v in ends}, edges, [])


def _core_roles(graph: Triples) -> Triples:
    return _with_only([edge for edge in graph.edges if is_core(edge.role)], graph)


def _concepts_with(role: str, graph: Triples) -> list[str]:
    triples = (*graph.edges, *graph.attributes)
    return [graph.concepts[each.source] for each in triples if each.role == role]


# Each aspect is either a graph that Smatch scores, or a bag of labels.
_ASPECTS: dict[str, Callable[[Triples], Triples | list[str]]] = {
    "unlabelled": _unlabelled,
    "without senses": _without_senses,
    "concepts": lambda graph: list(graph.concepts.values()),
    "names": lambda graph: _concepts_with("name", graph),
    "negation": lambda graph: _concepts_with("polarity", graph),
    "wiki links": lambda graph: [each.target for each in graph.attributes if each.role == "wiki"],
    "re-entrancies": lambda graph: _with_only(reentrant_edges(graph), graph),
    "roles": _core_roles,
}


def aspect_scores(pairs: Sequence[tuple[Triples, Triples]], seed: int) -> Records:
    """Each pair is a gold graph and its parse."""
    records: Records = []
    for name, view in _ASPECTS.items():
        matched = gold = test = 0
        for ours, theirs in (map(view, pair) for pair in pairs):
            if isinstance(ours, Triples) and isinstance(theirs, Triples):
                found = match(ours, theirs, seed)
                counts = found.matched, found.gold, found.test
            else:
                counts = (Counter(ours) & Counter(theirs)).total(), len(ours), len(theirs)
            matched += counts[0]
            gold += counts[1]
            test += counts[2]
        scores = {
            "precision": percentage(matched, test) if test else None,
            "recall": percentage(matched, gold) if gold else None,
            "f1": percentage(2 * matched, gold + test) if gold + test else None,
        }
        records.append({"aspect": name, "gold": gold, "test": test, **scores})
    return records
