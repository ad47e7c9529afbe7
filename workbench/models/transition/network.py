"""A transition parser whose actions a network scores (Kiperwasser and Goldberg 2016)."""

from collections.abc import Mapping, Sequence

from torch import Tensor

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks.actions import ActionScorer
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.models.batching import Results
from workbench.models.interface import Search
from workbench.models.neural.model import NetworkModel, TreeNetwork
from workbench.models.neural.supervision import Supervision
from workbench.models.training_data import TrainingData
from workbench.models.transition.system import System
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree
from workbench.variants.kinds import imported
from workbench.variants.variant import Variant


class ActionNetwork(TreeNetwork):
    def __init__(
        self, encoder: Encoder, supervision: Supervision, system: System, width: int
    ) -> None:
        super().__init__(encoder, supervision)
        self.system = system
        self._width = width
        facts = {name: len(system.facts[name]) for name in system.network.facts}
        actions = len(system.action_names)
        self.scorer = ActionScorer(encoder, system.atoms, system.network.places, facts, actions)

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        paths = list(map(self.system.path, trees))
        return self.scorer.loss_of_paths(self.system.kernels, encoded, paths)

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        kernels = self.system.kernels
        most = self._width if search.kbest > 1 else 1
        searchers = self.scorer.searchers(kernels, encoded, self._width)
        results: Results = []
        for searcher, sentence in zip(searchers, tagged, strict=True):
            tables = self.system.tables_for(sentence) if sentence.has_structure else kernels.tables
            paths = kernels.decode_by_network(tables, searcher, most).of_sentence(0)
            results.append(self.system.prediction(paths, sentence, search.kbest))
        return results

    def bytes_needed(self, length: int, search: Search) -> int:
        of_inputs = 12 * len(self.system.network.places) * self.encoder.sizes.hidden * (length + 2)
        return of_inputs + self.system.kernels.bytes_needed(length, self._width)


class NetworkTransitionParser(NetworkModel[ActionNetwork]):
    ranking_decoders = ()

    @classmethod
    def train(
        cls, variant: Variant, data: TrainingData, context: Context
    ) -> "NetworkTransitionParser":
        system_class: type[System] = imported(variant.kind.algorithm)
        data.report_uncovered_nodes()
        supervision, examples = imported(system_class.network.supervision).of(data)
        system, _ = system_class.fit(examples.trees, data.heads)
        parts = supervision, system, variant["beam"]
        model = cls.build(variant, examples, lambda encoder: ActionNetwork(encoder, *parts))
        model.learn(variant, examples, system.network.epochs, context)
        return model

    @property
    def system(self) -> System:
        return self.network.system

    def describe(self) -> Mapping[str, float]:
        return {**self.system.sizes, **super().describe()}

    def save(self, archive: Archive) -> None:
        self.system.save(archive)
        super().save(archive)

    @classmethod
    def load(cls, variant: Variant, archive: Archive) -> "NetworkTransitionParser":
        system: System = imported(variant.kind.algorithm).load(archive)
        parts = imported(system.network.supervision).load(archive), system, variant["beam"]
        return cls.load_with(variant, archive, lambda encoder: ActionNetwork(encoder, *parts))
