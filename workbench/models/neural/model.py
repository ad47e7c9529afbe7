"""What every parser with a network does alike: its batches, its training trees and its file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Generic, Self, TypeVar

import torch
from torch import Tensor, nn

from workbench.chart.memory import ChartMemory, OverBudget
from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks import training
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.machine import device_named, one_thread, seeded
from workbench.learning.networks.side_tasks import SideTasks
from workbench.learning.networks.training import Network, NetworkObjective
from workbench.learning.networks.weights import WEIGHTS, load_weights, save_weights
from workbench.models.batching import Results, parse_in_batches
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.neural.supervision import Examples, Supervision
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_SORTED_AT_ONCE = 1500  # sentences


class TreeNetwork(Network):
    """What a parser adds to the encoder."""

    def __init__(self, encoder: Encoder, supervision: Supervision | None = None) -> None:
        super().__init__(encoder)
        self.supervision = supervision or Supervision()
        self.coarse_tagger = self.supervision.coarse_tagger(encoder)

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        """The loss is summed over the trees."""
        raise NotImplementedError

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        raise NotImplementedError

    def bytes_needed(self, length: int, search: Search) -> int:
        raise NotImplementedError


Own = TypeVar("Own", bound=TreeNetwork)


class NetworkModel(Generic[Own]):
    """A kind completes this with its own network, and with what that needs to be saved."""

    def __init__(self, network: Own, epochs: int = 0, held_out_score: float | None = None) -> None:
        self.network = network
        self.lexicon = network.supervision.lexicon(network.encoder)
        self._epochs = epochs
        self._held_out_score = held_out_score

    @classmethod
    def build(
        cls, settings: Settings, examples: Examples, on_top: Callable[[Encoder], Own]
    ) -> Self:
        with seeded(settings["seed"]):
            return cls(on_top(Encoder.build(settings, examples.sentences)))

    def learn(
        self,
        settings: Settings,
        examples: Examples,
        usual_epochs: int,
        context: Context,
        held_out_decoder: str = "",
    ) -> list[int]:
        """Gives the numbers of the examples that were held out."""
        encoder = self.network.encoder
        supervision = self.network.supervision
        recipe = supervision.recipe
        with seeded(settings["seed"] + 1):
            side_tasks = SideTasks(encoder, *examples) if recipe.has_side_tasks else None
        if recipe.hides_whole_words:
            encoder.hide_whole_words(examples.sentences)

        def loss(batch: list[int]) -> Tensor:
            sentences = [examples.sentences[index] for index in batch]
            encoded = encoder(sentences)
            trees = [examples.trees[index] for index in batch]
            of_tags = supervision.coarse_loss(self.network.coarse_tagger, encoded, trees)
            of_trees = of_tags + self.network.loss(encoded, trees)
            total = of_trees + recipe.tagging_weight * encoder.tagging_loss(encoded, sentences)
            return total + side_tasks.loss(encoded, batch) if side_tasks else total

        def judge(held_out: list[int]) -> float:
            sentences = [Sentence(examples.sentences[index].words) for index in held_out]
            search = Search(jobs=1, device=context.device, decode=held_out_decoder)
            found = self.predict(sentences, search)
            return supervision.score_of(
                (examples.trees[index], parse.tree)
                for index, parse in zip(held_out, found, strict=True)
                if isinstance(parse, Prediction)
            )

        objective = NetworkObjective(
            examples.sentences, loss, judge, usual_epochs, recipe, side_tasks or nn.Module()
        )
        self._epochs, self._held_out_score, held_out = training.train(
            self.network, objective, settings, context
        )
        return held_out

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterator[Prediction | NoParse]:
        """Sentences of one length go through the network together."""
        self.network.to(device_named(search.device))
        for first in range(0, len(sentences), _SORTED_AT_ONCE):
            some = sentences[first : first + _SORTED_AT_ONCE]
            widths = list(map(self.network.encoder.width, some))
            order = sorted(range(len(some)), key=widths.__getitem__)
            with one_thread():
                found = parse_in_batches(self, [some[index] for index in order], search)
                by_index = dict(zip(order, found, strict=True))
            yield from (by_index[index] for index in range(len(some)))

    def chart_bytes(self, length: int, search: Search) -> int:
        return self.network.encoder.bytes_needed(length) + self.network.bytes_needed(length, search)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        """It never runs in 16 bits, in which a parse would depend on its batch."""
        if not sentences:
            return []
        longest = max(len(sentence.words) for sentence in sentences)
        needed = len(sentences) * self.chart_bytes(longest, search)
        if needed > memory.budget:
            raise OverBudget
        with memory.reserve(needed), one_thread(), torch.no_grad():
            network = self.network
            supervision = network.supervision
            may_round = self._epochs > 0 and not search.exact  # the epochs are set at the end
            encoded = network.encoder(supervision.for_encoder(sentences), may_round)
            tagged = supervision.tagged(network.encoder, network.coarse_tagger, encoded, sentences)
            return network.decode(encoded, tagged, search)

    def describe(self) -> Mapping[str, float]:
        weights = sum(weight.numel() for weight in self.network.parameters())
        name = self.network.supervision.score_name
        held_out = {} if self._held_out_score is None else {name: self._held_out_score}
        return {"weights": weights, "epochs": self._epochs, **held_out}

    def save(self, archive: Archive) -> None:
        supervision = self.network.supervision
        supervision.save(archive)
        archive.values.update(
            {"epochs": self._epochs, supervision.score_name: self._held_out_score}
        )
        self.network.encoder.save(archive.member("encoder"))
        save_weights(self.network, archive)

    @classmethod
    def load_with(
        cls, settings: Settings, archive: Archive, on_top: Callable[[Encoder], Own]
    ) -> Self:
        weight_bytes = len(archive.tensors[WEIGHTS])
        with seeded(0):
            network = on_top(Encoder.load(settings, archive.member("encoder"), weight_bytes))
            load_weights(network, archive)
        score = archive.values[network.supervision.score_name]
        return cls(network, int(archive.values["epochs"]), None if score is None else float(score))
