"""The feed-forward layer that scores a span from its two ends and its length."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from workbench.chart.rules import Ints
from workbench.learning.atoms import LENGTHS
from workbench.learning.buckets import LENGTH_BUCKETS
from workbench.learning.networks.dropout import Dropout
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.layers import summed_rows
from workbench.models.batching import Results
from workbench.models.interface import Search
from workbench.models.neural.model import TreeNetwork
from workbench.models.neural.span import cky
from workbench.models.neural.span.cky import SpanScores
from workbench.models.neural.span.decoding import SpanDecoder
from workbench.models.neural.span.losses import LOSSES, Labelled
from workbench.trees.chains import Chain, chains_of
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_SPANS_AT_ONCE = 512  # so that their vectors stay in the processor's cache
_LIST_BYTES = 3000  # for each word and tree of a k-best list


class SpanNetwork(TreeNetwork):
    def __init__(
        self, encoder: Encoder, chains: Sequence[Chain], needs_top: bool, loss: str
    ) -> None:
        super().__init__(encoder)
        self.chains = chains
        self.needs_top = needs_top
        self.scale = 3.0 if loss == "margin" else 1.0  # makes scores into log odds; a first guess
        self._numbers = {chain: number for number, chain in enumerate(chains)}
        self._gradient = LOSSES[loss]
        self._decoder = SpanDecoder(chains, needs_top)
        hidden = encoder.sizes.hidden
        self.ends = nn.Linear(2 * encoder.output_size, 2 * hidden)
        self.lengths = nn.Embedding(len(LENGTHS), hidden)
        self.dropout = Dropout(encoder.noise, 0.1)
        self.output = nn.Linear(hidden, len(chains))
        nn.init.zeros_(self.lengths.weight)
        # Few spans are phrases. A margin has no use for more than that.
        nn.init.constant_(self.output.bias, -1.0 if loss == "margin" else -6.0)

    def _parts(self, encoded: Encoded) -> Tensor:
        """[parts, hidden] the lengths, and then each position as a start and as an end."""
        of_positions = self.dropout(self.ends(encoded.fenceposts())).float()
        return torch.cat([self.lengths.weight, of_positions.view(-1, self.output.in_features)])

    @staticmethod
    def _parts_of_spans(encoded: Encoded, sentence: int) -> Ints:
        """[spans, 3]"""
        starts, ends = cky.span_ends(encoded.lengths[sentence])
        first = len(LENGTHS) + 2 * sentence * (encoded.words.shape[1] - 1)
        lengths = LENGTH_BUCKETS[np.minimum(ends - starts, len(LENGTH_BUCKETS) - 1)]
        return np.column_stack([lengths, first + 2 * starts, first + 2 * ends + 1])

    def _scored(self, parts: Tensor, of_spans: Ints) -> Tensor:
        rows = torch.from_numpy(of_spans).to(parts.device)
        return self.output(summed_rows(rows, parts).relu_()).float()

    def _all_scores(self, parts: Tensor, of_spans: Ints) -> SpanScores:
        scores = np.empty((len(of_spans), len(self.chains)), np.float32)
        parts = parts.detach()
        with torch.no_grad():
            for first in range(0, len(scores), _SPANS_AT_ONCE):
                some = slice(first, first + _SPANS_AT_ONCE)
                scores[some] = self._scored(parts, of_spans[some]).cpu().numpy()
        return scores

    def scores(self, encoded: Encoded) -> Iterator[SpanScores]:
        parts = self._parts(encoded)
        for sentence in range(len(encoded.lengths)):
            yield self._all_scores(parts, self._parts_of_spans(encoded, sentence))

    def labelled(self, tree: Tree) -> Labelled:
        chains = chains_of(clean(tree))
        rows = [cky.span_count(end - 1) + start for start, end in chains]
        numbers = [self._numbers[chain] for chain in chains.values()]
        return Labelled(np.array(rows, int), np.array(numbers, int))

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        """Not the loss's value, but something with the same gradient."""
        parts = self._parts(encoded)
        spans = []
        gradients = []
        for sentence, (tree, length) in enumerate(zip(trees, encoded.lengths, strict=True)):
            of_spans = self._parts_of_spans(encoded, sentence)
            scores = self._all_scores(parts, of_spans)
            rows, values = self._gradient(scores, length, self.labelled(tree))
            spans.append(of_spans[rows])
            gradients.append(values)
        gradient = torch.from_numpy(np.concatenate(gradients, dtype=np.float32))
        return (self._scored(parts, np.concatenate(spans)) * gradient.to(parts.device)).sum()

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        results: Results = []
        for scores, sentence in zip(self.scores(encoded), tagged, strict=True):
            scores *= self.scale
            results.append(self._decoder.predict(scores, sentence, search))
        return results

    def bytes_needed(self, length: int, search: Search) -> int:
        of_span = 4 * len(self.chains) + 200
        of_word = 400 * len(self.chains) + (_LIST_BYTES * search.kbest if search.kbest > 1 else 0)
        return cky.span_count(length) * of_span + length * of_word
