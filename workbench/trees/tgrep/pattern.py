"""A pattern, and the nodes that it finds."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from workbench.problems import UsageError
from workbench.trees.tgrep.matchers import Bindings, TooManySteps
from workbench.trees.tgrep.nodes import TgrepNode, TgrepTree, WordNode
from workbench.trees.tgrep.syntax import PatternReader

# A first node that is spelled in lower case, or that is said to stand directly under another.
_ABOUT_A_WORD = re.compile(r"""\s*(?:(?:i@"|"?[^\W\dA-Z_])|(?:i@)?(?:/.*?/|[^\s<>]+)\s*>(?!>))""")

# A step is a look at one node. Steps are counted, and not seconds, so that any machine stops at
# the same patterns. A search that spends its steps faster than it passes the trees is hopeless.
_STEPS_IN_HAND = 5_000_000
_STEPS_FOR_A_TREEBANK = 150_000_000  # about a minute
_LEAST_STEPS_FOR_A_TREE = 2_000


class Pattern:
    def __init__(self, text: str) -> None:
        self.text = text
        self._is_about_a_word = bool(_ABOUT_A_WORD.match(text))
        try:
            first_reading = PatternReader(text)
            first_reading.read()
            reader = PatternReader(text, first_reading.macros, first_reading.names)
            self._matcher = reader.read()
        except UsageError as error:
            raise self._error(str(error)) from error
        except RecursionError as error:
            raise self._error("it is nested too deeply") from error
        self.names = list(dict.fromkeys(reader.names))
        self.variables = list(dict.fromkeys(reader.descriptions.variables))
        self.literals = list(dict.fromkeys(reader.descriptions.literals))
        self.fields = list(dict.fromkeys(reader.descriptions.fields))
        self.marks = reader.descriptions.marks

    def _error(self, cause: str) -> UsageError:
        return UsageError(f"bad tgrep pattern '{self.text}': {cause}")

    def first_way(self, node: TgrepNode) -> Bindings | None:
        """A tag matches where its word does."""
        for found in self._matcher.ways(node, {}):
            return found
        for found in self._ways_of_word(node):
            return found
        return None

    def every_way(self, node: TgrepNode) -> Iterable[Bindings]:
        return chain(self._matcher.ways(node, {}), self._ways_of_word(node))

    def ways_to_mark(self, node: TgrepNode) -> Iterable[Bindings]:
        """To a split, the first S of "S !< VP" is a label, though it is a word too."""
        ways = self._matcher.ways(node, {})
        return chain(ways, self._ways_of_word(node)) if self._is_about_a_word else ways

    def _ways_of_word(self, node: TgrepNode) -> Iterable[Bindings]:
        is_tag = node.children and type(node.children[0]) is WordNode
        return self._matcher.ways(node.children[0], {}) if is_tag else ()


class Allowance:
    """The steps that one pattern may take in a treebank."""

    def __init__(self, pattern: Pattern, trees: int) -> None:
        self._pattern = pattern
        share = _STEPS_FOR_A_TREEBANK // max(trees, 1)
        self._for_a_tree = min(max(share, _LEAST_STEPS_FOR_A_TREE), _STEPS_IN_HAND)
        self._left = _STEPS_IN_HAND

    @contextmanager
    def spent_on(self, tree: TgrepTree) -> Iterator[None]:
        tree.steps_left = self._left + self._for_a_tree
        try:
            yield
        except TooManySteps as error:
            raise UsageError(
                f"stopped the pattern '{self._pattern.text}', which would run for minutes: it "
                "tries too many combinations of nodes. Put labels in place of * or __, or nearer "
                "relations in place of << and .."
            ) from error
        except RecursionError as error:
            raise UsageError(
                f"bad tgrep pattern '{self._pattern.text}': a macro is defined by itself"
            ) from error
        self._left = tree.steps_left
