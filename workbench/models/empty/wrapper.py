"""The item add-empty."""

from workbench.formats.archive import Archive
from workbench.learning.atoms import built_in_groups
from workbench.learning.context import Context
from workbench.models.empty.atoms import OF_GAPS, OF_LINKS
from workbench.models.interface import Model, TrainBase, Wrapper
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings

_NAME = "add-empty"
_RESTORES = "empty"
_OPTIONS = (
    Option(_NAME, "Put empty elements into each parse, and co-index them with their antecedents."),
    *built_in_groups(__file__, needs=_NAME),
)


def train(settings: Settings, data: TrainingData, context: Context, train_base: TrainBase) -> Model:
    from workbench.models.empty.restorer import EmptyRestorer
    from workbench.models.restoring.model import BASE_SHARE, Restoring

    base = train_base(data, context.stage("", 0, BASE_SHARE))
    has_functions = isinstance(base, Restoring) and base.restores == "functions"
    stage = context.stage("empty elements", BASE_SHARE, 1)
    return Restoring(base, EmptyRestorer.train(settings, data, has_functions, stage), _RESTORES)


def load(settings: Settings, archive: Archive, base: Model) -> Model:
    from workbench.models.empty.restorer import EmptyRestorer
    from workbench.models.restoring.model import Restoring

    return Restoring(base, EmptyRestorer.load(settings, archive), _RESTORES)


WRAPPER = Wrapper(_OPTIONS, train, load, [OF_GAPS, OF_LINKS], _RESTORES)
