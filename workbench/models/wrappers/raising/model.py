"""A model of trees in which each phrase with a gap has only the part with its head."""

from collections.abc import Mapping, Sequence

from workbench.corpora.corpus import Corpus
from workbench.formats.archive import Archive
from workbench.formats.text import Place
from workbench.learning.context import Context
from workbench.models.interface import Model, TrainBase
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.raising.kind import WRAPPER
from workbench.models.wrappers.restoring.model import Restoring
from workbench.problems import notice
from workbench.transforms.settings import Settings
from workbench.trees.gaps import has_parts, raised
from workbench.trees.tree import Tree


class Raised(Restoring):
    restores = WRAPPER.restores

    def __init__(self, base: Model) -> None:
        self.base = base

    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context, train_base: TrainBase
    ) -> "Raised":
        def continuous() -> TrainingData:
            trees = [raised(tree, data.heads.head_of) for tree in data.trees]
            corpus = Corpus("training trees", trees, [Place("", 0)] * len(trees))
            return TrainingData(corpus, data.heads)

        if not any(map(has_parts, data.trees)):
            notice(f"{WRAPPER.name}: no training tree has a phrase with a gap")
        return cls(train_base(data.remembered("raised", None, continuous), context))

    def restored(self, trees: Sequence[Tree]) -> list[Tree]:
        return list(trees)

    def describe(self) -> Mapping[str, float]:
        return self.base.describe()

    def save(self, archive: Archive) -> None:
        """Its base is all there is to it."""

    @classmethod
    def load(cls, settings: Settings, archive: Archive, base: Model) -> "Raised":
        return cls(base)
