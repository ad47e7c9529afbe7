"""The parser with a network in place of the perceptron. It tags for itself."""

from collections.abc import Mapping, Sequence

from torch import Tensor

from workbench.formats.archive import Archive
from workbench.learning.atoms import LENGTHS
from workbench.learning.context import Context
from workbench.learning.networks.actions import ActionScorer
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.models.batching import Results
from workbench.models.capabilities import Records
from workbench.models.interface import NoParse, Search
from workbench.models.networked import Examples, NetworkModel, TreeNetwork
from workbench.models.shift_reduce.actions import oracle
from workbench.models.shift_reduce.atoms import ATOMS
from workbench.models.shift_reduce.inventory import Inventory
from workbench.models.shift_reduce.system import decode_by_network, label_names
from workbench.models.training_data import TrainingData
from workbench.problems import WorkbenchError
from workbench.transforms.settings import Settings
from workbench.transforms.transform import report_uncovered_nodes
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_EPOCHS = 4
# An encoder has seen each word's context, so a few words are enough (Cross and Huang 2016).
_PLACES = ("s0", "s1", "q0", "s0-first", "s0-last", "s1-first")
_LABELLED = ("s0", "s1", "s2", "s0l", "s0r", "s0u", "s1l", "s1r")


class ActionNetwork(TreeNetwork):
    def __init__(self, encoder: Encoder, inventory: Inventory, width: int) -> None:
        super().__init__(encoder)
        self.inventory = inventory
        self._width = width
        facts = {f"{node}.label": len(label_names(inventory.actions)) for node in _LABELLED}
        facts |= {"s0.length": len(LENGTHS), "s1.length": len(LENGTHS)}
        self.scorer = ActionScorer(encoder, ATOMS, _PLACES, facts, len(inventory.actions))

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        paths = [self.inventory.numbered(oracle(tree, self.inventory.heads)) for tree in trees]
        return self.scorer.loss_of_paths(self.inventory.system, encoded, paths)

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        system = self.inventory.system
        most = self._width if search.kbest > 1 else 1
        searchers = self.scorer.searchers(system, encoded, self._width)
        results: Results = []
        for searcher, sentence in zip(searchers, tagged, strict=True):
            paths = decode_by_network(system.tables, searcher, most).of_sentence(0)
            results.append(self.inventory.prediction(paths, sentence, search.kbest))
        return results

    def bytes_needed(self, length: int, search: Search) -> int:
        of_inputs = 12 * len(_PLACES) * self.encoder.sizes.hidden * (length + 2)
        return of_inputs + self.inventory.system.bytes_needed(length, self._width)


class NetworkShiftReduce(NetworkModel[ActionNetwork]):
    ranking_decoders = ()

    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context
    ) -> "NetworkShiftReduce":
        report_uncovered_nodes(data.nodes)
        examples = Examples.of(data)
        inventory, _ = Inventory.with_paths(examples.trees, data.heads)
        model = cls.untrained(
            settings, examples, lambda encoder: ActionNetwork(encoder, inventory, settings["beam"])
        )
        model.learn(settings, examples, _EPOCHS, context)
        return model

    def transitions(self, given: Sentence | Tree) -> Records:
        if isinstance(given, Tree):
            return self.network.inventory.steps_of_oracle(given)
        (parse,) = self.predict([given], Search(jobs=1))
        if isinstance(parse, NoParse):
            raise WorkbenchError(f"the sentence is not parsed: {parse.reason}")
        return self.network.inventory.steps_of(parse)

    def describe(self) -> Mapping[str, float]:
        return {"actions": len(self.network.inventory.actions), **super().describe()}

    def save(self, archive: Archive) -> None:
        self.network.inventory.save(archive)
        super().save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "NetworkShiftReduce":
        inventory = Inventory.load(archive)
        return cls.restored(
            settings, archive, lambda encoder: ActionNetwork(encoder, inventory, settings["beam"])
        )
