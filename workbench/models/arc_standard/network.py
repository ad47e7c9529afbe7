"""The parser with a network in place of the perceptron (Kiperwasser and Goldberg 2016)."""

from collections.abc import Sequence

import torch
from torch import Tensor

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks.actions import ActionScorer
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.machine import one_thread
from workbench.models.arc_standard.atoms import ATOMS
from workbench.models.arc_standard.inventory import Transitions
from workbench.models.arc_standard.system import decode_by_network
from workbench.models.capabilities import Records
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.networked import ArcNetwork, Inventory, NetworkParser
from workbench.models.dependencies.relations import Arcs
from workbench.models.featured.paths import Path
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_PLACES = ("s0", "s1", "s2", "q0")


class ActionNetwork(ArcNetwork):
    def __init__(
        self, encoder: Encoder, inventory: Inventory, transitions: Transitions, width: int
    ) -> None:
        super().__init__(encoder, inventory)
        self.transitions = transitions
        self._width = width
        facts = {name: len(values) for name, values in transitions.facts.items()}
        self.scorer = ActionScorer(encoder, ATOMS, _PLACES, facts, len(transitions.actions))

    def arc_loss(self, encoded: Encoded, gold: Sequence[Arcs]) -> Tensor:
        paths = list(map(self.transitions.path, gold))
        return self.scorer.loss_of_paths(self.transitions.system, encoded, paths)

    def paths(self, encoded: Encoded) -> list[Path]:
        system = self.transitions.system
        searchers = self.scorer.searchers(system, encoded, self._width)
        return [
            decode_by_network(system.tables, each, 1).of_sentence(0)[0][0] for each in searchers
        ]

    def arcs(self, encoded: Encoded) -> list[Arcs]:
        return list(map(self.transitions.arcs, self.paths(encoded), encoded.lengths))

    def bytes_needed(self, length: int, search: Search) -> int:
        of_inputs = 12 * len(_PLACES) * self.encoder.sizes.hidden * (length + 2)
        return of_inputs + self.transitions.system.bytes_needed(length, self._width)


class NetworkArcStandard(NetworkParser[ActionNetwork]):
    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context
    ) -> "NetworkArcStandard":
        trees = training_trees(data)

        def on_top(encoder: Encoder, inventory: Inventory) -> ActionNetwork:
            gold = map(inventory.relations.arcs, trees)
            transitions = Transitions.of(inventory.relations, gold, data.heads)
            return ActionNetwork(encoder, inventory, transitions, settings["beam"])

        return cls.trained(settings, trees, context, on_top)

    def transitions(self, given: Sentence | Tree) -> Records:
        if isinstance(given, Tree):
            return self.network.transitions.steps_of_oracle(given)
        with one_thread(), torch.no_grad():
            (path,) = self.network.paths(self.network.encoded([given]))
        return self.network.transitions.steps(path, given.words)

    def save(self, archive: Archive) -> None:
        self.network.transitions.save(archive)
        super().save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "NetworkArcStandard":
        def on_top(encoder: Encoder, inventory: Inventory) -> ActionNetwork:
            transitions = Transitions.load(inventory.relations, archive)
            return ActionNetwork(encoder, inventory, transitions, settings["beam"])

        return cls.opened(settings, archive, on_top)
