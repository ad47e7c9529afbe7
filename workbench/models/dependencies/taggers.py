"""The two taggers of a parser with features. Under add-morphology, the second is an analyser."""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.options import groups_for
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.tags import CoarseTag, TagColumns, coarse_tags, inflection_in
from workbench.models.tagging.jackknifing import EPOCHS, FOLDS, jackknifed, tagging_key
from workbench.models.tagging.model import Tagger
from workbench.models.tagging.morphology.analyser import Analyser, AnalyserTrainer
from workbench.models.tagging.morphology.examples import analysed_in
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import BLANK
from workbench.trees.sentence import Sentence

_LARGE_TREEBANK = 400_000  # words; a smaller one gets more epochs
_MOST_EPOCHS = 8


class Taggers(NamedTuple):
    """A tagger that would have nothing to tell apart is left out."""

    columns: TagColumns
    fine: Tagger | None
    coarse: Tagger | None
    analyser: Analyser | None = None

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        bare = [Sentence(sentence.words) for sentence in sentences]
        fine, coarse = (each.tagged(bare) if each else bare for each in (self.fine, self.coarse))
        if self.analyser:
            coarse = self.analyser.analysed(list(map(self.columns.given_main, sentences)))
        return list(map(self.completed, sentences, fine, coarse))

    def completed(self, given: Sentence, fine: Sentence, coarse: Sentence) -> Sentence:
        """The second and third are the sentence as the two taggers have it."""
        blanks = [BLANK] * len(given.words)
        if not self.analyser:
            tags = list(map(CoarseTag.named, coarse.tags or ())) or [CoarseTag()] * len(blanks)
            return self.columns.completed(given, fine.tags, tags)
        universal_tags = coarse.tags if self.columns.has_universal_tags else blanks
        inflections = map(inflection_in, coarse.features or ())
        tags = list(map(CoarseTag, universal_tags or (), inflections))
        tagged = self.columns.completed(given, fine.tags or coarse.tags, tags)
        return tagged._replace(lemmas=coarse.lemmas, features=coarse.features)

    def for_features(self, tagged: Sequence[Sentence]) -> list[Sentence]:
        return list(map(self.columns.for_features, tagged))

    def knows_tag(self, tag: str) -> bool:
        return self.columns.knows_tag(tag)

    def save(self, archive: Archive) -> None:
        self.columns.save(archive)
        members = {"fine": self.fine, "coarse": self.coarse, "analyser": self.analyser}
        archive.values["members"] = [name for name, member in members.items() if member]
        for name, member in members.items():
            if member:
                member.save(archive.member(name))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Taggers":
        members = archive.values["members"]
        fine, coarse = (
            Tagger.load(settings, archive.member(name)) if name in members else None
            for name in ("fine", "coarse")
        )
        analyser = Analyser.load(archive.member("analyser")) if "analyser" in members else None
        return cls(TagColumns.load(archive), fine, coarse, analyser)


def trained_taggers(
    settings: Settings, data: TrainingData, context: Context
) -> tuple[Taggers, list[Sentence]]:
    """The training sentences come too, each tagged by models that never saw it."""
    train = _with_analyser if MORPHOLOGY.is_on(settings) else _with_two_taggers
    taggers, fine, coarse = data.remembered(
        train.__name__, _key(settings), lambda: train(settings, data, context)
    )
    bare = (Sentence(sentence.words) for sentence in fine)
    return taggers, taggers.for_features(list(map(taggers.completed, bare, fine, coarse)))


def taggers_alone(settings: Settings, data: TrainingData, context: Context) -> Taggers:
    """They are for a parser that learns from the right tags, and always have an analyser."""
    settings = settings.with_values({MORPHOLOGY.name: True})
    train = partial(_with_analyser, settings, data, context, folds=0)
    return data.remembered("taggers alone", _key(settings), train)[0]


def _key(settings: Settings) -> Hashable:
    groups = (groups_for(settings, atoms).items() for atoms in MORPHOLOGY.atoms)
    return tagging_key(settings), *map(tuple, groups)


_Trained = tuple[Taggers, list[Sentence], list[Sentence]]  # with each tagger's sentences


def _jackknifed(
    examples: list[Sentence],
    is_needed: bool,
    settings: Settings,
    context: Context,
    folds: int = FOLDS,
) -> tuple[Tagger | None, list[Sentence]]:
    if not is_needed:
        return None, [Sentence(each.words) for each in examples]
    words = sum(len(each.words) for each in examples)
    epochs = min(max(round(EPOCHS * math.sqrt(_LARGE_TREEBANK / words)), EPOCHS), _MOST_EPOCHS)
    return jackknifed(settings, examples, context, epochs, folds)


def _with_two_taggers(settings: Settings, data: TrainingData, context: Context) -> _Trained:
    trees = training_trees(data)
    columns = TagColumns.of(trees)
    examples = list(map(columns.fine, trees))
    stage = context.stage("XPOS", 0, 0.5)
    fine, of_fine = _jackknifed(examples, columns.has_tags, settings, stage)
    examples = [Sentence(tree.words(), [tag.name for tag in coarse_tags(tree)]) for tree in trees]
    has_tags = {tag for each in examples for tag in each.tags or ()} != {CoarseTag().name}
    coarse, of_coarse = _jackknifed(examples, has_tags, settings, context.stage("UPOS", 0.5, 1))
    return Taggers(columns, fine, coarse), of_fine, of_coarse


def _with_analyser(
    settings: Settings, data: TrainingData, context: Context, folds: int = FOLDS
) -> _Trained:
    """Where a treebank has one kind of tag, in either column or in both, the analyser finds it."""
    trees = training_trees(data)
    columns = TagColumns.of(trees)
    examples = list(map(analysed_in, trees))
    with_fine_tags = list(map(columns.fine, trees))
    has_two_kinds = [each.tags for each in with_fine_tags] != [each.tags for each in examples]
    stage = context.stage("XPOS", 0, 0.3)
    fine, of_fine = _jackknifed(with_fine_tags, has_two_kinds, settings, stage, folds)
    trainer = AnalyserTrainer(examples, settings, with_tags=True)
    analysed = trainer.jackknifed(context.stage("morphology", 0.3, 0.8), folds)
    analyser = trainer.train(context.stage("morphology", 0.8, 1))
    return Taggers(columns, fine, None, analyser), of_fine, analysed
