"""The parser's options."""

from dataclasses import replace

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks.checks import check_before_training
from workbench.learning.networks.options import NETWORK_OPTIONS, check_installed
from workbench.models.featured.options import BEAM, EPOCHS
from workbench.models.interface import Kind, Model
from workbench.models.registry import MODEL
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    check_installed(settings)
    from workbench.models.seq2seq.model import Seq2Seq

    return Seq2Seq.train(settings, data, context)


def load(settings: Settings, archive: Archive) -> Model:
    check_installed(settings)
    from workbench.models.seq2seq.model import Seq2Seq

    return Seq2Seq.load(settings, archive)


KIND = Kind(
    "seq2seq",
    "A network with attention writes the tree, a bracket or word at a time.",
    train,
    load,
    options=(MODEL, *NETWORK_OPTIONS, replace(BEAM, default=4), EPOCHS),
    is_iterative=True,
    check=check_before_training,
)
