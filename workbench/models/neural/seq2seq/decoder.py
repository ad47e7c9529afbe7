"""An LSTM that attends to the words, and gives the probabilities of the next symbol.

It is also told where it is: at which word, and where the innermost open phrase began. A treebank
is too small for attention to learn that by itself (Liu and Zhang 2017).
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from workbench.learning.networks.dropout import Dropout
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.layers import Lstm
from workbench.models.neural.seq2seq.symbols import (
    CLOSE,
    FIRST_OPENING,
    LAST,
    MAY_CLOSE,
    MAY_OPEN,
    PHRASE,
    POSITION,
    START,
)

LstmState = tuple[Tensor, Tensor]  # the LSTM's


class Memory(NamedTuple):
    """What the decoder can look at."""

    positions: Tensor  # [sentences * positions * 2, size] each as the present one, and as a start
    words: Tensor  # [sentences, positions + 1, size]
    padding: Tensor  # [sentences, 1, positions + 1] 0 or minus infinity


class SymbolDecoder(nn.Module):
    def __init__(self, encoder: Encoder, symbols: int) -> None:
        super().__init__()
        size = self._size = encoder.sizes.hidden
        self.last_symbols = nn.Embedding(symbols, size)
        self.open_phrases = nn.Embedding(symbols, size)
        for embeddings in (self.last_symbols, self.open_phrases):
            nn.init.normal_(embeddings.weight, std=0.2)
        self.positions = nn.Linear(2 * encoder.output_size, 2 * size)
        self.words = nn.Linear(encoder.output_size, size)
        self.lstm = Lstm(size, size, batch_first=True)
        self.query = nn.Linear(size, size)
        self.hidden = nn.Linear(2 * size, size)
        self.output = nn.Linear(size, symbols)
        self.dropout = Dropout(encoder.noise, 0.2)

    def memory(self, encoded: Encoded) -> Memory:
        device = encoded.words.device
        ends = torch.tensor(encoded.lengths, device=device)[:, None, None] + 2
        is_real = torch.arange(encoded.words.shape[1], device=device) < ends
        positions = self.positions(encoded.fenceposts()).float().view(-1, self._size)
        return Memory(positions, self.words(encoded.words), torch.where(is_real, 0.0, -torch.inf))

    def forward(
        self, memory: Memory, facts: Tensor, state: LstmState | None = None
    ) -> tuple[Tensor, LstmState]:
        """`facts` is [sentences, sequences, steps, FACTS], and so are the log probabilities."""
        sentences, sequences, steps, _ = facts.shape
        first = torch.arange(sentences, device=facts.device) * (memory.words.shape[1] - 1)
        rows = 2 * (first[:, None, None, None] + facts[..., [POSITION, START]])
        rows[..., 1] += 1
        inputs = nn.functional.embedding(rows, memory.positions).sum(-2)
        inputs = inputs + self.last_symbols(facts[..., LAST])
        inputs = inputs + self.open_phrases(facts[..., PHRASE])
        outputs, after = self.lstm(self.dropout(inputs).flatten(0, 1), state)
        outputs = outputs.reshape(sentences, sequences * steps, self._size)
        likeness = self.query(outputs) @ memory.words.transpose(1, 2) * self._size**-0.5
        attended = (likeness + memory.padding).softmax(-1) @ memory.words
        hidden = self.hidden(torch.cat([outputs, attended], -1)).view(inputs.shape) + inputs
        scores = self.output(self.dropout(hidden.relu())).float()
        is_barred = torch.zeros_like(scores, dtype=torch.bool)
        is_barred[..., CLOSE] = facts[..., MAY_CLOSE] == 0
        is_barred[..., FIRST_OPENING:] = facts[..., MAY_OPEN, None] == 0
        return scores.masked_fill(is_barred, -torch.inf).log_softmax(-1), after
