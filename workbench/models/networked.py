"""What every parser with a network does alike: its batches, its training trees and its file."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Generic, NamedTuple, Self, TypeVar

import torch
from torch import Tensor, nn

from workbench.chart.memory import ChartMemory, OverBudget
from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks import training
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.machine import device_named, one_thread, seeded
from workbench.learning.networks.recipes import FOR_PHRASES
from workbench.learning.networks.side_tasks import SideTasks
from workbench.learning.networks.training import Lesson, Network
from workbench.learning.networks.weights import WEIGHTS, load_weights, save_weights
from workbench.models.batching import MAX_TOKENS, Results, parse_in_batches
from workbench.models.featured.scores import brackets_of, f1_of
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.problems import WorkbenchError, counted, notice
from workbench.transforms.settings import Settings
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_SORTED_AT_ONCE = 1500  # sentences


class TreeNetwork(Network):
    """What a parser adds to the encoder."""

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        """In total, of some training trees."""
        raise NotImplementedError

    def encoded(self, sentences: Sequence[Sentence]) -> Encoded:
        """Of sentences to parse, with any tags that are given."""
        return self.encoder(sentences)

    def tagged(self, encoded: Encoded, sentences: Sequence[Sentence]) -> list[Sentence]:
        return self.encoder.tagged(encoded, sentences)

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        raise NotImplementedError

    def bytes_needed(self, length: int, search: Search) -> int:
        """To decode one sentence."""
        raise NotImplementedError


Own = TypeVar("Own", bound=TreeNetwork)


class Examples(NamedTuple):
    trees: list[Tree]
    sentences: list[Sentence]

    @classmethod
    def of(cls, data: TrainingData) -> "Examples":
        pairs = zip(data.trees, data.sentences, strict=True)
        kept = [(tree, each) for tree, each in pairs if len(each.words) <= MAX_TOKENS]
        if not kept:
            raise WorkbenchError(f"every training tree has over {MAX_TOKENS} tokens")
        if left_out := len(data.trees) - len(kept):
            trees = counted(left_out, "training tree")
            notice(f"the network learns nothing from {trees}, for having over {MAX_TOKENS} tokens")
        return cls([tree for tree, _ in kept], [sentence for _, sentence in kept])


class NetworkModel(Generic[Own]):
    """A kind completes this with its own network, and with what that needs to be saved."""

    score_name = "held_out_f1"
    recipe = FOR_PHRASES

    def __init__(self, network: Own, epochs: int = 0, held_out_score: float | None = None) -> None:
        self.network = network
        self._epochs = epochs
        self._held_out_score = held_out_score

    @classmethod
    def untrained(
        cls, settings: Settings, examples: Examples, on_top: Callable[[Encoder], Own]
    ) -> Self:
        with seeded(settings["seed"]):
            return cls(on_top(Encoder.untrained(settings, examples.sentences)))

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
        recipe = self.recipe
        with seeded(settings["seed"] + 1):
            side_tasks = SideTasks(encoder, *examples) if recipe.has_side_tasks else None
        if recipe.hides_whole_words:
            encoder.hide_whole_words(examples.sentences)

        def loss(batch: list[int]) -> Tensor:
            sentences = [examples.sentences[index] for index in batch]
            encoded = encoder(sentences)
            of_trees = self.network.loss(encoded, [examples.trees[index] for index in batch])
            total = of_trees + recipe.tagging_weight * encoder.tagging_loss(encoded, sentences)
            return total + side_tasks.loss(encoded, batch) if side_tasks else total

        def judge(held_out: list[int]) -> float:
            sentences = [Sentence(examples.sentences[index].words) for index in held_out]
            search = Search(jobs=1, device=context.device, decode=held_out_decoder)
            found = self.predict(sentences, search)
            return self.score_of(
                (examples.trees[index], parse.tree)
                for index, parse in zip(held_out, found, strict=True)
                if isinstance(parse, Prediction)
            )

        lesson = Lesson(
            examples.sentences, loss, judge, usual_epochs, recipe, side_tasks or nn.Module()
        )
        self._epochs, self._held_out_score, held_out = training.train(
            self.network, lesson, settings, context
        )
        return held_out

    def score_of(self, pairs: Iterable[tuple[Tree, Tree]]) -> float:
        """Of some training trees and their parses."""
        return f1_of((brackets_of(clean(gold)), brackets_of(parse)) for gold, parse in pairs)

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
        """In 32 bits on any machine, so that a parse does not depend on its batch."""
        if not sentences:
            return []
        longest = max(len(sentence.words) for sentence in sentences)
        needed = len(sentences) * self.chart_bytes(longest, search)
        if needed > memory.budget:
            raise OverBudget
        with memory.reserve(needed), one_thread(), torch.no_grad():
            encoded = self.network.encoded(sentences)
            return self.network.decode(encoded, self.network.tagged(encoded, sentences), search)

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        """Of each word alone."""
        tags: list[str] = []
        with one_thread(), torch.no_grad():
            for first in range(0, len(words), 100):
                alone = [Sentence([word]) for word in words[first : first + 100]]
                for sentence in self.network.encoder.tagged(self.network.encoder(alone), alone):
                    tags += sentence.tags or ()
        return tags

    def knows_tag(self, tag: str) -> bool:
        return tag in self.network.encoder.tags

    def describe(self) -> Mapping[str, float]:
        weights = sum(weight.numel() for weight in self.network.parameters())
        held_out = {} if self._held_out_score is None else {self.score_name: self._held_out_score}
        return {"weights": weights, "epochs": self._epochs, **held_out}

    def save(self, archive: Archive) -> None:
        archive.values.update({"epochs": self._epochs, self.score_name: self._held_out_score})
        self.network.encoder.save(archive.member("encoder"))
        save_weights(self.network, archive)

    @classmethod
    def restored(
        cls, settings: Settings, archive: Archive, on_top: Callable[[Encoder], Own]
    ) -> Self:
        weight_bytes = len(archive.tensors[WEIGHTS])
        with seeded(0):
            network = on_top(Encoder.load(settings, archive.member("encoder"), weight_bytes))
            load_weights(network, archive)
        score = archive.values[cls.score_name]
        return cls(network, int(archive.values["epochs"]), None if score is None else float(score))
