"""Tags alone. The work is in tagging/, which the parsers that need tags share."""

from dataclasses import replace

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.featured.options import BEAM, EPOCHS, UPDATE, groups_for
from workbench.models.interface import Kind, Model
from workbench.models.registry import MODEL
from workbench.models.tagging.atoms import ATOMS, GROUPS, WIDTH
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.featured.paths import Schedule
    from workbench.models.tagging.model import Tagger

    groups = groups_for(settings, ATOMS)
    return Tagger.train(data.sentences, groups, Schedule.of(settings), context)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.tagging.model import Tagger

    return Tagger.load(archive)


KIND = Kind(
    "tagger",
    "A part-of-speech tagger; its trees are flat.",
    train,
    load,
    options=(MODEL, replace(BEAM, default=WIDTH), UPDATE, EPOCHS, *GROUPS),
    is_iterative=True,
    gives_phrases=False,
    atoms=[ATOMS],
)
