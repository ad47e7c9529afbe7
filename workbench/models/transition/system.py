"""A transition system: the actions that a parser has, whatever scores them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, Self

from workbench.formats.archive import Archive
from workbench.formats.writing import identity
from workbench.learning.atoms import Atoms
from workbench.learning.beam import BeamKernels
from workbench.learning.context import Context
from workbench.learning.paths import Path
from workbench.models.batching import DEAD_END
from workbench.models.capabilities import Records
from workbench.models.interface import NoParse, Prediction
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree


class Tagging(Protocol):
    """It says of each word what a parser's features can ask for beside the spelling."""

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]: ...

    def for_features(self, tagged: Sequence[Sentence]) -> Sequence[Sentence]: ...

    def save(self, archive: Archive) -> None: ...

    @classmethod
    def load(cls, settings: Any, archive: Archive) -> "Tagging": ...


class TaggedTrees(NamedTuple):
    """What a parser with features learns from."""

    trees: Sequence[Tree]
    tagger: Tagging
    sentences: Sequence[Sentence]  # each tagged by a model that never saw it
    vocabulary: Sequence[Sentence]  # those from which the features take their words and tags


class NetworkInputs(NamedTuple):
    """An encoder has seen each word's context, so a few are enough (Cross and Huang 2016)."""

    places: Sequence[str]
    facts: Sequence[str]
    supervision: str  # the name of its class, which needs PyTorch
    epochs: int


class System(Protocol):
    atoms: Atoms
    least_template: str  # which a parser has even without any group of features
    network: NetworkInputs
    tagger_class: type[Tagging]
    score_name: str
    score_of: Callable[[Iterable[tuple[Tree, Tree]]], float]  # of gold trees and their parses

    kernels: BeamKernels
    action_names: Sequence[str]
    facts: Mapping[str, Sequence[str]]  # the names of each one's values
    sizes: Mapping[str, int]

    @staticmethod
    def tagged_trees(settings: Settings, data: TrainingData, context: Context) -> TaggedTrees: ...

    @classmethod
    def fit(cls, trees: Sequence[Tree], heads: HeadRules) -> tuple[Self, list[Path]]:
        """The system has the actions that the trees need, and each tree has its path."""

    def obstacle(self, gold: Tree) -> str:
        """Why these actions cannot build the tree; nothing if they can."""

    def path(self, gold: Tree) -> Path: ...

    def tree(self, path: Path, tagged: Sentence) -> Tree: ...

    def tables_for(self, sentence: Sentence) -> Any:
        """With these, the kernels keep to what is given of a sentence that is searched alone."""

    def steps(self, parse: Prediction) -> Records: ...

    def oracle_steps(self, gold: Tree) -> Records:
        """The tree may have labels that training had not."""

    def save(self, archive: Archive) -> None: ...

    @classmethod
    def load(cls, archive: Archive) -> Self: ...

    def prediction(
        self, paths: list[tuple[Path, float]], tagged: Sentence, count: int
    ) -> Prediction | NoParse:
        """Several paths may build one tree, which then has the best of their scores."""
        distinct: dict[str, Prediction] = {}
        for path, score in paths:
            tree = self.tree(path, tagged)
            text = identity(tree) if count > 1 else ""
            distinct.setdefault(text, Prediction(tree, derivation=path, score=score))
        if not distinct:
            return DEAD_END
        best, *others = distinct.values()
        return best._replace(runners_up=others[: count - 1])
