"""The two taggers of a parser with features."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.tags import CoarseTag, TagColumns, coarse_tags
from workbench.models.tagging.jackknifing import EPOCHS, jackknifed, tagging_key
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

_LARGE_TREEBANK = 400_000  # words; a smaller one gets more epochs
_MOST_EPOCHS = 8


class Taggers(NamedTuple):
    """A tagger that would have nothing to tell apart is left out."""

    columns: TagColumns
    fine: Tagger | None
    coarse: Tagger | None

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        bare = [Sentence(sentence.words) for sentence in sentences]
        fine, coarse = (each.tagged(bare) if each else bare for each in (self.fine, self.coarse))
        return _completed(self.columns, sentences, fine, coarse)

    def for_features(self, tagged: Sequence[Sentence]) -> list[Sentence]:
        return list(map(self.columns.for_features, tagged))

    def knows_tag(self, tag: str) -> bool:
        return self.columns.knows_tag(tag)

    def save(self, archive: Archive) -> None:
        self.columns.save(archive)
        taggers = {"fine": self.fine, "coarse": self.coarse}
        archive.values["members"] = [name for name, tagger in taggers.items() if tagger]
        for name, tagger in taggers.items():
            if tagger:
                tagger.save(archive.member(name))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Taggers":
        fine, coarse = (
            Tagger.load(settings, archive.member(name))
            if name in archive.values["members"]
            else None
            for name in ("fine", "coarse")
        )
        return cls(TagColumns.load(archive), fine, coarse)


def _completed(
    columns: TagColumns,
    sentences: Sequence[Sentence],
    fine: Sequence[Sentence],
    coarse: Sequence[Sentence],
) -> list[Sentence]:
    completed = []
    for given, of_fine, of_coarse in zip(sentences, fine, coarse, strict=True):
        tags = list(map(CoarseTag.named, of_coarse.tags or ())) or [CoarseTag()] * len(given.words)
        completed.append(columns.completed(given, of_fine.tags, tags))
    return completed


def trained_taggers(
    settings: Settings, data: TrainingData, context: Context
) -> tuple[Taggers, list[Sentence]]:
    """The training sentences come too, each tagged by models that never saw it."""
    key = tagging_key(settings)
    return data.remembered("both tags", key, lambda: _trained(settings, data, context))


def _trained(
    settings: Settings, data: TrainingData, context: Context
) -> tuple[Taggers, list[Sentence]]:
    trees = training_trees(data)
    columns = TagColumns.of(trees)
    bare = [Sentence(tree.words()) for tree in trees]
    words = sum(len(tree.tokens) for tree in trees)
    epochs = min(max(round(EPOCHS * math.sqrt(_LARGE_TREEBANK / words)), EPOCHS), _MOST_EPOCHS)
    fine: tuple[Tagger | None, list[Sentence]] = None, bare
    coarse: tuple[Tagger | None, list[Sentence]] = None, bare
    if columns.has_tags:
        examples = list(map(columns.fine, trees))
        fine = jackknifed(settings, examples, context.stage("XPOS", 0, 0.5), epochs)
    examples = [Sentence(tree.words(), [tag.name for tag in coarse_tags(tree)]) for tree in trees]
    if {tag for each in examples for tag in each.tags or ()} != {CoarseTag().name}:
        coarse = jackknifed(settings, examples, context.stage("UPOS", 0.5, 1), epochs)
    taggers = Taggers(columns, fine[0], coarse[0])
    return taggers, taggers.for_features(_completed(columns, bare, fine[1], coarse[1]))
