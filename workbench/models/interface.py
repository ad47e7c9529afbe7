"""What a kind of model is, and what every model does. All else is in capabilities.py."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from workbench.formats.archive import Archive
from workbench.learning.atoms import Atoms
from workbench.learning.context import Context
from workbench.models.training_data import TrainingData
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree


class Search(NamedTuple):
    """What to look for, and what may be spent on it."""

    decode: str = ""  # by default, as the model's variant says
    exact: bool = False  # no pruning
    kbest: int = 1
    details: bool = False  # whether to find the sentence's probability and brackets' confidences
    derivations: bool = False  # whether `Prediction.derivation` is wanted
    quick_lists: bool = False  # for a reranker: with scores only, and no two alike in brackets
    jobs: int | None = None  # threads; by default one for each core available
    memory: float = 3.0  # gigabytes for all threads together
    device: str = ""  # as in `Context`


class Prediction(NamedTuple):
    tree: Tree
    log_probability: float | None = None
    failure: str | None = None  # why the tree is only a fallback
    refused: bool = False  # whether that is a limit of length or memory, and not the model
    remark: str | None = None  # something else that the user should know of it
    derivation: Any = None  # the model's own record of the tree, for `Explains.events`
    runners_up: Sequence["Prediction"] = ()
    sentence_log_probability: float | None = None
    confidences: Mapping[tuple[str, int, int], float] | None = None  # by label, start and end
    score: float | None = None  # by which it was ranked, if that is not its log probability


class NoParse(NamedTuple):
    """In place of a prediction. The sentence gets a flat tree, and the user the reason."""

    reason: str
    refused: bool = False


class Model(Protocol):
    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        """One for each sentence, in order, and the same for any number of threads.

        No sentence is empty or over the limit of length. Results may be yielded as they come.
        """

    def save(self, archive: Archive) -> None: ...

    def describe(self) -> Mapping[str, float]:
        """Its sizes. Tables show "symbols", "rules" and those that start with "held_out_"."""


class Preset(NamedTuple):
    items: str
    description: str


@dataclass(frozen=True)
class Kind:
    """A kind of model. Its module is read to parse any variant, and so imports nothing heavy."""

    name: str
    description: str
    train: Callable[[Settings, TrainingData, Context], Model]
    load: Callable[[Settings, Archive], Model]  # the archive is a user's: check it before any use
    options: Sequence[Option] = ()
    presets: Mapping[str, Preset] = field(default_factory=dict)
    is_iterative: bool = False  # it learns in rounds from a random start, so seed and time matter
    uses_heads: bool = False  # whatever its settings
    gives_phrases: bool = True  # and not only tags, or arcs
    gives_arcs: bool = False  # its trees are each a `DependencyTree`, and it can learn from those
    atoms: Sequence[Atoms] = ()  # of the linear models in it, to which users can add templates
    atoms_need: str = ""  # as in `Option.needs`
    decoders: tuple[str, ...] = ()  # if its option `decode` also takes one that it lacks
    # Refuses what could not be trained on this machine and device, before any work is done.
    check: Callable[[Settings, str], None] | None = None
    # Puts the parameters of a model file of format 1 into an archive, for kinds that had those.
    upgrade: Callable[[Any, Archive], None] | None = None

    @property
    def selector(self) -> str:
        """The option that chooses this kind: one with its name, if it has that, or `model`."""
        return self.name if any(option.name == self.name for option in self.options) else "model"


TrainBase = Callable[[TrainingData, Context], Model]


@dataclass(frozen=True)
class Wrapper:
    """An item that puts a model around the one that a variant's other items describe.

    The outer model has the inner one as its `base`, which is saved and loaded for it.
    """

    options: Sequence[Option]  # the first turns it on
    train: Callable[[Settings, TrainingData, Context, TrainBase], Model]
    load: Callable[[Settings, Archive, Model], Model]
    atoms: Sequence[Atoms] = ()
    # If it only adds to finished trees: "functions" or "empty", as the flags that score those.
    restores: str = ""

    @property
    def name(self) -> str:
        return self.options[0].name
