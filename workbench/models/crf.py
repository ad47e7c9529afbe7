"""CKY over anchored rules, as a conditional random field. The work is in anchored/."""

from dataclasses import replace

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.anchored.options import ATOMS, OPTIONS
from workbench.models.grammars.options import DECODE, WITHOUT_MAX_RULE
from workbench.models.interface import Kind, Model
from workbench.models.tagging import atoms as tagging
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Values
from workbench.transforms.settings import Settings


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.anchored.model import AnchoredRules

    return AnchoredRules.train(settings, data, context, is_probabilistic=True)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.anchored.model import AnchoredRules

    return AnchoredRules.load(settings, archive, is_probabilistic=True)


KIND = Kind(
    "crf",
    "CKY over anchored rules, as a conditional random field.",
    train,
    load,
    options=(*OPTIONS, replace(DECODE, values=Values(words=WITHOUT_MAX_RULE))),
    is_iterative=True,
    atoms=[ATOMS, tagging.ATOMS],
)
