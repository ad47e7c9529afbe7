"""The parser: its network, its training, and its file."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.context import Context
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.models.batching import DEAD_END, Results
from workbench.models.interface import Prediction, Search
from workbench.models.neural.model import NetworkModel, TreeNetwork
from workbench.models.neural.seq2seq import symbols
from workbench.models.neural.seq2seq.decoder import SymbolDecoder
from workbench.models.neural.seq2seq.search import best_sequences
from workbench.models.neural.seq2seq.symbols import DEEPEST, FACTS, FIRST_OPENING, MAY_OPEN, Prefix
from workbench.models.neural.supervision import Examples
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_EPOCHS = 4
_PADDING = -100


def _opening_symbols(categories: Sequence[str]) -> dict[str, int]:
    return {category: symbol for symbol, category in enumerate(categories, FIRST_OPENING)}


class WritingNetwork(TreeNetwork):
    def __init__(
        self, encoder: Encoder, categories: list[str], most_openings: int, width: int
    ) -> None:
        super().__init__(encoder)
        self.categories = categories
        self.most_openings = most_openings
        self._openings = _opening_symbols(categories)
        self._width = width
        self.decoder = SymbolDecoder(encoder, FIRST_OPENING + len(categories))

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        sequences = [symbols.linearized(clean(tree), self._openings) for tree in trees]
        wanted = np.full((len(trees), max(map(len, sequences))), _PADDING)
        facts = np.zeros((*wanted.shape, len(FACTS)), int)
        for row, sequence in enumerate(sequences):
            prefix = Prefix()
            before_each = []
            for symbol in sequence:
                before_each.append(prefix.facts(self.most_openings))
                prefix = prefix.after(symbol)
            wanted[row, : len(sequence)] = sequence
            facts[row, : len(sequence)] = before_each
        facts[wanted >= FIRST_OPENING, MAY_OPEN] = (
            True  # a training tree may be deeper than a parse
        )
        device = encoded.words.device
        given = torch.from_numpy(facts[:, None]).to(device)
        of_next, _ = self.decoder(self.decoder.memory(encoded), given)
        targets = torch.from_numpy(wanted).flatten().to(device)
        return torch.nn.functional.nll_loss(
            of_next.flatten(0, 2), targets, ignore_index=_PADDING, reduction="sum"
        )

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        memory = self.decoder.memory(encoded)
        found = best_sequences(
            self.decoder, memory, tagged, self.categories, self._width, self.most_openings
        )
        results: Results = []
        for sequences, sentence in zip(found, tagged, strict=True):
            parses = [
                Prediction(symbols.written_tree(sequence, self.categories, sentence), score=score)
                for sequence, score in sequences[: search.kbest]
            ]
            results.append(parses[0]._replace(runners_up=parses[1:]) if parses else DEAD_END)
        return results

    def bytes_needed(self, length: int, search: Search) -> int:
        """Mostly for the steps to go back by, if the tree has three brackets a word."""
        return self._width * (1000 * length + 100 * self.encoder.sizes.hidden)


class Seq2Seq(NetworkModel[WritingNetwork]):
    ranking_decoders = ()

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "Seq2Seq":
        examples = Examples.of(data)
        phrases = (
            node
            for tree in examples.trees
            for child in clean(tree).children
            for node in child.nodes()
            if not node.word
        )
        categories = sorted({phrase.label.category for phrase in phrases})
        openings = _opening_symbols(categories)
        sequences = (symbols.linearized(clean(tree), openings) for tree in examples.trees)
        most = min(max(map(symbols.most_openings, sequences)), DEEPEST)
        model = cls.build(
            settings,
            examples,
            lambda encoder: WritingNetwork(encoder, categories, most, settings["beam"]),
        )
        model.learn(settings, examples, _EPOCHS, context)
        return model

    def save(self, archive: Archive) -> None:
        network = self.network
        archive.values.update(categories=network.categories, most_openings=network.most_openings)
        super().save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Seq2Seq":
        categories = strings(archive.values["categories"])
        most = archive.values["most_openings"]
        require(all(categories), "a label is empty")
        require(type(most) is int and 0 <= most <= DEEPEST, "a bad limit of opening brackets")
        return cls.load_with(
            settings,
            archive,
            lambda encoder: WritingNetwork(encoder, categories, most, settings["beam"]),
        )
