"""From sentences to a vector for each word, and to the words' tags."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.networks.dropout import Dropout, Noise
from workbench.learning.networks.layers import LAYERS, OneWay
from workbench.learning.words import TAG, UNKNOWN, WordTable
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

if TYPE_CHECKING:
    from workbench.learning.networks.pretrained import Pretrained

# A word is the sum of these attributes' embeddings. In training, each is hidden this often.
_HIDDEN_SHARES = {
    "lower": 0.2,
    "shape": 0.05,
    **{f"prefix{length}": 0.1 for length in (1, 3, 4)},
    **{f"suffix{length}": 0.1 for length in (1, 2, 3, 4)},
    TAG: 0.0,
}
_BLANK_SHARE = 0.03  # of words, whose attributes are all hidden
# A word seen n times is also hidden with these odds to n (Kiperwasser and Goldberg 2016).
_RARITY = 2
_TAGGED_SHARE = 0.08  # of training sentences, so that the network can use tags that it is given
_FIRST_TAG = UNKNOWN + 1
IGNORED = -100


class Sizes(NamedTuple):
    embedding: int
    state: int
    layers: int
    hidden: int  # of the layer that a model puts on top


_LARGEST = Sizes(2048, 2048, 24, 2048)


class Encoded(NamedTuple):
    """Position 0 comes before a sentence's first word, and one more after its last."""

    words: Tensor  # [sentences, longest + 2, size]
    lengths: list[int]  # in words
    one_way: OneWay | None = None

    def fenceposts(self) -> Tensor:
        """[sentences, longest + 1, 2 size] a position between words has the word on each side."""
        return torch.cat([self.words[:, :-1], self.words[:, 1:]], -1)


def total_loss(scores: Tensor, wanted: Tensor) -> Tensor:
    """Cross-entropy. `scores` has a score for each class of each decision in `wanted`."""
    by_decision = scores.float().reshape(wanted.numel(), -1)
    return functional.cross_entropy(
        by_decision, wanted.flatten(), ignore_index=IGNORED, reduction="sum"
    )


