"""Building a corpus of meaning graphs, and counting what it holds."""

from collections import Counter
from collections.abc import Iterable

from workbench.corpora.corpus import Corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.run_files import RunConventions
from workbench.corpora.statistics import Inventory, Ranking
from workbench.formats.graphs import BrokenGraph, looks_like_penman, looks_like_phrases, read_graphs
from workbench.formats.sources import described
from workbench.formats.text import Place
from workbench.problems import Notices, WorkbenchError, notice
from workbench.trees.graphs import as_graph
from workbench.trees.structures import GRAPHS
from workbench.trees.tree import Tree


class GraphBuilder:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self._options = options
        self._told = Notices()
        self._trees: list[Tree] = []
        self._corpus = Corpus(name, self._trees, structure=GRAPHS, punctuation=frozenset())

    def add(
        self,
        file: str,
        pieces: Iterable[str],
        run: RunConventions | None = None,
        was_found: bool = False,
    ) -> None:
        text = "".join(pieces)
        if was_found and not looks_like_penman(text):
            notice(f"{file}: passed over, as it has no graphs")
            return
        if looks_like_phrases(text):
            raise WorkbenchError(f"{file} has bracketed trees, and cannot be read beside graphs")
        for found in read_graphs(text):
            if isinstance(found, BrokenGraph):
                self._reject(Place(file, found.line), found.cause)
                continue
            line, graph = found
            if loose := graph.loose_variables():
                self._told.once(
                    Place(file, line),
                    f"no node has the variable {loose[0]}, so it is read as a constant",
                )
            self._trees.append(graph)
            self._corpus.places.append(
                described(Place(file, line), graph.identifier, graph.comments)
            )
        if text.rstrip().rpartition("\n")[2].lstrip().startswith("#"):
            notice(f"{file}: the comments at its end belong to no graph, and are left out")

    def _reject(self, place: Place, cause: str) -> None:
        if not self._options.skip_bad:
            raise WorkbenchError(f"{place}: {cause} [--skip-bad passes over broken graphs]")
        self._corpus.skipped.append((len(self._trees), place))
        notice(f"{place}: skipped: {cause}")

    def finish(self, allow_empty: bool) -> Corpus:
        corpus = self._corpus
        if not corpus.trees and not allow_empty:
            raise WorkbenchError(f"{corpus.name}: no graphs found")
        corpus.report_skipped("graph")
        return corpus


class GraphInventory(Inventory):
    """A node's rule is its concept with its roles. Words are what stands between spaces."""

    first_screen = ("concepts", "roles")

    def __init__(self, corpus: Corpus) -> None:
        super().__init__(corpus)
        self._concepts = Counter[str]()
        self._roles = Counter[str]()
        self._totals = Counter[str]()
        for graph in map(as_graph, corpus.trees):
            self.lengths.append(len(graph.children))
            self.words.update(graph.words())
            _, concepts, edges, attributes = graph.triples()
            self._concepts.update(concepts.values())
            roles: dict[str, list[str]] = {variable: [] for variable in concepts}
            for source, role, _ in (*edges, *attributes):
                roles[source].append(f":{role}")
                self._roles[f":{role}"] += 1
            self.rules.update(" ".join([concepts[v], *sorted(own)]) for v, own in roles.items())
            reentrancies = len(edges) - max(len(concepts) - 1, 0)
            self._totals.update(
                nodes=len(concepts),
                edges=len(edges),
                attributes=len(attributes),
                reentrancies=reentrancies,
                graphs_with_reentrancies=int(reentrancies > 0),
            )

    def rankings(self) -> dict[str, Ranking]:
        return {
            "concepts": Ranking("Concepts", "concept", self._concepts),
            "roles": Ranking("Roles", "role", self._roles),
            "rules": Ranking("Concepts with their roles", "rule", self.rules),
        }

    def _own_counts(self) -> dict[str, int]:
        distinct = {"distinct_concepts": len(self._concepts), "distinct_roles": len(self._roles)}
        return {**self._totals, **distinct}
