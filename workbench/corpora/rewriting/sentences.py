"""A sentence that rules can change, and applying one rule to it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache

from workbench.corpora.rewriting.script import REFERENCE, REPLACEMENT, Operation, Rule
from workbench.trees.expressions import searcher
from workbench.trees.tgrep.matchers import Bindings
from workbench.trees.tgrep.nodes import TgrepTree
from workbench.trees.tgrep.pattern import Allowance

_LEAST_USES = 100  # of a rule in one tree, before it is taken to be endless
_USES_FOR_A_NODE = 3

_searcher = cache(searcher)


class BadEdit(Exception):
    """An operation cannot be done, or leaves what is not a tree."""


class Editable(ABC):
    searched: TgrepTree  # a new object whenever its structure has changed

    @abstractmethod
    def edit(self, operations: list[Operation], bound: Bindings) -> bool:
        """It does them all for one match, and says whether that changed anything."""

    @abstractmethod
    def text(self) -> str: ...

    @property
    def warning(self) -> str:
        """It says what its changes have left out of step."""
        return ""


def apply_rule(rule: Rule, sentence: Editable, allowance: Allowance) -> int:
    """The rule is used until it changes nothing more, and this gives the number of uses.

    After a change of structure the search starts again, and after a new label it first goes on.
    """
    most = _LEAST_USES + _USES_FOR_A_NODE * len(sentence.searched.nodes)
    uses = 0
    uses_before = -1
    while uses > uses_before:
        uses_before = uses
        searched = sentence.searched
        with allowance.spent_on(searched):
            for node in searched.nodes:
                if rule.pattern.first_way(node) is None:
                    continue
                ways = rule.pattern.every_way(node)
                uses += any(sentence.edit(_wanted(rule, bound), bound) for bound in ways)
                if sentence.searched is not searched:
                    break
        if uses > most:
            raise BadEdit("never ends, since its pattern still matches after each change")
    return uses


def _wanted(rule: Rule, bound: Bindings) -> list[Operation]:
    return [
        operation
        for operation in rule.operations
        if operation.needs is None or (operation.needs[0] in bound) == operation.needs[1]
    ]


def new_text(written: str, old: str, text_of: Callable[[str], str]) -> str:
    """`written` is a text, perhaps between two | or /, or else /EXPRESSION/REPLACEMENT/.

    `text_of` gives that of a named node, or of a %variable.
    """
    replacement = REPLACEMENT.fullmatch(written)
    if replacement is None:
        quoted = re.fullmatch(r"([|/])(.+)\1", written)
        return re.sub(r"\\([|/\\])", r"\1", quoted[2]) if quoted else written
    first = _searcher(replacement[1])(old)
    if first is None:
        return old

    def filled(found: "re.Match[str]") -> str:
        def part(reference: "re.Match[str]") -> str:
            group, node, variable, escaped = reference.groups()
            if group and int(group) > found.re.groups:
                raise BadEdit(f"has no group {group} in /{replacement[1]}/")
            if group:
                return found[int(group)] or ""
            return escaped or text_of(node or f"%{variable}")

        return REFERENCE.sub(part, replacement[2])

    return first.re.sub(filled, old)
