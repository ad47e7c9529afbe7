"""A network that scores the actions of any transition system, from some atoms of its states."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from workbench.learning.action_scores import ByNetwork
from workbench.learning.atoms import Atoms
from workbench.learning.beam import BeamKernels, Searcher
from workbench.learning.networks.dropout import Dropout
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.layers import summed_rows


class ActionScorer(nn.Module):
    """In a context, words count from 1 in their own sentence, as the encoder's positions do."""

    def __init__(
        self,
        encoder: Encoder,
        atoms: Atoms,
        places: Sequence[str],
        facts: Mapping[str, int],
        actions: int,
    ) -> None:
        """`facts` has each one's number of values."""
        super().__init__()
        names = [*atoms.places, *atoms.facts]
        self._context_size = len(names)
        self._atoms = np.array([names.index(name) for name in (*facts, *places)])
        self._first_of_facts = np.cumsum([0, *facts.values()])[:-1]
        self._places = len(places)
        size = self._size = encoder.sizes.hidden
        self.facts = nn.Embedding(sum(facts.values()), size)
        nn.init.normal_(self.facts.weight, std=0.1)
        self.places = nn.Linear(encoder.output_size, len(places) * size)
        self.dropout = Dropout(encoder.noise, 0.2)
        self.output = nn.Linear(size, actions)

    def _inputs(self, encoded: Encoded) -> tuple[Tensor, np.ndarray]:
        """[rows, hidden]; and [sentences, atoms] the row of each atom's first value."""
        sentences, positions, _ = encoded.words.shape
        of_words = self.places(encoded.words).view(sentences, positions, self._places, self._size)
        inputs = torch.cat([self.facts.weight, of_words.transpose(1, 2).flatten(0, 2).float()])
        blocks = np.arange(sentences * self._places).reshape(sentences, self._places)
        of_facts = np.tile(self._first_of_facts, (sentences, 1))
        return inputs, np.hstack([of_facts, self.facts.num_embeddings + positions * blocks])

    def _searcher(
        self, system: BeamKernels, scorer: ByNetwork | None, length: int, width: int
    ) -> Searcher:
        first = np.array([1, length + 1])
        sizes = self.output.out_features, system.columns, self._context_size, system.steps_a_word
        return Searcher(scorer, first, width, *sizes)

    def loss_of_paths(
        self, system: BeamKernels, encoded: Encoded, paths: Sequence[Sequence[int]]
    ) -> Tensor:
        """The loss is the cross-entropy of the gold action in each state of the gold paths."""
        contexts = [
            system.contexts(
                system.tables, self._searcher(system, None, length, 1), np.array(path, np.int32)
            )
            for path, length in zip(paths, encoded.lengths, strict=True)
        ]
        inputs, first_rows = self._inputs(encoded)
        pairs = zip(contexts, first_rows, strict=True)
        rows = np.concatenate([each[:, self._atoms] + first for each, first in pairs])
        chosen = torch.from_numpy(rows).to(inputs.device)
        hidden = summed_rows(chosen, inputs).relu()
        wanted = torch.tensor([action for path in paths for action in path], device=inputs.device)
        logits = self.output(self.dropout(hidden)).float()
        return nn.functional.cross_entropy(logits, wanted, reduction="sum")

    def searchers(self, system: BeamKernels, encoded: Encoded, width: int) -> Iterator[Searcher]:
        inputs, first_rows = self._inputs(encoded)
        bias = self.output.bias.detach().cpu().numpy()
        output = self.output.weight.detach().T.contiguous().cpu().numpy()
        buffers = np.empty(self._size, np.float32), np.empty_like(bias)
        table = inputs.cpu().numpy()
        for first, length in zip(first_rows, encoded.lengths, strict=True):
            scorer = ByNetwork(self._atoms, first, table, output, bias, *buffers)
            yield self._searcher(system, scorer, length, width)
