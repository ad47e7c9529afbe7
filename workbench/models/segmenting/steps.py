"""What the three steps of a learned segmenter share."""

from collections.abc import Sequence

import numpy as np

from workbench.learning.atoms import built_in_groups
from workbench.learning.classifier import Classifier, Decisions, Task, Trainer
from workbench.learning.context import Context
from workbench.transforms.columns import Column, Mask
from workbench.transforms.settings import Settings
from workbench.variants.registry import SEED

FOLDS = 8  # a training word is known only if another fold has it
NO_OR_YES = ("no", "yes")

_SETTINGS = Settings({option.name: option for option in (SEED, *built_in_groups(__file__))}, {})
_EPOCHS = 8


def trained(
    task: Task, decisions: Decisions, gold: Sequence[int] | Mask, choices: Sequence[str] = NO_OR_YES
) -> Classifier:
    trainer = Trainer(task, decisions, np.array(gold, np.int64), choices, _SETTINGS)
    return trainer.train_without(range(0), _EPOCHS, Context())


def no_or_yes(mask: Mask) -> Column[str]:
    return Column(mask.astype(np.int32), NO_OR_YES)
