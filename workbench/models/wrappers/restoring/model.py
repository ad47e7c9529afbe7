"""A base model, and something that is added to each of its trees."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeGuard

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

    @abstractmethod
    def restored(self, trees: Sequence[Tree]) -> list[Tree]:
        """The trees have words, and no empty elements."""

    def predict(self, sentences: Sequence[Sentence], search: Search) -> Iterator[Result]:
        return self.finished(self.base.predict(sentences, search))

    def finished(self, results: Iterable[Result]) -> Iterator[Result]:
        remaining = iter(results)
        while batch := list(islice(remaining, _AT_ONCE)):
            lists = [[first, *first.runners_up] if _is_open(first) else [] for first in batch]
            trees = [parse.tree for parses in lists for parse in parses]
            with collector_paused():
                restored = iter(self.restored(trees) if trees else ())
            for result, parses in zip(batch, lists, strict=True):
                done = [parse._replace(tree=next(restored)) for parse in parses]
                yield done[0]._replace(runners_up=done[1:]) if done else result


def _is_open(result: Result) -> TypeGuard[Prediction]:
    """A user may have given a word the tag of an empty element, and that tree is left alone."""
    return isinstance(result, Prediction) and not any(map(is_empty_element, result.tree.nodes()))