class Encoder(nn.Module):
    def __init__(
        self, kind: str, sizes: Sizes, table: WordTable, pretrained: "Pretrained | None"
    ) -> None:
        super().__init__()
        self.sizes = sizes
        self.noise = pretrained.noise if pretrained else Noise()
        self.tags = table.value_names(TAG)[_FIRST_TAG:]
        self._tag_numbers = {tag: number for number, tag in enumerate(self.tags)}
        self._table = table
        counts = [len(table.value_names(name)) for name in table.attributes]
        self._word_counts: np.ndarray | None = None
        self._first_rows = np.cumsum([0, *counts[:-1]])
        self.embeddings = nn.Embedding(sum(counts), sizes.embedding)
        nn.init.normal_(self.embeddings.weight, std=0.03)
        self.normalize = nn.LayerNorm(sizes.embedding)
        self.dropout = Dropout(self.noise, 0.2)
        self.pretrained = pretrained
        input_size = sizes.embedding + (pretrained.output_size if pretrained else 0)
        self.context = LAYERS[kind](input_size, sizes.state, sizes.layers, self.noise)
        self.output_size = self.context.output_size
        self.tagger = nn.Linear(self.output_size, len(self.tags))

    @classmethod
    def build(cls, settings: Settings, sentences: Sequence[Sentence]) -> "Encoder":
        """The sentences have their right tags."""
        pretrained = None
        if settings["pretrained"]:
            from workbench.learning.networks.pretrained import Pretrained

            pretrained = Pretrained.fetch(settings["pretrained"])
        size = int(settings["size"])
        layers = 4 if settings["encoder"] == "transformer" else 2
        sizes = Sizes(embedding=size // 2, state=size, layers=layers, hidden=size)
        return cls(settings["encoder"], sizes, WordTable.fit(sentences, _HIDDEN_SHARES), pretrained)

    def hide_whole_words(self, sentences: Sequence[Sentence]) -> None:
        """Word dropout makes the network learn to go by the context."""
        lower = self._table.attributes.index("lower")
        self._word_counts = np.bincount(self._table.encode(sentences).rows[:, lower])

    @property
    def device(self) -> torch.device:
        return self.embeddings.weight.device

    def forward(self, sentences: Sequence[Sentence], may_round: bool = False) -> Encoded:
        """`may_round` lets a pretrained encoder whose training is over run in 8 bits."""
        lengths = [len(sentence.words) for sentence in sentences]
        rows = torch.from_numpy(self._embedding_rows(sentences)).to(self.device)
        vectors = self.normalize(self.embeddings(rows).sum(2))
        if self.pretrained:
            vectors = torch.cat([vectors, self.pretrained(sentences, may_round)], -1)
        positions = torch.tensor(lengths, device=self.device) + 2
        words, one_way = self.context(self.dropout(vectors), positions)
        # A pretrained encoder has seen both sides of every word.
        return Encoded(words, lengths, None if self.pretrained else one_way)

    def _embedding_rows(self, sentences: Sequence[Sentence]) -> np.ndarray:
        """[sentences, longest + 2, attributes]"""
        generator = self.noise.generator
        inputs = []
        for words, tags, *_ in sentences:
            is_shown = generator is None or generator.random() < _TAGGED_SHARE
            inputs.append(Sentence(words, tags if tags and is_shown else [""] * len(words)))
        values, first = self._table.encode(inputs)
        if generator:
            self._hide_some(values[1:], generator)
        lengths = np.diff(first)[:, None]
        word = np.arange(lengths.max() + 2) - 1
        is_word = (word >= 0) & (word < lengths)
        return values[np.where(is_word, first[:-1, None] + word, 0)] + self._first_rows

    def _hide_some(self, values: np.ndarray, generator: np.random.Generator) -> None:
        """Some of the [words, attributes] are hidden, so that the network can do without them."""
        shares = [_HIDDEN_SHARES[name] for name in self._table.attributes]
        is_hidden = generator.random(values.shape) < shares
        if self._word_counts is not None:
            lower = self._table.attributes.index("lower")
            of_rare = _RARITY / (_RARITY + self._word_counts[values[:, lower]])
            is_hidden[:, lower] |= generator.random(len(values)) < of_rare
            is_hidden[generator.random(len(values)) < _BLANK_SHARE] = True
        values[is_hidden] = UNKNOWN

    def tagging_loss(self, encoded: Encoded, sentences: Sequence[Sentence]) -> Tensor:
        wanted = np.full(encoded.words.shape[:2], IGNORED)
        for row, (words, tags, *_) in zip(wanted, sentences, strict=True):
            row[1 : 1 + len(words)] = [self._tag_numbers[tag] for tag in tags or ()]
        return total_loss(self.tagger(encoded.words), torch.from_numpy(wanted).to(self.device))

    def tagged(self, encoded: Encoded, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Tags that were given stay."""
        best = self.tagger(encoded.words).argmax(-1).tolist()
        return [
            each.with_open_tags([self.tags[number] for number in row[1 : 1 + len(each.words)]])
            for each, row in zip(sentences, best, strict=True)
        ]

    def width(self, sentence: Sentence) -> int:
        """Sentences of one width make a batch with little padding."""
        pieces = self.pretrained.piece_count(sentence) if self.pretrained else 0
        return len(sentence.words) + pieces

    def bytes_needed(self, length: int) -> int:
        """Parsing a sentence needs a few layers' vectors, and one layer's attention."""
        positions = length + 2
        own = 4 * positions * (16 * self.sizes.state + 16 * self.sizes.embedding + 40 * positions)
        return own + (self.pretrained.bytes_needed(length) if self.pretrained else 0)

    def save(self, archive: Archive) -> None:
        """All but the weights, which are saved with the whole network's."""
        self._table.save(archive)
        archive.values["sizes"] = self.sizes._asdict()
        if self.pretrained:
            self.pretrained.save(archive.member("pretrained"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive, weight_bytes: int) -> "Encoder":
        sizes = Sizes(**archive.values["sizes"])
        for size, largest in zip(sizes, _LARGEST, strict=True):
            require(type(size) is int and 0 < size <= largest, "a layer has an impossible size")
        table = WordTable.load(archive)
        require(all(table.value_names(TAG)), "an empty tag")
        require(len(table.value_names(TAG)) > _FIRST_TAG, "no tags")
        pretrained = None
        if settings["pretrained"]:
            from workbench.learning.networks.pretrained import Pretrained

            pretrained = Pretrained.load(archive.member("pretrained"), weight_bytes)
        return cls(settings["encoder"], sizes, table, pretrained)
