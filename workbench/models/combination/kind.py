"""The kind of a variant that has members. No item chooses it."""

from typing import cast

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.interface import Kind, Model
from workbench.models.training_data import TrainingData
from workbench.models.variant import Variant
from workbench.transforms.settings import Settings


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.combination.model import Combination

    return Combination.train(cast(Variant, settings), data, context)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.combination.model import Combination

    return Combination.load(cast(Variant, settings), archive)


KIND = Kind("combination", "The tree that several models agree on most.", train, load)
