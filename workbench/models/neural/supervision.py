"""What a network learns from a treebank of phrases, how it tags, and how it is judged."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from workbench.formats.archive import Archive
from workbench.learning.held_out import bracket_f1
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.machine import one_thread
from workbench.learning.networks.recipes import FOR_PHRASES
from workbench.models.capabilities import ChecksTags
from workbench.models.interface import MAX_TOKENS
from workbench.models.training_data import TrainingData
from workbench.problems import WorkbenchError, counted, notice
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree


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


class Supervision:
    """A treebank with more to it than one tag a word has a subclass."""

    score_name = "held_out_f1"
    recipe = FOR_PHRASES
    score_of = staticmethod(bracket_f1)

    @classmethod
    def of(cls, data: TrainingData) -> tuple["Supervision", Examples]:
        return cls(), Examples.of(data)

    def coarse_tagger(self, encoder: Encoder) -> nn.Module:
        """The layer for a second column of tags."""
        return nn.Module()

    def coarse_loss(
        self, layer: nn.Module, encoded: Encoded, trees: Sequence[Tree]
    ) -> Tensor | int:
        return 0

    def for_encoder(self, sentences: Sequence[Sentence]) -> Sequence[Sentence]:
        return sentences

    def tagged(
        self, encoder: Encoder, layer: nn.Module, encoded: Encoded, sentences: Sequence[Sentence]
    ) -> list[Sentence]:
        return encoder.tagged(encoded, sentences)

    def lexicon(self, encoder: Encoder) -> ChecksTags:
        return _EncoderLexicon(encoder)

    def save(self, archive: Archive) -> None:
        """The encoder saves its own tags."""

    @classmethod
    def load(cls, archive: Archive) -> "Supervision":
        return cls()


class _EncoderLexicon(NamedTuple):
    encoder: Encoder

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        """Each word is tagged without its context."""
        tags: list[str] = []
        with one_thread(), torch.no_grad():
            for first in range(0, len(words), 100):
                alone = [Sentence([word]) for word in words[first : first + 100]]
                for sentence in self.encoder.tagged(self.encoder(alone), alone):
                    tags += sentence.tags or ()
        return tags

    def knows_tag(self, tag: str) -> bool:
        return tag in self.encoder.tags
