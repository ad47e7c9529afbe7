"""The two taggers of a parser with features; or, under add-morphology, one analyser for both.

To the analyser, a word's XPOS is the first of its features, and has no name.
"""

import math
from collections.abc import Hashable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.options import groups_for
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.tags import CoarseTag, TagColumns, coarse_tags, inflection_in
from workbench.models.tagging.jackknifing import EPOCHS, jackknifed, tagging_key
from workbench.models.tagging.model import Tagger
from workbench.models.tagging.morphology.analyser import Analyser, AnalyserTrainer
from workbench.models.tagging.morphology.examples import analysed_in
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import BLANK
from workbench.trees.sentence import Sentence

_LARGE_TREEBANK = 400_000  # words; a smaller one gets more epochs
_MOST_EPOCHS = 8
_FOLDS = 5
_BAR = "¦"  # for a | inside an XPOS


class Taggers(NamedTuple):
    """A tagger that would have nothing to tell apart is left out."""

    columns: TagColumns
    fine: Tagger | None
    coarse: Tagger | None
    analyser: Analyser | None = None

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        if self.analyser:
            analysed = self.analyser.analysed(list(map(self.columns.given_main, sentences)))
            return list(map(self.of_analysed, sentences, analysed))
        bare = [Sentence(sentence.words) for sentence in sentences]
        fine, coarse = (each.tagged(bare) if each else bare for each in (self.fine, self.coarse))
        return list(map(self.of_tagged, sentences, fine, coarse))

    def of_tagged(self, given: Sentence, fine: Sentence, coarse: Sentence) -> Sentence:
        tags = list(map(CoarseTag.named, coarse.tags or ())) or [CoarseTag()] * len(given.words)
        return self.columns.completed(given, fine.tags, tags)

    def of_analysed(self, given: Sentence, analysed: Sentence) -> Sentence:
        main_tags = analysed.tags or ()
        fine, features = zip(*map(_apart, main_tags, analysed.features or ()), strict=True)
        universal_tags = main_tags if self.columns.has_universal_tags else [BLANK] * len(fine)
        coarse = list(map(CoarseTag, universal_tags, map(inflection_in, features)))
        tagged = self.columns.completed(given, fine, coarse)
        return tagged._replace(lemmas=analysed.lemmas, features=features)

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
        analyser = None
        if "analyser" in members:
            analyser = Analyser.load(archive.member("analyser"), with_tags=True)
        return cls(TagColumns.load(archive), fine, coarse, analyser)


@lru_cache(maxsize=1 << 14)
def _together(main_tag: str, tag: str, features: str) -> str:
    if tag == main_tag:
        return features
    first = "=" + tag.replace("|", _BAR)
    return first if features == BLANK else f"{first}|{features}"


@lru_cache(maxsize=1 << 14)
def _apart(main_tag: str, together: str) -> tuple[str, str]:
    """They are the XPOS and the features."""
    if not together.startswith("="):
        return main_tag, together
    tag, _, features = together[1:].partition("|")
    return tag.replace(_BAR, "|"), features or BLANK


def trained_taggers(
    settings: Settings, data: TrainingData, context: Context
) -> tuple[Taggers, list[Sentence]]:
    """The training sentences come too, each tagged by models that never saw it."""
    train = _with_analyser if MORPHOLOGY.is_on(settings) else _with_two_taggers
    return data.remembered(train.__name__, _key(settings), lambda: train(settings, data, context))


def taggers_alone(settings: Settings, data: TrainingData, context: Context) -> Taggers:
    """They are for a parser that learns from the right tags, and always have an analyser."""
    settings = settings.with_values({MORPHOLOGY.name: True})
    train = partial(_with_analyser, settings, data, context, folds=0)
    return data.remembered("analyser alone", _key(settings), train)[0]


def _key(settings: Settings) -> Hashable:
    groups = (groups_for(settings, atoms).items() for atoms in MORPHOLOGY.atoms)
    return tagging_key(settings), *map(tuple, groups)


def _with_two_taggers(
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
    return taggers, taggers.for_features(list(map(taggers.of_tagged, bare, fine[1], coarse[1])))


def _with_analyser(
    settings: Settings, data: TrainingData, context: Context, folds: int = _FOLDS
) -> tuple[Taggers, list[Sentence]]:
    trees = training_trees(data)
    columns = TagColumns.of(trees)
    examples = []
    for tree in trees:
        example = analysed_in(tree)
        fields = example.tags or (), columns.fine(tree).tags or (), example.features or ()
        examples.append(example._replace(features=list(map(_together, *fields))))
    trainer = AnalyserTrainer(examples, settings, with_tags=True)
    analysed = trainer.jackknifed(context.stage("morphology", 0, 0.7), folds)
    taggers = Taggers(columns, None, None, trainer.train(context.stage("morphology", 0.7, 1)))
    tagged = [taggers.of_analysed(Sentence(each.words), each) for each in analysed]
    return taggers, taggers.for_features(tagged)
