"""tgrep patterns, as NLTK implements them."""

import re
from collections.abc import Iterator
from typing import Any

from workbench.problems import UsageError
from workbench.trees.tree import Tree


class Pattern:
    def __init__(self, text: str) -> None:
        from nltk import tgrep  # slow to import
        from pyparsing import ParseBaseException

        self.text = text
        self._faults = tgrep.TgrepException
        try:
            self._predicate = tgrep.tgrep_compile(text)
        except ParseBaseException as error:
            raise self._error(f"it cannot be read from column {error.column} on") from error
        except (tgrep.TgrepException, re.error, AssertionError, RecursionError) as error:
            raise self._error(str(error)) from error

    def _error(self, cause: str) -> UsageError:
        return UsageError(f"bad tgrep pattern '{self.text}': {cause}")

    def matches(self, tree: Tree) -> Iterator[Tree]:
        """The matching nodes, in reading order. A matching word is given with its tag."""
        for node, twin in twins(tree):
            if self.accepts(twin) or (node.word and self.accepts(node.word)):
                yield node

    def accepts(self, twin: Any) -> bool:
        try:
            return bool(self._predicate(twin))
        except (self._faults, RecursionError) as error:  # such as a macro that is never defined
            raise self._error(str(error)) from error


def twins(tree: Tree) -> list[tuple[Tree, Any]]:
    """Each node with its twin in an nltk.ParentedTree, parents first."""
    from nltk import ParentedTree

    pairs: list[tuple[Tree, Any]] = []

    def convert(node: Tree) -> Any:
        index = len(pairs)
        pairs.append((node, None))
        children = [node.word] if node.word else [convert(child) for child in node.children]
        pairs[index] = node, ParentedTree(node.label.text, children)
        return pairs[index][1]

    convert(tree)
    return pairs
