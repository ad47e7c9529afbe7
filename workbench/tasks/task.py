"""What the commands ask of a task, so that none of them has to test which task it is in."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from workbench.corpora.annotation_errors import AnnotationError
from workbench.corpora.corpus import Corpus
from workbench.corpora.sentences import Entry
from workbench.corpora.statistics import Inventory
from workbench.formats.dialects import Dialect
from workbench.formats.house_style import HouseStyle
from workbench.problems import Notices
from workbench.scoring.agreement.agreement import Agreement
from workbench.scoring.diagnosis import Diagnosis, Records
from workbench.scoring.doubts.questions import Questions
from workbench.scoring.metrics import Metric
from workbench.scoring.options import ScoreOptions
from workbench.scoring.scorer import Score, Scorer
from workbench.trees.heads import HeadRules
from workbench.trees.structures import Structure
from workbench.trees.tree import Tree
from workbench.variants.variant import Variant


class Task(Protocol):
    structure: Structure
    inventory: type[Inventory]
    refused_flags: Sequence[str] = ()  # of `parse`, since its files have no place for those

    @property
    def agreement(self) -> type[Agreement]: ...

    def usual_variants(self) -> Sequence[str]:
        """The rows of an experiment that names none."""

    def usual_model(self, corpus: Corpus) -> str:
        """It is the variant that `extract` trains if it is given none."""

    def as_phrases(self, corpus: Corpus, heads: HeadRules | None) -> tuple[Corpus, HeadRules]:
        """They are the trees that a grammar would see, and their head rules."""

    def scorer_of_files(
        self, gold: Corpus, outputs: Sequence[Corpus], options: ScoreOptions
    ) -> Scorer: ...

    def scorer_of_variants(
        self, gold: Corpus, variants: Sequence[Variant], options: ScoreOptions, heads: HeadRules
    ) -> Scorer: ...

    def scorer_to_explain(
        self, gold: Corpus, options: ScoreOptions, only: Sequence[int]
    ) -> tuple[Scorer, Sequence[Tree]]:
        """The scorer comes with its gold trees, as a model of this task takes them."""

    def metric_of(self, variant: Variant) -> Metric:
        """The one that a row's folds, seeds and learning curve are given in."""

    def metrics(self, scorer: Scorer, scores: Sequence[Any]) -> Sequence[Metric]:
        """The systems are compared by these metrics. The main one is first."""
        return scorer.metrics

    def prefixes(self, metric: Metric, is_main: bool) -> list[str]:
        """The JSON keys for a metric's difference and p-values start with these."""
        return [""] if is_main else [f"{metric.key}_"]

    def row_details(
        self, scorer: Scorer, score: Score, variant: Variant, seconds: float
    ) -> dict[str, Any]:
        """What an experiment's row has only in this task."""
        return {}

    def diagnose(self, scores: Sequence[Any]) -> Sequence[Diagnosis[Any]]: ...

    def annotation_errors(self, parts: Sequence[Corpus]) -> list[AnnotationError]:
        """`parts` are one treebank's, with the training part first; or just the treebank."""

    def questions(self, trees: Sequence[Tree], heads: HeadRules) -> Iterator[Questions]:
        """They are the annotator's decisions, which `doubts` asks again."""

    def to_parse(self, entries: list[Entry]) -> list[Entry]:
        return entries

    def written(
        self, entry: Entry, parse: Any, dialect: Dialect | None, with_ids: bool, told: Notices
    ) -> Tree:
        """A parse as `parse` writes it, with a notice of whatever would not read back."""

    def stored(self, gold: Tree, parse: Any, number: int) -> Tree:
        """A parse as a run folder keeps it."""
        return parse

    def text(self, tree: Any, spelled: Callable[[Tree], Tree]) -> str:
        """A tree in a file. `spelled` gives phrases the labels that will read back as theirs."""

    def notes_in(self, tree: Any) -> list[str]:
        """They are what an annotator has put into a sentence beside its analysis."""

    def merged_text(self, tree: Any, first: Any, comments: Sequence[str], style: HouseStyle) -> str:
        """The tree gets the comments, and whatever the first version's file has around its own."""

    def to_nltk(self, tree: Any, typed: str = "") -> Any:
        """`typed` is the line of text that the tree is a parse of."""

    def derivation(self, tree: Tree) -> Records:
        """The steps that would build the parse of a model which has no actions of its own."""
