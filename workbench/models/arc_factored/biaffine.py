"""A parser whose arcs and relations a biaffine network scores (Dozat and Manning 2017)."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks.dropout import Dropout
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.models.arc_factored.model import (
    BYTES_AN_ARC,
    ArcDecoder,
    favouring,
    with_confidences,
)
from workbench.models.batching import Results
from workbench.models.dependencies.relations import Arcs, Relations
from workbench.models.dependencies.supervision import EPOCHS, ArcSupervision
from workbench.models.interface import Prediction, Search
from workbench.models.neural.model import NetworkModel, TreeNetwork
from workbench.models.neural.supervision import Supervision
from workbench.models.training_data import TrainingData
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree
from workbench.variants.kinds import imported
from workbench.variants.variant import Variant

_FURTHEST = 20  # distances are told apart up to this one
_IMPOSSIBLE = -1e4


class Biaffine(TreeNetwork):
    """The position before a sentence's first word stands for the root."""

    def __init__(
        self, encoder: Encoder, supervision: Supervision, relations: Relations, decoder: ArcDecoder
    ) -> None:
        super().__init__(encoder, supervision)
        self.relations = relations
        self._decoder = decoder
        arc_size = encoder.sizes.hidden
        label_size = max(arc_size // 2, 1)
        self._sizes = [arc_size, arc_size, label_size, label_size]
        self.roles = nn.Linear(encoder.output_size, sum(self._sizes))
        self.dropout = Dropout(encoder.noise, 0.25)
        self.pairing = nn.Linear(arc_size, arc_size)  # its bias scores a head by itself
        nn.init.zeros_(self.pairing.weight)
        self.of_distances = nn.Embedding(2 * _FURTHEST + 1, 1)
        nn.init.zeros_(self.of_distances.weight)
        # The bilinear part of a relation's score is diagonal, since a treebank may have thousands.
        self.labelling = nn.Linear(3 * label_size, len(relations))

    def _scored(self, encoded: Encoded) -> tuple[Tensor, Tensor, Tensor]:
        """Arcs [sentences, dependents, heads]; each position for labels, as dependent and head."""
        roles = self.dropout(functional.leaky_relu(self.roles(encoded.words), 0.1))
        dependents, heads, label_dependents, label_heads = roles.split(self._sizes, -1)
        scores = (self.pairing(dependents) @ heads.transpose(1, 2)).float()
        scores = scores * dependents.shape[-1] ** -0.25
        position = torch.arange(scores.shape[1], device=scores.device)
        distances = (position - position[:, None]).clamp(-_FURTHEST, _FURTHEST)
        scores = scores + self.of_distances(distances + _FURTHEST)[..., 0]
        lengths = torch.tensor(encoded.lengths, device=scores.device)[:, None, None]
        scores = scores.masked_fill((position > lengths) | (distances == 0), _IMPOSSIBLE)
        return scores, label_dependents, label_heads

    def _label_scores(self, dependents: Tensor, heads: Tensor, arcs: Tensor) -> Tensor:
        """[arcs, relations]"""
        below = dependents[arcs[0], arcs[1]]
        above = heads[arcs[0], arcs[2]]
        return self.labelling(torch.cat([below, above, below * above], -1)).float()

    def _as_tensor(self, heads: Sequence[Sequence[int]]) -> Tensor:
        """[3, arcs] the sentence, the dependent and the head."""
        arcs = [
            (sentence, dependent, head)
            for sentence, own in enumerate(heads)
            for dependent, head in enumerate(own, 1)
        ]
        return torch.from_numpy(np.array(arcs).T.copy()).to(self.encoder.device)

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        gold = list(map(self.relations.arcs, trees))
        scores, dependents, heads = self._scored(encoded)
        arcs = self._as_tensor([each.heads for each in gold])
        labels = torch.tensor([label for each in gold for label in each.labels], device=arcs.device)
        of_heads = functional.cross_entropy(scores[arcs[0], arcs[1]], arcs[2], reduction="sum")
        label_scores = self._label_scores(dependents, heads, arcs)
        return of_heads + functional.cross_entropy(label_scores, labels, reduction="sum")

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        scores, dependents, heads = self._scored(encoded)
        found = []
        of_sentences = []
        for padded, sentence in zip(scores.cpu().numpy(), tagged, strict=True):
            size = len(sentence.words) + 1
            own = padded[:size, :size].astype(np.float64)
            found.append(self._decoder(favouring(sentence.arcs, own)).tolist())
            of_sentences.append(own)
        arcs = self._as_tensor(found)
        label_scores = self._label_scores(dependents, heads, arcs).cpu().numpy()
        is_root = arcs[2].cpu().numpy()[:, None] == 0
        label_scores[self.relations.is_of_root != is_root] = -np.inf
        labels = np.split(label_scores.argmax(-1), np.cumsum(encoded.lengths)[:-1])
        parses = [
            Prediction(self.relations.tree(Arcs(own, each.tolist()), sentence))
            for own, each, sentence in zip(found, labels, tagged, strict=True)
        ]
        return [*map(with_confidences, parses, of_sentences)] if search.details else [*parses]

    def bytes_needed(self, length: int, search: Search) -> int:
        of_word = 8 * len(self.relations) + 16 * sum(self._sizes)
        return (BYTES_AN_ARC + 32) * (length + 2) ** 2 + of_word * (length + 2)


class BiaffineParser(NetworkModel[Biaffine]):
    @classmethod
    def train(cls, variant: Variant, data: TrainingData, context: Context) -> "BiaffineParser":
        data.report_uncovered_nodes()
        supervision, examples = ArcSupervision.of(data)
        parts = supervision, Relations.of(examples.trees), imported(variant.kind.algorithm)
        model = cls.build(variant, examples, lambda encoder: Biaffine(encoder, *parts))
        model.learn(variant, examples, EPOCHS, context)
        return model

    def describe(self) -> Mapping[str, float]:
        return {"relations": len(self.network.relations), **super().describe()}

    def save(self, archive: Archive) -> None:
        self.network.relations.save(archive)
        super().save(archive)

    @classmethod
    def load(cls, variant: Variant, archive: Archive) -> "BiaffineParser":
        decoder = imported(variant.kind.algorithm)
        parts = ArcSupervision.load(archive), Relations.load(archive), decoder
        return cls.load_with(variant, archive, lambda encoder: Biaffine(encoder, *parts))
