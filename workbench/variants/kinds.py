"""A kind of model is data: its options, and the name of its model's class.

Kinds are read to parse any variant, so they only name what is slow to import. A name such as
"tagging.model:Tagger" is of a module under models/, and of something in that module.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

from workbench.learning.atoms import Atoms
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings
from workbench.trees.structures import PHRASES, Structure


def module_of(name: str) -> str:
    return f"workbench.models.{name.partition(':')[0]}"


def imported(name: str) -> Any:
    return getattr(import_module(module_of(name)), name.partition(":")[2])


class Preset(NamedTuple):
    items: str
    description: str


@dataclass(frozen=True)
class Kind:
    name: str
    description: str
    model: str  # a class that is `Trainable`
    options: Sequence[Option] = ()
    presets: Mapping[str, Preset] = field(default_factory=dict)
    network_model: str = ""  # the class for scorer=neural
    algorithm: str = ""  # a decoder or a transition system, where kinds share their classes
    structure: Structure = PHRASES  # what it predicts
    is_iterative: bool = False  # it learns in rounds from a random start, so seed and time matter
    uses_heads: bool = False  # whatever its settings
    atoms: Sequence[Atoms] = ()  # of the linear models in it, to which users can add templates
    atoms_need: str = ""  # as in `Option.needs`
    decoders: tuple[str, ...] = ()  # if its option `decode` also takes one that it lacks
    upgrade: str = ""  # a function that puts the parameters of a format 1 file into an archive

    @property
    def selector(self) -> str:
        """The option that chooses this kind: one with its name, if it has that, or `model`."""
        return self.name if any(option.name == self.name for option in self.options) else "model"

    @property
    def code(self) -> list[str]:
        return [name for name in (self.model, self.network_model, self.algorithm) if name]


@dataclass(frozen=True)
class Wrapper:
    """An item that puts a model around the one that a variant's other items describe.

    The outer model has the inner one as its `base`, which is saved and loaded for it. Its class's
    `train` takes a `TrainBase` too, and its `load` takes the base.
    """

    model: str
    options: Sequence[Option]  # the first turns it on
    atoms: Sequence[Atoms] = ()
    # If it only adds to finished trees: what it adds, such as "functions" or "empty".
    restores: str = ""
    wraps: Sequence[Structure] = (PHRASES,)
    gives: Structure | None = None  # if not what its base gives
    is_seen_by_base: bool = False  # whether its items are left in the settings for training that

    def is_on(self, settings: Settings) -> bool:
        """A user's split may have its name."""
        return bool(settings[self.name]) and self.name not in settings.own

    @property
    def name(self) -> str:
        return self.options[0].name

    @property
    def code(self) -> list[str]:
        return [self.model]
