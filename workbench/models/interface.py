"""What every model does. All else is in capabilities.py."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.training_data import TrainingData
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree
from workbench.variants.variant import Variant

MAX_TOKENS = 500  # in a sentence that is parsed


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
    derivation: Any = None  # the model's own record of the tree, for `Explains`
    runners_up: Sequence["Prediction"] = ()
    sentence_log_probability: float | None = None
    confidences: Mapping[tuple[str, int, int], float] | None = (
        None  # by bracket; or relation and arc
    )
    score: float | None = None  # by which it was ranked, if that is not its log probability


class NoParse(NamedTuple):
    """It takes a prediction's place. The sentence gets a fallback, and the user the reason."""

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


class Trainable(Protocol):
    """The class of a kind's models."""

    def train(self, variant: Variant, data: TrainingData, context: Context) -> Model: ...

    def load(self, variant: Variant, archive: Archive) -> Model:
        """The archive is a user's, so all of it must be checked before any use."""


TrainBase = Callable[[TrainingData, Context], Model]
