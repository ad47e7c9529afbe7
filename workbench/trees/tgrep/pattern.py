"""A pattern, and the nodes that it finds."""

import re
from collections.abc import Iterator

from workbench.problems import UsageError
from workbench.trees.tgrep.matchers import fits
from workbench.trees.tgrep.relations import TgrepNode, tgrep_nodes
from workbench.trees.tgrep.syntax import PatternError, PatternReader
from workbench.trees.tree import Tree

# A first node that is spelled in lower case, or that is said to stand directly under another.
_ABOUT_A_WORD = re.compile(r"""\s*(?:(?:i@"|"?[^\W\dA-Z_])|(?:i@)?(?:/.*?/|[^\s<>]+)\s*>(?!>))""")


class Pattern:
    def __init__(self, text: str) -> None:
        self.text = text
        self._is_about_a_word = bool(_ABOUT_A_WORD.match(text))
        try:
            self._matcher = PatternReader(text).read()
        except (PatternError, re.error, OverflowError) as error:
            raise self._error(str(error)) from error
        except RecursionError as error:
            raise self._error("it is nested too deeply") from error

    def _error(self, cause: str) -> UsageError:
        return UsageError(f"bad tgrep pattern '{self.text}': {cause}")

    def matches(self, tree: Tree) -> Iterator[Tree]:
        """The matching nodes, in reading order. A matching word is given with its tag."""
        for node in tgrep_nodes(tree):
            if self._fits(node) or self._fits_word_of(node):
                yield node.tree

    def marks(self, node: TgrepNode) -> bool:
        """Whether a split marks the node. In "S !< VP", S is a label, though it is a word too."""
        return self._fits(node) or (self._is_about_a_word and self._fits_word_of(node))

    def _fits_word_of(self, node: TgrepNode) -> bool:
        return bool(node.tree.word) and self._fits(node.children[0])

    def _fits(self, node: TgrepNode) -> bool:
        try:
            return fits(self._matcher, node, {})
        except RecursionError as error:
            raise self._error("a macro is defined by itself") from error
