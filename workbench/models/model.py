"""The interface that every kind of model offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from workbench.problems import WorkbenchError
from workbench.transforms.transform import Transform
from workbench.trees.tree import Tree

if TYPE_CHECKING:
    from workbench.chart.memory import ChartMemory
    from workbench.models.written.rules import WrittenGrammar


class Sentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str] | None = None  # given tags, which the parse must use

    @classmethod
    def of_tree(cls, tree: Tree, with_tags: bool = False) -> "Sentence":
        leaves = tree.leaves()
        tags = [leaf.label.category for leaf in leaves] if with_tags else None
        return cls([leaf.word for leaf in leaves], tags)


class Search(NamedTuple):
    """What to look for, and how."""

    decode: str = ""  # by default, as the model's variant says
    exact: bool = False  # no pruning
    kbest: int = 1
    details: bool = False  # whether to find the sentence's probability and brackets' confidences


class Parse(NamedTuple):
    tree: Tree
    log_probability: float | None = None
    failure: str | None = None  # why the tree is only a fallback
    refused: bool = False  # whether that is a limit of length or memory, and not the grammar
    remark: str | None = None  # something else that the user should know of it
    derivation: Any = None  # the model's own record of the tree, for `Model.events`
    runners_up: Sequence["Parse"] = ()
    sentence_log_probability: float | None = None
    confidences: Mapping[tuple[str, int, int], float] | None = None  # by label, start and end


class Event(NamedTuple):
    """One factor of a tree's probability, such as a rule."""

    text: str
    seen: int  # times in training
    log_probability: float
    lexical: bool = False


class Provenance(NamedTuple):
    """What a model was trained on."""

    fingerprint: str
    trees: int
    tokens: int


# Is told what is under way, and the share of the work that is done.
Progress = Callable[[str, float], None]


def unwatched(stage: str, share: float) -> None:
    pass


class Workers(NamedTuple):
    """What a long training may use."""

    threads: int = 1
    progress: Progress = unwatched


class Model(ABC):
    kind: ClassVar[str]  # names the class in a model file
    decoders: ClassVar[Sequence[str]]  # those that it has, the default first

    def __init__(self, transform: Transform, provenance: Provenance) -> None:
        self.transform = transform
        self.provenance = provenance

    @abstractmethod
    def sizes(self) -> dict[str, int]:
        """At least "symbols" and "rules"."""

    @abstractmethod
    def rules(self, symbol: str | None = None) -> list[dict[str, Any]]:
        """Records of symbol, expansion, lexical, count and probability: all, or one symbol's."""

    def written(self) -> "WrittenGrammar":
        """The model as plain context-free rules, if it is that."""
        raise WorkbenchError(
            f"a {self.kind} model has no plain rules to use; --export csv lists its own"
        )

    def subsymbols(self, symbol: str | None = None) -> list[dict[str, Any]]:
        """The splits that the model learned by itself, if any."""
        return []

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        """Treebank trees with the model's symbols."""
        return [self.transform.apply(tree) for tree in trees]

    @abstractmethod
    def prepare(self, search: Search) -> None:
        """Build whatever parsing needs, before several threads ask for it."""

    @abstractmethod
    def chart_bytes(self, length: int, search: Search) -> int:
        """The most memory that parsing a sentence of this length can take."""

    @abstractmethod
    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: "ChartMemory"
    ) -> list[Parse | None]:
        """The parse of each sentence, or None where there is none. Called from many threads."""

    def events(
        self, gold: Tree, sentence: Sentence, parse: Parse
    ) -> tuple[list[Event], list[Event]]:
        """The factors of the gold tree's probability, and of the parse's."""
        raise WorkbenchError(f"a {self.kind} model's probabilities are not products of rules")

    def why_no_parse(self, sentence: Sentence, memory: "ChartMemory") -> str:
        return f"the grammar has no tree for these {'tags' if sentence.tags else 'words'}"

    @abstractmethod
    def likeliest_tag(self, word: str) -> str:
        """The tag to give a word in a fallback tree."""

    @abstractmethod
    def knows_tag(self, tag: str) -> bool: ...


class Trained(Model):
    """A model that is estimated from a treebank, and kept in a model file."""

    @classmethod
    @abstractmethod
    def train(
        cls, trees: Sequence[Tree], transform: Transform, provenance: Provenance, workers: Workers
    ) -> Self: ...

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The parameters, for the model file."""

    @classmethod
    @abstractmethod
    def from_json(cls, stored: Any, transform: Transform, provenance: Provenance) -> Self:
        """The inverse of `to_json`. The data is a user's: it must be checked before any use."""
