"""The head-driven model's options."""

from typing import Any

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.grammars.options import DECODE, WITHOUT_MAX_RULE
from workbench.models.interface import Kind, Model, Preset
from workbench.models.registry import MODEL
from workbench.models.training_data import TrainingData
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings

_PARTS = {
    "lexical": "condition on head words, and not only on their tags.",
    "bilexical": "condition a modifier's head word on its head's.",
    "distance": "condition a modifier on being next to the head, and on a verb in between.",
    "coordination": "condition a modifier on a conjunction before it.",
    "punctuation": "condition a modifier on a comma or colon before it.",
    "previous-modifier": "condition a modifier on the label of the one before it.",
    "with-pcfg": "add the PCFG's log posterior of each bracket to the score.",
}
_DESCRIPTION = "Collins's (2003) head-driven model 2."
_PRESET = (
    "model=collins,lexical,bilexical,distance,coordination,punctuation,base-np,subcat,gapped-s"
)


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.collins.model import Collins

    return Collins.train(settings, data)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.collins.model import Collins

    return Collins.load(settings, archive)


def upgrade(parameters: Any, archive: Archive) -> None:
    from workbench.models.collins.saving import upgrade_events

    upgrade_events(parameters, archive)


KIND = Kind(
    "collins",
    _DESCRIPTION,
    train,
    load,
    options=(
        *GRAMMAR_OPTIONS,
        DECODE,
        MODEL,
        *(Option(name, f"In collins: {what}") for name, what in _PARTS.items()),
    ),
    presets={"collins": Preset(_PRESET, _DESCRIPTION)},
    uses_heads=True,
    decoders=WITHOUT_MAX_RULE,
    upgrade=upgrade,
)
