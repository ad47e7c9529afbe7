"""The parser's options."""

from workbench.formats.archive import Archive
from workbench.learning.atoms import built_in_groups
from workbench.learning.context import Context
from workbench.models.featured.options import BEAM, EPOCHS, UPDATE
from workbench.models.interface import Kind, Model
from workbench.models.registry import MODEL
from workbench.models.shift_reduce.atoms import ATOMS
from workbench.models.tagging import atoms as tagging
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.shift_reduce.model import ShiftReduce

    return ShiftReduce.train(settings, data, context)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.shift_reduce.model import ShiftReduce

    return ShiftReduce.load(settings, archive)


KIND = Kind(
    "shift-reduce",
    "A parser that builds its tree by actions on a stack, with a beam.",
    train,
    load,
    options=(MODEL, BEAM, UPDATE, EPOCHS, *built_in_groups(__file__)),
    is_iterative=True,
    uses_heads=True,
    atoms=[ATOMS, tagging.ATOMS],
)
