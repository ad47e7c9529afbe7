"""A base model, and something that is added to each of its trees."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeGuard

from workbench.models.backing_off import predict_as_given
from workbench.models.interface import Model, NoParse, Prediction, Search
from workbench.trees.collector import collector_paused
from workbench.trees.sentence import Sentence
from workbench.trees.traces import is_empty_element
from workbench.trees.tree import Tree

BASE_SHARE = 0.7  # of the training time

_AT_ONCE = 500  # sentences

Result = Prediction | NoParse


class Restoring(ABC):
    base: Model
    restores: str  # as in `Wrapper`
    takes_empty_elements = False

    @abstractmethod
    def restored(self, trees: Sequence[Tree]) -> list[Tree]:
        """The trees have words, and no empty elements unless it takes those."""

    def predict(self, sentences: Sequence[Sentence], search: Search) -> Iterator[Result]:
        return self.finished(predict_as_given(self.base, sentences, search))

    def finished(self, results: Iterable[Result]) -> Iterator[Result]:
        remaining = iter(results)
        while batch := list(islice(remaining, _AT_ONCE)):
            lists = [[first, *first.runners_up] if self._takes(first) else [] for first in batch]
            trees = [parse.tree for parses in lists for parse in parses]
            with collector_paused():
                restored = iter(self.restored(trees) if trees else ())
            for result, parses in zip(batch, lists, strict=True):
                done = [parse._replace(tree=next(restored)) for parse in parses]
                yield done[0]._replace(runners_up=done[1:]) if done else result

    def _takes(self, result: Result) -> TypeGuard[Prediction]:
        """A user may have given a word the tag of an empty element, and that tree is left alone."""
        if not isinstance(result, Prediction):
            return False
        return self.takes_empty_elements or not any(map(is_empty_element, result.tree.nodes()))
