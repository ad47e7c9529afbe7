"""The units of an experiment's work: training one variant, and parsing some sentences with it.

Each is known by a key that names its inputs and the code that it runs, and nothing else.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from workbench.clock import Stopwatch
from workbench.formats.json_trees import pack_trees, unpack_trees
from workbench.learning.context import Progress
from workbench.models.capabilities import HasSymbols, find_capable
from workbench.models.interface import Search
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel, train_timed
from workbench.models.training_data import TrainingData
from workbench.models.training_inputs import TrainingInputs, key_of
from workbench.models.wrappers.combination.model import of_trained
from workbench.source_code import digest_with_data
from workbench.threads import thread_count
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree
from workbench.variants.registry import modules_of
from workbench.variants.variant import Variant

SYMBOLS_MADE_BY = "symbols made by "  # a size with a split's name after this


def code_digest(parts: Sequence[str]) -> str:
    """The digest covers the code that trains and parses, and no command or report."""
    return digest_with_data(*modules_of(parts), __name__)


@dataclass(frozen=True)
class Training:
    variant: Variant
    data: TrainingData
    device: str = ""

    @cached_property
    def key(self) -> str:
        return TrainingInputs.of(self.variant, self.data, self.device).key

    @cached_property
    def members(self) -> list["Training"]:
        return [Training(member, self.data, self.device) for member in self.variant.members]


@dataclass(frozen=True)
class Job:
    training: Training
    sentences: Sequence[Sentence]
    search: Search

    @cached_property
    def key(self) -> str:
        code = code_digest(self.training.variant.parts)
        search = self.search._replace(jobs=None, device="")
        return key_of([self.training.key, code, self.sentences, search])


class Parsed(NamedTuple):
    trees: list[Tree]
    notes: list[str | None]  # why a tree is a fallback, or what else there is to say of it
    seconds: float

    def to_json(self) -> list[Any]:
        return [pack_trees(self.trees), self.notes, self.seconds]

    @classmethod
    def from_json(cls, stored: Any) -> "Parsed":
        trees, notes, seconds = stored
        return cls(unpack_trees(trees), list(notes), float(seconds))

    @classmethod
    def joined(cls, shards: Sequence["Parsed"]) -> "Parsed":
        trees = [tree for shard in shards for tree in shard.trees]
        notes = [note for shard in shards for note in shard.notes]
        return cls(trees, notes, sum(shard.seconds for shard in shards))


class Outcome(NamedTuple):
    sizes: Mapping[str, float]
    training_seconds: float
    parsed: Parsed


def sizes_of(trained: TrainedModel) -> dict[str, float]:
    """A split makes as many symbols as the grammar would lose without its marks."""
    sizes = dict(trained.model.describe())
    model = find_capable(trained.model, HasSymbols)
    if model is None:
        return sizes
    symbols = set(model.symbols())
    for name in trained.variant.splits:
        unsplit = {
            label._replace(marks=tuple(mark for mark in label.marks if mark.annotation != name))
            for label in symbols
        }
        sizes[SYMBOLS_MADE_BY + name] = len(symbols) - len(unsplit)
    return sizes


def timed_training(
    training: Training, search: Search, progress: Progress
) -> tuple[TrainedModel, float]:
    """Rows may share a model, so it is named by its items."""
    variant = training.variant.named(training.variant.canonical)
    return train_timed(variant, training.data, search.jobs, progress, search.device)


def timed_combination(
    variant: Variant, members: Sequence[tuple[TrainedModel, float]]
) -> tuple[TrainedModel, float]:
    """It has taken as long as its members together. One that is written twice was trained once."""
    trained = of_trained(variant.named(variant.canonical), [member for member, _ in members])
    times = {member.variant.canonical: seconds for member, seconds in members}
    return trained, sum(times.values())


def timed_parsing(
    trained: TrainedModel, sentences: Sequence[Sentence], search: Search, progress: Progress
) -> Parsed:
    predictor = Predictor(trained, search)
    list(predictor.predict(sentences[:1]))  # laying out the model's tables is not parsing
    stopwatch = Stopwatch(thread_count(search.jobs))
    trees = []
    notes: list[str | None] = []
    for prediction in predictor.predict(sentences):
        trees.append(prediction.tree)
        if prediction.failure:
            notes.append(f"there is only a fallback tree: {prediction.failure}")
        else:
            notes.append(prediction.remark)
        progress("parsing", len(trees) / len(sentences))
    return Parsed(trees, notes, stopwatch.seconds)
