"""A pretrained encoder's vector for each word, however many pieces a sentence has."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import torch
from tokenizers import Tokenizer
from torch import Tensor, nn

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.networks import hugging_face
from workbench.learning.networks.dropout import Dropout, Noise
from workbench.learning.networks.eight_bits import has_eight_bits, in_eight_bits
from workbench.learning.networks.hugging_face import Description
from workbench.trees.accents import composed
from workbench.trees.sentence import Sentence

_KEPT_PIECES = 3  # at each end of a word that has more
_AS_PRINTED = {
    **{"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"},
    **{"``": '"', "''": '"', "\\/": "/", "\\*": "*"},
}


class Window(NamedTuple):
    start: int
    end: int
    kept: range  # the pieces that take their vectors from this window


def windows(pieces: int, size: int) -> list[Window]:
    """They overlap by half, and a piece belongs to the one in whose middle it is."""
    starts = [*range(0, pieces - size, max(size // 2, 1)), max(pieces - size, 0)]
    middles = [(start + after + size) // 2 for start, after in pairwise(starts)]
    bounds = [0, *middles, pieces]
    return [
        Window(start, min(start + size, pieces), range(bounds[index], bounds[index + 1]))
        for index, start in enumerate(starts)
    ]


class Pretrained(nn.Module):
    def __init__(self, description: Description, encoder: Any) -> None:
        super().__init__()
        self._description = description
        self._tokenizer = Tokenizer.from_str(description.tokenizer)
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        self._tokenizer.encode_special_tokens = True  # the word [SEP] is only a word
        self._pieces_of = lru_cache(1 << 16)(self._split)
        example = self._tokenizer.encode("a")
        is_text = [sequence is not None for sequence in example.sequence_ids]
        self._before = example.ids[: is_text.index(True)]
        self._after = example.ids[len(is_text) - is_text[::-1].index(True) :]
        self._stand_in = example.ids[len(self._before)]  # for a word that leaves no piece
        self._window = description.window - len(self._before) - len(self._after)
        require(type(self._window) is int and self._window > 0, "the encoder's window is empty")
        embeddings = encoder.get_input_embeddings()
        highest = max([*self._tokenizer.get_vocab().values(), *example.ids])
        require(highest < embeddings.num_embeddings, "a piece has no embedding")
        # Most pieces are not in the treebank, and should stay comparable with those that are.
        embeddings.weight.requires_grad_(False)
        self.output_size = encoder.config.hidden_size
        self.noise = Noise()
        for module in list(encoder.modules()):
            for name, child in module.named_children():
                if isinstance(child, nn.Dropout):
                    setattr(module, name, Dropout(self.noise, child.p))
        self.encoder = encoder.eval()  # in which it draws no random numbers of its own

    @classmethod
    def fetch(cls, name: str) -> "Pretrained":
        description = hugging_face.fetch_description(name)
        return cls(description, hugging_face.fetch_encoder(name, description))

    def _split(self, word: str) -> list[int]:
        word = composed(word)
        for escaped, printed in _AS_PRINTED.items():
            word = word.replace(escaped, printed)
        pieces: list[int] = self._tokenizer.encode(f" {word}", add_special_tokens=False).ids
        del pieces[_KEPT_PIECES:-_KEPT_PIECES]
        return pieces or [self._stand_in]

    def piece_count(self, sentence: Sentence) -> int:
        return sum(len(self._pieces_of(word)) for word in sentence.words)

    def forward(self, sentences: Sequence[Sentence], may_round: bool = False) -> Tensor:
        """[sentences, longest + 2, size] the mean of a word's first and last piece; else zeros."""
        rows: list[list[int]] = []
        places = []  # of each word: its sentence and position
        ends = []  # of each word: the row and column of its first piece, and of its last
        for number, sentence in enumerate(sentences):
            of_words = [self._pieces_of(word) for word in sentence.words]
            pieces = [piece for each in of_words for piece in each]
            cells = []
            for start, end, kept in windows(len(pieces), self._window):
                cells += [(len(rows), len(self._before) + piece - start) for piece in kept]
                rows.append(self._before + pieces[start:end] + self._after)
            first = 0
            for position, each in enumerate(of_words, 1):
                places.append((number, position))
                ends.append((cells[first], cells[first + len(each) - 1]))
                first += len(each)
        is_rounded = may_round and has_eight_bits(self._device)
        states = self._encoded_in_eight_bits(rows) if is_rounded else self._encoded(rows)
        row, column = torch.tensor(ends, device=states.device).unbind(-1)
        longest = max(len(sentence.words) for sentence in sentences)
        vectors = states.new_zeros(len(sentences), longest + 2, self.output_size)
        where = torch.tensor(places, device=states.device).unbind(-1)
        return vectors.index_put(where, states[row, column].mean(1))

    @property
    def _device(self) -> torch.device:
        device: torch.device = next(self.encoder.parameters()).device
        return device

    @cached_property
    def _eight_bit_encoder(self) -> nn.Module:
        """It is made once, so the training must be over."""
        return in_eight_bits(self.encoder)

    def _encoded_in_eight_bits(self, rows: list[list[int]]) -> Tensor:
        """No row is padded: rounding would magnify the slight change that padding makes."""
        lengths = list(map(len, rows))
        states = torch.zeros(len(rows), max(lengths), self.output_size)
        by_length = sorted(range(len(rows)), key=lengths.__getitem__)
        for length, group in groupby(by_length, lengths.__getitem__):
            numbers = list(group)
            pieces = torch.tensor([rows[number] for number in numbers])
            output = self._eight_bit_encoder(
                input_ids=pieces, attention_mask=torch.ones_like(pieces)
            )
            states[numbers, :length] = output[0]
        return states

    def _encoded(self, rows: list[list[int]]) -> Tensor:
        device = self._device
        longest = max(map(len, rows))
        pieces = torch.tensor([row + [self._stand_in] * (longest - len(row)) for row in rows])
        mask = torch.arange(longest) < torch.tensor(list(map(len, rows)))[:, None]
        output = self.encoder(input_ids=pieces.to(device), attention_mask=mask.long().to(device))
        return output[0].float()

    def bytes_needed(self, length: int) -> int:
        """The bound lets each word have its most pieces, and each piece be in two windows."""
        pieces = 2 * _KEPT_PIECES * length + 2
        seen = pieces if pieces <= self._window else 2 * pieces
        heads = getattr(self.encoder.config, "num_attention_heads", 1)
        return 4 * seen * (12 * self.output_size + 3 * heads * min(pieces, self._window))

    def save(self, archive: Archive) -> None:
        archive.values.update(self._description._asdict())

    @classmethod
    def load(cls, archive: Archive, weight_bytes: int) -> "Pretrained":
        description = Description(**archive.values)
        encoder = hugging_face.blank_encoder(description, weight_bytes)
        try:
            return cls(description, encoder)
        except Exception as error:  # the tokenizer raises nothing more exact
            raise ValueError("its pretrained encoder does not fit its tokenizer") from error
