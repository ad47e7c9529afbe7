"""The span parser's options."""

from dataclasses import replace

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.networks.checks import check_before_training
from workbench.learning.networks.options import NETWORK_OPTIONS, check_installed
from workbench.models.featured.options import EPOCHS
from workbench.models.grammars.options import DECODE
from workbench.models.interface import Kind, Model
from workbench.models.registry import MODEL
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Option, Values
from workbench.transforms.settings import Settings

LOSS = Option(
    "loss",
    "In the neural model: a CRF over trees, a margin between them, or a softmax for each span.",
    Values(words=("crf", "margin", "local")),
    "crf",
)


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    check_installed(settings)
    from workbench.models.neural.model import SpanParser

    return SpanParser.train(settings, data, context)


def load(settings: Settings, archive: Archive) -> Model:
    check_installed(settings)
    from workbench.models.neural.model import SpanParser

    return SpanParser.load(settings, archive)


KIND = Kind(
    "neural",
    "A network scores each labelled span, and CKY finds the best tree.",
    train,
    load,
    options=(
        MODEL,
        *NETWORK_OPTIONS,
        LOSS,
        EPOCHS,
        replace(DECODE, values=Values(words=("max-brackets", "viterbi"))),
    ),
    is_iterative=True,
    check=check_before_training,
)
