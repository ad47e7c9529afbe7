"""A baseline for graphs: the graph of the training sentence that is most like the new one."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import regex

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.formats.graphs import BrokenGraph, graph_text, read_graphs
from workbench.learning.context import Context
from workbench.models.interface import Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.accents import composed
from workbench.trees.graphs import GraphTree, as_graph
from workbench.trees.sentence import Sentence
from workbench.trees.structures import GRAPHS
from workbench.variants.kinds import Kind

KIND = Kind(
    "nearest-graph",
    "A baseline that copies the graph of the most similar training sentence.",
    "baselines.nearest:NearestGraph",
    structure=GRAPHS,
)


def _terms(words: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(regex.findall(r"\w+", composed(" ".join(words)).casefold())))


class NearestGraph:
    """Sentences are alike by the cosine of their words, of which the rare ones weigh more."""

    def __init__(self, graphs: Sequence[GraphTree]) -> None:
        self._graphs = graphs
        self._having: dict[str, list[int]] = defaultdict(list)
        terms = [_terms(graph.words()) for graph in graphs]
        for index, own in enumerate(terms):
            for term in own:
                self._having[term].append(index)
        self._norms = [math.sqrt(sum(map(self._weight, own))) or 1 for own in terms]

    def _weight(self, term: str) -> float:
        return math.log(1 + len(self._graphs) / len(self._having[term])) ** 2

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "NearestGraph":
        graphs = map(as_graph, data.trees)
        return cls([GraphTree.of_words(graph.root, graph.words()) for graph in graphs])

    def predict(self, sentences: Sequence[Sentence], search: Search) -> Iterable[Prediction]:
        for sentence in sentences:
            likeness: dict[int, float] = defaultdict(float, {0: 0.0})
            for term in filter(self._having.__contains__, _terms(sentence.words)):
                weight = self._weight(term)
                for index in self._having[term]:
                    likeness[index] += weight / self._norms[index]
            nearest = self._graphs[max(likeness, key=likeness.__getitem__)]
            yield Prediction(GraphTree.of_words(nearest.root, sentence.words))

    def describe(self) -> Mapping[str, float]:
        return {"graphs": len(self._graphs)}

    def save(self, archive: Archive) -> None:
        archive.values["graphs"] = list(map(graph_text, self._graphs))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "NearestGraph":
        found = list(read_graphs("".join(strings(archive.values["graphs"]))))
        graphs = [each[1] for each in found if not isinstance(each, BrokenGraph)]
        require(0 < len(graphs) == len(found), "a graph is broken")
        return cls(graphs)
