"""The layers that give words their context.

Each takes vectors [sentences, positions, size] and each sentence's number of positions. What
comes after those is padding, and never reaches a real position.
"""

from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from workbench.learning.networks.dropout import Dropout, Noise

_WITH_FLOAT16_LSTMS = ("cuda",)
_WITHOUT_BAGS = ("mps",)  # embedding_bag came there only with PyTorch 2.10
_HEADS = 8
_FURTHEST = 16  # attention tells distances apart up to this one


class OneWay(NamedTuple):
    """[positions, sentences, size] states that have read the sentence only up to their position."""

    from_left: Tensor
    from_right: Tensor


class InContext(NamedTuple):
    vectors: Tensor
    one_way: OneWay | None = None


class Lstm(nn.LSTM):
    """CUDA's autocast runs an LSTM in float16 whatever was asked for, where gradients underflow."""

    def forward(self, inputs: Tensor, state: Any = None) -> Any:  # type: ignore[override]
        if inputs.device.type not in _WITH_FLOAT16_LSTMS:
            return super().forward(inputs, state)
        with torch.autocast(inputs.device.type, enabled=False):
            return super().forward(inputs.float(), state)


def summed_rows(rows: Tensor, table: Tensor) -> Tensor:
    """[bags, size] For each bag of `rows`, the sum of those rows of the table."""
    if table.device.type in _WITHOUT_BAGS:
        return functional.embedding(rows, table).sum(1)
    return functional.embedding_bag(rows, table, mode="sum")


class NoContext(nn.Module):
    """No context at all."""

    def __init__(self, input_size: int, size: int, layers: int, noise: Noise) -> None:
        super().__init__()
        self.output_size = input_size

    def forward(self, vectors: Tensor, lengths: Tensor) -> InContext:
        return InContext(vectors)


class BiLstm(nn.Module):
    """Each direction is an LSTM of its own, since packed sequences miss the CPU's fast kernel."""

    def __init__(self, input_size: int, size: int, layers: int, noise: Noise) -> None:
        super().__init__()
        self.output_size = 2 * size
        input_sizes = [input_size, *[self.output_size] * (layers - 1)]
        self.rightward = nn.ModuleList(Lstm(each, size) for each in input_sizes)
        self.leftward = nn.ModuleList(Lstm(each, size) for each in input_sizes)
        # An untrained LSTM's states are faint, and without this it takes epochs to get going.
        self.norms = nn.ModuleList(nn.LayerNorm(self.output_size) for _ in input_sizes)
        for norm in self.norms:
            nn.init.constant_(norm.weight, 0.5)  # type: ignore[arg-type]
        self.dropout = Dropout(noise, 0.3)

    def forward(self, vectors: Tensor, lengths: Tensor) -> InContext:
        count, longest, _ = vectors.shape
        position = torch.arange(longest, device=vectors.device)[:, None]
        opposite = torch.where(position < lengths, lengths - 1 - position, position)
        rows = (opposite * count + torch.arange(count, device=vectors.device)).flatten()

        def mirrored(states: Tensor) -> Tensor:
            return states.flatten(0, 1).index_select(0, rows).view(states.shape)

        states = vectors.transpose(0, 1).contiguous()  # [positions, sentences, size]
        of_first_layer = None
        for rightward, leftward, norm in zip(
            self.rightward, self.leftward, self.norms, strict=True
        ):
            from_left = rightward(states)[0]
            from_right = mirrored(leftward(mirrored(states))[0])
            of_first_layer = of_first_layer or OneWay(from_left, from_right)
            states = self.dropout(norm(torch.cat([from_left, from_right], -1)))
        return InContext(states.transpose(0, 1).contiguous(), of_first_layer)


class _AttentionLayer(nn.Module):
    """Attention is a term for content plus a term for position (Kitaev and Klein 2018).

    The latter is learned for each distance, so that no sentence is too long (Raffel and others
    2020). At first the heads look left and right by turns, some near and some far.
    """

    def __init__(self, size: int, noise: Noise) -> None:
        super().__init__()
        self.before_attention = nn.LayerNorm(size)
        self.projections = nn.Linear(size, 3 * size)
        self.after_attention = nn.Linear(size, size)
        self.feed_forward = nn.Sequential(
            nn.LayerNorm(size), nn.Linear(size, 2 * size), nn.ReLU(), nn.Linear(2 * size, size)
        )
        self.dropout = Dropout(noise, 0.1)
        head = torch.arange(_HEADS)[:, None]
        distance = torch.arange(-_FURTHEST, _FURTHEST + 1) * (1 - 2 * (head % 2))
        slope = 2.0 / 3 ** (head // 2)
        self.of_distances = nn.Parameter(-slope * (distance - 1).abs() - 2.0 * (distance < 1))

    def forward(self, states: Tensor, distances: Tensor, padding: Tensor) -> Tensor:
        count, longest, size = states.shape
        projected = self.projections(self.before_attention(states))
        by_head = projected.view(count, longest, 3, _HEADS, -1).permute(2, 0, 3, 1, 4)
        queries, keys, values = by_head  # each [sentences, heads, positions, size / heads]
        content = (queries * (size / _HEADS) ** -0.5) @ keys.transpose(-1, -2)
        position = functional.embedding(distances, self.of_distances.T).permute(2, 0, 1)
        attention = (content + position + padding).softmax(-1)
        mixed = (attention @ values).transpose(1, 2).reshape(count, longest, size)
        states = states + self.dropout(self.after_attention(mixed))
        return states + self.dropout(self.feed_forward(states))


class Transformer(nn.Module):
    def __init__(self, input_size: int, size: int, layers: int, noise: Noise) -> None:
        super().__init__()
        self.output_size = size
        self.first = nn.Linear(input_size, size)
        self.layers = nn.ModuleList(_AttentionLayer(size, noise) for _ in range(layers))
        self.last = nn.Sequential(nn.LayerNorm(size), Dropout(noise, 0.1))

    def forward(self, vectors: Tensor, lengths: Tensor) -> InContext:
        position = torch.arange(vectors.shape[1], device=vectors.device)
        distances = (position - position[:, None]).clamp(-_FURTHEST, _FURTHEST) + _FURTHEST
        padding = torch.where(position < lengths[:, None], 0.0, -torch.inf)[:, None, None]
        states = self.first(vectors).float()
        for layer in self.layers:
            states = layer(states, distances, padding)
        return InContext(self.last(states))


LAYERS: dict[str, type[NoContext | BiLstm | Transformer]] = {
    "lstm": BiLstm,
    "transformer": Transformer,
    "window": NoContext,
}
