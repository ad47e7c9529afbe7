"""The item add-functions."""

from workbench.formats.archive import Archive
from workbench.learning.atoms import built_in_groups
from workbench.learning.context import Context
from workbench.models.functions.atoms import ATOMS
from workbench.models.interface import Model, TrainBase, Wrapper
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings

_NAME = "add-functions"
_RESTORES = "functions"
_OPTIONS = (
    Option(_NAME, "Give the phrases of each parse their function tags, as in NP-SBJ."),
    *built_in_groups(__file__, needs=_NAME),
)


def train(settings: Settings, data: TrainingData, context: Context, train_base: TrainBase) -> Model:
    from workbench.models.functions.tagger import FunctionTagger
    from workbench.models.restoring.model import BASE_SHARE, Restoring

    base = train_base(data, context.stage("", 0, BASE_SHARE))
    tagger = FunctionTagger.train(settings, data, context.stage("function tags", BASE_SHARE, 1))
    return Restoring(base, tagger, _RESTORES)


def load(settings: Settings, archive: Archive, base: Model) -> Model:
    from workbench.models.functions.tagger import FunctionTagger
    from workbench.models.restoring.model import Restoring

    return Restoring(base, FunctionTagger.load(settings, archive), _RESTORES)


WRAPPER = Wrapper(_OPTIONS, train, load, [ATOMS], _RESTORES)
