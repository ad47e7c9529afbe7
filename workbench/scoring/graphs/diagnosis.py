"""Which triples of one system's graphs are wrong, and of what sort those are."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from workbench.corpora.unmatched import report_absent
from workbench.scoring.diagnosis import Case, Diagnosis, Records, Wrong, confusions
from workbench.scoring.graphs.aspects import aspect_scores, reentrant_edges
from workbench.scoring.graphs.scorer import GraphScore
from workbench.scoring.graphs.smatch import INSTANCE, TOP, Match
from workbench.scoring.percentages import percentage
from workbench.trees.graphs import GraphTree, Triple, Triples, as_graph
from workbench.trees.structures import GRAPHS

MISSING = "missing"
EXTRA = "extra"
CLASSES = ("concept", "role", "re-entrancy", "name", "negation", "constant", "top")


class WrongTriple(NamedTuple):
    side: str  # missing from the parse, or extra in it
    kind: str
    triple: Triple
    text: str  # with concepts beside the variables

    @property
    def role(self) -> str:
        return self.triple.role


def _wrong_triples(side: str, triples: list[Triple], graph: Triples) -> Iterator[WrongTriple]:
    concepts = graph.concepts
    reentrant = set(reentrant_edges(graph))
    for triple in triples:
        source, role, target = triple
        node = f"{source}/{concepts[source]}"
        if role in (TOP, INSTANCE):
            kind, text = ("top", f"{node} as the top") if role == TOP else ("concept", node)
        elif target in concepts:
            kind = "re-entrancy" if triple in reentrant else "role"
            text = f"{node} :{role} {target}/{concepts[target]}"
        else:
            kind = "negation" if role == "polarity" else "constant"
            text = f"{node} :{role} {target}"
        is_of_name = concepts[source] == "name" or role in ("name", "wiki")
        yield WrongTriple(side, "name" if is_of_name else kind, triple, text)


class GraphCase(Case):
    structure = GRAPHS

    def __init__(self, number: int, gold: GraphTree, test: GraphTree, found: Match) -> None:
        self.number = number
        self.gold = gold
        self.test = test
        self.triples = gold.triples(), test.triples()
        self.names = found.names
        self.errors = [
            *_wrong_triples(MISSING, found.missing, self.triples[0]),
            *_wrong_triples(EXTRA, found.extra, self.triples[1]),
        ]
        self.wrong = len(self.errors)

    def text(self) -> str:
        return self.gold.sentence

    def wrong_parts(self) -> Iterator[Wrong]:
        """Two parses name their variables differently, so an extra triple goes by its concepts."""
        concepts = self.triples[1].concepts
        for error in self.errors:
            source, role, target = part = error.triple
            if error.side == EXTRA:
                part = Triple(concepts[source], role, concepts.get(target, target))
            yield Wrong((error.side, part), role, error.kind)


class GraphDiagnosis(Diagnosis[GraphCase]):
    score: GraphScore

    def __init__(self, score: GraphScore) -> None:
        self.score = score
        graphs = map(as_graph, score.scorer.trees), map(as_graph, score.trees)
        self.cases = list(map(GraphCase, score.scorer.numbers, *graphs, score.matches))

    @cached_property
    def errors(self) -> list[WrongTriple]:
        return [error for case in self.cases for error in case.errors]

    def aspects(self) -> Records:
        return aspect_scores([case.triples for case in self.cases], self.score.scorer.seed)

    def classes(self) -> Records:
        return self._by("class", [error.kind for error in self.errors], CLASSES)

    def roles(self) -> Records:
        roles = [error.role for error in self.errors]
        return self._by("role", roles, tuple(sorted({*roles} - {TOP, INSTANCE})))

    def _by(self, key: str, values: list[str], names: tuple[str, ...]) -> Records:
        """The most errors come first."""
        counts = Counter(zip(values, (error.side for error in self.errors), strict=True))
        records: Records = []
        for name in names:
            sides = {side: counts[name, side] for side in (MISSING, EXTRA)}
            errors = sum(sides.values())
            share = percentage(errors, len(self.errors))
            records.append({key: name, "errors": errors, **sides, "share": share})
        return sorted(records, key=lambda record: -record["errors"])

    def concept_confusions(self) -> Records:
        pairs = (
            (case.triples[0].concepts[gold], case.triples[1].concepts[test], case.text())
            for case in self.cases
            for test, gold in case.names.items()
        )
        return confusions(each for each in pairs if each[0] != each[1])

    def checked_label(self, label: str) -> str:
        role = label.removeprefix(":")
        graphs = (graph for case in self.cases for graph in case.triples)
        roles = {each.role for graph in graphs for each in (*graph.edges, *graph.attributes)}
        report_absent("--label", [role], roles | {TOP, INSTANCE}, "role")
        return role
