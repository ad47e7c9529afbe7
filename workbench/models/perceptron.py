"""CKY over anchored rules, learned by the averaged perceptron. The work is in anchored/."""

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.anchored.options import ATOMS, OPTIONS
from workbench.models.interface import Kind, Model
from workbench.models.tagging import atoms as tagging
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.anchored.model import AnchoredRules

    return AnchoredRules.train(settings, data, context, is_probabilistic=False)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.anchored.model import AnchoredRules

    return AnchoredRules.load(settings, archive, is_probabilistic=False)


KIND = Kind(
    "perceptron",
    "CKY over anchored rules, learned by the averaged perceptron.",
    train,
    load,
    options=OPTIONS,
    is_iterative=True,
    atoms=[ATOMS, tagging.ATOMS],
)
