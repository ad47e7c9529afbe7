"""The gold sentences that are scored, whatever is scored in them."""

from collections.abc import Sequence

from workbench.corpora.corpus import Corpus
from workbench.problems import WorkbenchError
from workbench.scoring.pairing import within_length
from workbench.trees.compact import selected


class Selection:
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
