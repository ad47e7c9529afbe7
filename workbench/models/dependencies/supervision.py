"""A network learns both columns of tags: the encoder the fine ones, and a layer the coarse."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.recipes import FOR_DEPENDENCIES
from workbench.models.capabilities import ChecksTags
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.relations import labelled_attachment
from workbench.models.dependencies.tags import CoarseTag, TagColumns, coarse_tags
from workbench.models.neural.supervision import Examples, Supervision
from workbench.models.training_data import TrainingData
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

EPOCHS = 12


def _word_vectors(encoded: Encoded) -> Tensor:
    """[words, size] of all the sentences in turn."""
    device = encoded.words.device
    positions = torch.arange(encoded.words.shape[1], device=device)
    lengths = torch.tensor(encoded.lengths, device=device)[:, None]
    return encoded.words[(positions > 0) & (positions <= lengths)]


class ArcSupervision(Supervision):
    score_name = "held_out_las"
    recipe = FOR_DEPENDENCIES
    score_of = staticmethod(labelled_attachment)

    def __init__(self, columns: TagColumns, tags: Sequence[CoarseTag]) -> None:
        self._columns = columns
        self._tags = tags
        self._numbers = {tag: number for number, tag in enumerate(tags)}

    @classmethod
    def of(cls, data: TrainingData) -> tuple["ArcSupervision", Examples]:
        trees = training_trees(data)
        columns = TagColumns.of(trees)
        tags = sorted({tag for tree in trees for tag in coarse_tags(tree)})
        return cls(columns, tags), Examples(list(trees), list(map(columns.fine, trees)))

    def coarse_tagger(self, encoder: Encoder) -> nn.Module:
        return nn.Linear(encoder.output_size, len(self._tags))

    def coarse_loss(self, layer: nn.Module, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        scores = layer(_word_vectors(encoded)).float()
        numbers = [self._numbers[tag] for tree in trees for tag in coarse_tags(tree)]
        wanted = torch.tensor(numbers, device=scores.device)
        return nn.functional.cross_entropy(scores, wanted, reduction="sum")

    def for_encoder(self, sentences: Sequence[Sentence]) -> Sequence[Sentence]:
        return list(map(self._columns.given_fine, sentences))

    def tagged(
        self, encoder: Encoder, layer: nn.Module, encoded: Encoded, sentences: Sequence[Sentence]
    ) -> list[Sentence]:
        fine = encoder.tagged(encoded, [Sentence(each.words) for each in sentences])
        rows = layer(encoded.words).argmax(-1).tolist()
        tagged = []
        for given, of_fine, row in zip(sentences, fine, rows, strict=True):
            coarse = [self._tags[number] for number in row[1 : 1 + len(given.words)]]
            completed = self._columns.completed(given, of_fine.tags, coarse)
            tagged.append(completed._replace(arcs=given.arcs))
        return tagged

    def lexicon(self, encoder: Encoder) -> ChecksTags:
        return self._columns

    def save(self, archive: Archive) -> None:
        self._columns.save(archive)
        archive.values["coarse_tags"] = [tag.name for tag in self._tags]

    @classmethod
    def load(cls, archive: Archive) -> "ArcSupervision":
        names = strings(archive.values["coarse_tags"])
        require(names and all(names), "no tags")
        return cls(TagColumns.load(archive), list(map(CoarseTag.named, names)))
