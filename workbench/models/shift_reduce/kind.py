"""The parser's options."""

from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.formats.archive import Archive
from workbench.learning.atoms import built_in_groups
from workbench.learning.context import Context
from workbench.learning.networks.checks import check_scorer
from workbench.learning.networks.options import (
    BY_FEATURES,
    BY_NETWORK,
    SCORER_OPTIONS,
    check_installed,
)
from workbench.models.featured.options import BEAM, EPOCHS, UPDATE
from workbench.models.interface import Kind, Model
from workbench.models.registry import MODEL
from workbench.models.shift_reduce.atoms import ATOMS
from workbench.models.tagging import atoms as tagging
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings

if TYPE_CHECKING:
    from workbench.models.shift_reduce.model import ShiftReduce
    from workbench.models.shift_reduce.network import NetworkShiftReduce


def _model_class(settings: Settings) -> "type[ShiftReduce | NetworkShiftReduce]":
    if settings.has(BY_NETWORK):
        check_installed(settings)
        from workbench.models.shift_reduce.network import NetworkShiftReduce

        return NetworkShiftReduce
    from workbench.models.shift_reduce.model import ShiftReduce

    return ShiftReduce


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    return _model_class(settings).train(settings, data, context)


def load(settings: Settings, archive: Archive) -> Model:
    return _model_class(settings).load(settings, archive)


KIND = Kind(
    "shift-reduce",
    "A parser that builds its tree by actions on a stack, with a beam.",
    train,
    load,
    options=(
        *(MODEL, *SCORER_OPTIONS, BEAM, replace(UPDATE, needs=BY_FEATURES), EPOCHS),
        *built_in_groups(__file__, needs=BY_FEATURES),
    ),
    is_iterative=True,
    uses_heads=True,
    atoms=[ATOMS, tagging.ATOMS],
    atoms_need=BY_FEATURES,
    check=check_scorer,
)
