"""What a model may be able to do besides predicting. A command asks, and refuses without it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

from workbench.learning.factors import Factors
from workbench.models.interface import Model, NoParse, Prediction, Search
from workbench.transforms.transform import Transform
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree
from workbench.variants.variant import Variant

if TYPE_CHECKING:
    from workbench.learning.linear import LinearModel
    from workbench.models.grammar.shared.cfg import Cfg
    from workbench.models.grammar.shared.counts import Counts
    from workbench.models.grammar.shared.language_model import LanguageModel

Capable = TypeVar("Capable")
Records = list[dict[str, Any]]


@runtime_checkable
class Decodes(Protocol):
    """It heeds `Search.decode`."""

    decoders: Sequence[str]  # the default first


@runtime_checkable
class KBest(Protocol):
    """It heeds `Search.kbest`, and gives runners-up."""

    ranking_decoders: Sequence[str]  # those that have a second best, the default first


@runtime_checkable
class ChecksTags(Protocol):
    def knows_tag(self, tag: str) -> bool: ...


@runtime_checkable
class KnowsTags(ChecksTags, Protocol):
    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        """The tags to give some words in a fallback tree."""


@runtime_checkable
class Judges(Protocol):
    """To find no tree is its verdict on a sentence, so nothing is to be tried in its place."""

    judges_grammaticality: bool


@runtime_checkable
class HasRules(Protocol):
    def rules(self, symbol: str | None = None) -> Records:
        """Records of symbol, expansion, lexical, count and probability: all, or one symbol's."""


@runtime_checkable
class HasSymbols(Protocol):
    def symbols(self) -> Sequence[Label]:
        """Those of its annotated, binarized trees."""


@runtime_checkable
class HasSubsymbols(Protocol):
    def subsymbols(self, symbol: str | None = None) -> Records:
        """The splits that the model learned by itself."""


@runtime_checkable
class IsContextFree(Protocol):
    def as_cfg(self) -> "Cfg":
        """The model as plain rules, to check, convert or generate from."""


@runtime_checkable
class IsLanguageModel(Protocol):
    def language_model(self) -> "LanguageModel":
        """The model as one of strings, with exact probabilities for their prefixes."""


@runtime_checkable
class Generates(Protocol):
    def rules_to_draw(self) -> "Cfg":
        """Plain rules that come near enough to the model for drawing sentences, and for no more."""


@runtime_checkable
class IsCounted(Protocol):
    def counted(self) -> tuple["Counts", Transform]:
        """The counts that are all there is to the model, and how trees were made into them."""


@runtime_checkable
class TakesWeights(Protocol):
    """Its plain rules are binarized, and it can take other probabilities for them."""

    def intermediate_symbols(self) -> set[str]: ...

    def with_weights(self, grammar: "Cfg", uses: Mapping[str, float]) -> tuple[Model, Variant]:
        """`uses` has how often each symbol is expected to occur."""


@runtime_checkable
class Annotates(Protocol):
    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        """Treebank trees with the model's symbols."""


class Way(NamedTuple):
    """One way to build an item of a chart."""

    children: list[str]  # none for a word's tag
    split: int | None
    log_probability: float | None


class NodeSums(NamedTuple):
    """A logarithm is None where the probability is 0."""

    log_inside: float | None
    log_outside: float | None
    posterior: float  # the expected number of such nodes in a parse


class CellEntry(NamedTuple):
    start: int
    end: int
    symbol: str
    log_probability: float | None
    ways: list[Way]  # the winner first
    more_ways: int  # that are not listed
    in_best_parse: bool
    sums: NodeSums | None = None  # if the search is for details


@runtime_checkable
class HasChart(Protocol):
    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        """Each cell's `top` likeliest symbols and those of the best parse, each with as many ways.

        0 is all.
        """


@runtime_checkable
class Explains(Protocol):
    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors: ...


@runtime_checkable
class HasFeatures(Protocol):
    linear_models: Sequence["LinearModel"]


@runtime_checkable
class HasLexicon(Protocol):
    lexicon: ChecksTags  # the part that knows its tags, if the model does not answer for those


@runtime_checkable
class HasTransitions(Protocol):
    @property
    def system(self) -> Any:
        """A transition `System`, which shows the steps of a parse or of a gold tree."""


@runtime_checkable
class Restores(Protocol):
    """It adds to the trees of its base, and never changes a bracket."""

    base: Model
    restores: str  # as in `Wrapper`

    def finished(self, results: Iterable[Prediction | NoParse]) -> Iterator[Prediction | NoParse]:
        """It can do so for another model's trees too."""


@runtime_checkable
class GivesMorphology(Protocol):
    leaf_form: str  # how its treebank writes a word with its lemma, as in `Dialect.leaf`


def find_capable(model: Any, capability: Callable[..., Capable]) -> Capable | None:
    """The model if it has the capability, or else the first inside it that has."""
    while model is not None and not isinstance(model, cast(type, capability)):
        model = getattr(model, "base", None)
    return cast(Capable | None, model)


def find_lexicon(model: Model, capability: Callable[..., Capable]) -> Capable | None:
    owner = find_capable(model, HasLexicon)
    return find_capable(owner.lexicon if owner else model, capability)


# How a refusal goes on after "the ... model".
LACKS: dict[Any, str] = {
    Decodes: "has no choice of decoder",
    KBest: "gives one tree only, and no k-best list",
    HasRules: "has no rules to show",
    IsContextFree: "is not made of plain context-free rules",
    IsLanguageModel: "gives no prefix probabilities: those need a context-free grammar",
    Annotates: "has no symbols of its own to label trees with",
    HasChart: "has no chart to show",
    Explains: "cannot be explained: its scores are neither products of rules nor sums of features",
}
