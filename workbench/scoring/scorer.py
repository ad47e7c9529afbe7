"""What every scorer does, whatever it scores in its gold sentences."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from workbench.corpora.corpus import Corpus
from workbench.corpora.slices import Slice, slices_of
from workbench.problems import WorkbenchError
from workbench.scoring.brackets.full_trees import BRACKETS_ALONE, FullScore
from workbench.scoring.metrics import Metric
from workbench.scoring.pairing import within_length
from workbench.trees.compact import selected
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree

if TYPE_CHECKING:
    import pandas as pd


Merges = Mapping[str, str]  # categories, and those that they are scored as
NO_MERGES: Merges = {}


def combined_merges(*merges: Merges) -> dict[str, str]:
    """Labels that any of these makes one are one."""
    merged: dict[str, str] = {}
    for old, new in (pair for each in merges for pair in each.items()):
        old = merged.get(old, old)
        new = merged.get(new, new)
        merged = {label: new if target == old else target for label, target in merged.items()}
        merged[old] = new
    return {old: new for old, new in merged.items() if old != new}


def frame_of(rows: Sequence[Any]) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and a task's other jobs do without it

    return pd.DataFrame(rows)


@dataclass(frozen=True, kw_only=True)
class Score(ABC):
    rows: "pd.DataFrame"  # of counts, one for each sentence
    trees: Sequence[Tree]  # as the system gave them
    merges: Merges = field(default_factory=dict)
    full: FullScore | None = None  # if function tags or empty elements were asked for
    own_sentences: Sequence[Tree] = ()  # the system's, if it divided the text by itself

    @cached_property
    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The totals, as `eval --json` gives them."""

    def of_sentences(self, positions: Sequence[int]) -> Self:
        """Its rows and its summary are of those alone, and all else is still of the whole."""
        return replace(self, rows=self.rows.iloc[list(positions)])


class Scorer(ABC):
    metrics: Sequence[Metric]  # the main one first
    wanted = BRACKETS_ALONE

    def __init__(self, corpus: Corpus, max_length: int | None, only: Sequence[int] = ()) -> None:
        """`only` has the indices of the trees to score, if not all those within the length."""
        self.corpus = corpus
        limits = [max_length, corpus.run.max_length if corpus.run else None]
        self.max_length = min(filter(None, limits), default=None)
        self.chosen = list(only) or within_length(corpus, max_length)
        if not self.chosen:
            limit = f" of up to {max_length} tokens; raise --max-length" if corpus.trees else ""
            raise WorkbenchError(f"{corpus.name}: there is no sentence to score{limit}")
        numbers = corpus.numbers
        self.numbers = [numbers[index] for index in self.chosen]
        self.trees = selected(corpus.trees, self.chosen)

    def position(self, number: int) -> int:
        """Where the sentence with this number is among those scored."""
        if (index := self.corpus.index_of(number)) not in self.chosen:
            raise WorkbenchError(f"sentence {number} is longer than --max-length {self.max_length}")
        return self.chosen.index(index)

    def slices(self, ways: Sequence[str], heads: HeadRules) -> list[Slice]:
        return slices_of(self.corpus, ways, heads, self.chosen)

    @abstractmethod
    def signature(self, merges: Merges = NO_MERGES) -> str: ...

    @abstractmethod
    def score(self, trees: Sequence[Tree], merges: Merges = NO_MERGES) -> Score:
        """Score trees that are known to have the words of the chosen gold ones."""

    @abstractmethod
    def score_corpus(self, test: Corpus, counts_only: bool = False) -> Score:
        """Score a parser's output file, after checking that it has the gold sentences."""

    @abstractmethod
    def right_and_scored(
        self, positions: Sequence[int], trees: Sequence[Tree], merges: Merges
    ) -> list[tuple[int, int]]:
        """For each of some sentences, these are the numerator and denominator of the main score."""

    @property
    def conventions(self) -> dict[str, Any]:
        """What a run folder stores, so that its files are scored in the same way again."""
        return {"punctuation": sorted(self.corpus.punctuation)}
