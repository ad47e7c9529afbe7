"""What every dependency parser's kind has. This is read to parse any variant."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

from workbench.formats.archive import Archive
from workbench.learning.atoms import Atoms
from workbench.learning.context import Context
from workbench.learning.networks.checks import check_scorer
from workbench.learning.networks.options import (
    BY_FEATURES,
    BY_NETWORK,
    SCORER_OPTIONS,
    SIZE,
    check_installed,
)
from workbench.models.featured.options import EPOCHS
from workbench.models.interface import Kind, Model
from workbench.models.registry import MODEL
from workbench.models.tagging import atoms as tagging
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings


class Maker(Protocol):
    def train(self, settings: Settings, data: TrainingData, context: Context) -> Model: ...

    def load(self, settings: Settings, archive: Archive) -> Model: ...


_SCORER_OPTIONS = [
    replace(option, default="256") if option.name == SIZE.name else option
    for option in SCORER_OPTIONS
]


def dependency_kind(
    name: str,
    description: str,
    maker: Callable[[bool], Maker],
    options: Sequence[Option],
    atoms: Sequence[Atoms],
) -> Kind:
    """`maker` is told whether the variant asks for a network, and imports what is then needed."""

    def maker_for(settings: Settings) -> Maker:
        if settings.has(BY_NETWORK):
            check_installed(settings)
        return maker(settings.has(BY_NETWORK))

    return Kind(
        name,
        description,
        lambda settings, data, context: maker_for(settings).train(settings, data, context),
        lambda settings, archive: maker_for(settings).load(settings, archive),
        options=(MODEL, *_SCORER_OPTIONS, EPOCHS, *options),
        is_iterative=True,
        uses_heads=True,
        gives_phrases=False,
        gives_arcs=True,
        atoms=[*atoms, tagging.ATOMS],
        atoms_need=BY_FEATURES,
        check=check_scorer,
    )
