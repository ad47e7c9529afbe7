"""The reranker's options, and what its features can look at."""

from workbench.formats.archive import Archive
from workbench.learning.atoms import built_in_groups
from workbench.learning.context import Context
from workbench.models.featured.options import MOST_EPOCHS
from workbench.models.interface import Model, TrainBase, Wrapper
from workbench.models.rerank.atoms import ATOMS
from workbench.models.tagging import atoms as tagging
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Option, Values
from workbench.transforms.settings import Settings

_NAME = "rerank"
_OPTIONS = (
    Option(_NAME, "Choose among a model's best trees by their features."),
    Option(
        "rerank-lists",
        "In rerank: the trees to choose among. Default 50.",
        Values(2, most=500),
        50,
        needs=_NAME,
    ),
    Option(
        "rerank-folds",
        "In rerank: the models that make its training lists, each for its own fold. Default 5.",
        Values(2, most=100),
        5,
        needs=_NAME,
    ),
    Option(
        "rerank-epochs",
        "In rerank: the most passes.",
        Values(1, most=1000),
        MOST_EPOCHS,
        needs=_NAME,
    ),
    *built_in_groups(__file__, needs=_NAME),
)


def train(settings: Settings, data: TrainingData, context: Context, train_base: TrainBase) -> Model:
    from workbench.models.rerank.model import Reranker

    return Reranker.train(settings, data, context, train_base)


def load(settings: Settings, archive: Archive, base: Model) -> Model:
    from workbench.models.rerank.model import Reranker

    return Reranker.load(settings, archive, base)


WRAPPER = Wrapper(_OPTIONS, train, load, [ATOMS, tagging.ATOMS])
