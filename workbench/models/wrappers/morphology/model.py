"""Any parser, and an analyser for the words of its trees.

A dependency parser with features has an analyser among its taggers, since it parses better with
one. Its trees come with their lemmas and features, and nothing is left to do here.
"""

from collections.abc import Mapping, Sequence

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.learning.context import Context
from workbench.models.capabilities import find_lexicon
from workbench.models.dependencies.taggers import Taggers
from workbench.models.interface import Model, TrainBase
from workbench.models.tagging.morphology.analyser import Analyser, AnalyserTrainer
from workbench.models.tagging.morphology.examples import analysed_in, with_analyses
from workbench.models.tagging.morphology.kind import WRAPPER
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.restoring.model import BASE_SHARE, Restoring
from workbench.problems import notice
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import BLANK
from workbench.trees.tree import Tree


class Morphology(Restoring):
    restores = "morphology"
    takes_empty_elements = True

    def __init__(self, base: Model, analyser: Analyser | None, leaf_form: str) -> None:
        self.base = base
        self.leaf_form = leaf_form
        self._analyser = analyser

    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context, train_base: TrainBase
    ) -> "Morphology":
        base = train_base(data, context.stage("", 0, BASE_SHARE))
        examples = [analysed_in(tree, settings.merges) for tree in data.trees]
        found = {own for each in examples for own in (*(each.lemmas or ()), *(each.features or ()))}
        if found == {BLANK}:
            notice(f"{WRAPPER.name}: the training trees have no lemmas or features to learn from")
        taggers = find_lexicon(base, Taggers)
        if found == {BLANK} or (taggers and taggers.analyser):
            return cls(base, None, data.leaf_form)
        trainer = AnalyserTrainer(examples, settings, with_tags=False)
        return cls(base, trainer.train(context.stage("morphology", BASE_SHARE, 1)), data.leaf_form)

    def restored(self, trees: Sequence[Tree]) -> list[Tree]:
        if self._analyser is None:
            return list(trees)
        analysed = self._analyser.analysed(list(map(analysed_in, trees)))
        return list(map(with_analyses, trees, analysed))

    def describe(self) -> Mapping[str, float]:
        return self.base.describe()

    def save(self, archive: Archive) -> None:
        archive.values.update(leaf_form=self.leaf_form, has_analyser=self._analyser is not None)
        if self._analyser:
            self._analyser.save(archive.member("analyser"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive, base: Model) -> "Morphology":
        (leaf_form,) = strings([archive.values["leaf_form"]])
        analyser = None
        if archive.values["has_analyser"]:
            analyser = Analyser.load(archive.member("analyser"), with_tags=False)
        return cls(base, analyser, leaf_form)
