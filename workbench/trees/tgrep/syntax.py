"""Reading a pattern, by recursive descent. Each method reads one kind of part."""

import operator
import re
from collections.abc import Collection

from workbench.problems import UsageError
from workbench.trees.tgrep import matchers
from workbench.trees.tgrep.descriptions import FIELDS_START, LITERAL, NAME, DescriptionReader
from workbench.trees.tgrep.matchers import Matcher
from workbench.trees.tgrep.nodes import TgrepNode, ancestors
from workbench.trees.tgrep.relations import PatternRelation, anywhere, relation_named
from workbench.trees.tgrep.scanner import Scanner

_SIGN = r"[!\[$%,.<>]|=="
_RELATION_START = rf"{_SIGN}|\?\s*(?:{_SIGN})"
# A label may start with +, so $+ is an operator only where some other node follows it.
_NODE_FOLLOWS = rf"""(?=[(/"@{{]|\s*!(?!\s*(?:{_SIGN}))|\s+(?!{_SIGN})[^\s)\]&|;:#])"""
_OPERATOR = rf"(?:<<?|>>?)#|\$\+\+?{_NODE_FOLLOWS}|==|[$%,.<>][%,.<>0-9':-]*"


class PatternReader:
    """`macros` and `names` are those that the text defines, which may be after their use."""

    def __init__(
        self, text: str, macros: Collection[str] = (), names: Collection[str] = ()
    ) -> None:
        self._scanner = Scanner(text)
        self._defined_macros = macros
        self._defined_names = names
        self._used_names: list[str] = []
        self.descriptions = DescriptionReader(self._scanner)
        self.macros: dict[str, Matcher] = {}
        self.names: list[str] = []

    def read(self) -> Matcher:
        """Patterns and macro definitions have semicolons between. Any pattern may match."""
        patterns = []
        while not self._scanner.take(r"\Z"):
            if definition := self._scanner.take(rf"@\s+({LITERAL})"):
                self.macros[definition[1]] = self._segments()
            else:
                patterns.append(self._segments())
            self._scanner.expect(r"(?:;\s*)+|\Z")
        for name in self._used_names:
            if name not in self.names:
                raise UsageError(f"no node is named ={name}")
        if not patterns:
            raise UsageError("there is nothing to search for")
        return matchers.any_of(patterns)

    def _segments(self) -> Matcher:
        """As in: S < NP=subject : =subject < PRP"""
        parts = [self._node_with_relations()]
        while self._scanner.take(":"):
            if name := self._scanner.take(f"=({NAME})"):
                self._used_names.append(name[1])
                if self._scanner.peek(_RELATION_START):
                    parts.append(matchers.at_named(name[1], self._alternative_relations()))
            else:
                parts.append(matchers.related(anywhere, self._node_with_relations()))
        return matchers.all_of(parts)

    def _node_with_relations(self) -> Matcher:
        node = self._node()
        if self._scanner.peek(_RELATION_START):
            return matchers.all_of([node, self._alternative_relations()])
        return node

    def _alternative_relations(self) -> Matcher:
        alternatives = [self._relations()]
        while self._scanner.take(r"\|"):
            alternatives.append(self._relations())
        return matchers.any_of(alternatives)

    def _relations(self) -> Matcher:
        relations = [self._relation()]
        while self._scanner.take("&") or self._scanner.peek(_RELATION_START):
            relations.append(self._relation())
        return matchers.all_of(relations)

    def _relation(self) -> Matcher:
        if self._scanner.take("!"):
            return matchers.negated(self._relation())
        if self._scanner.take(r"\?"):
            return matchers.optional(self._relation())
        if self._scanner.take(r"\["):
            group = self._alternative_relations()
            self._scanner.expect(r"\]")
            return group
        if chain := self._scanner.take(r"([<>.,])\+(?=\()"):
            link = self._node()
            return matchers.chained(_relation_of(chain[1]), link, self._node())
        relation = _relation_of(self._scanner.expect(_OPERATOR)[0])
        return matchers.related(relation, self._node())

    def _node(self) -> Matcher:
        if self._scanner.take(r"\("):
            inner = self._node_with_relations()
            self._scanner.expect(r"\)")
            return inner
        self._scanner.take("'")  # marks what TGrep2 prints
        is_negated = self._scanner.take("!")
        are_categories = False  # as in Tregex, the @ of @NP|PP is for every choice
        choices: list[Matcher] = []
        name = None
        while not choices or self._scanner.take(rf"\|(?!\s*(?:{_SIGN}))"):
            macro = self._scanner.peek(f"@({LITERAL})")
            if not (macro and macro[1] in self._defined_macros) and self._scanner.take("@"):
                are_categories = True
            choice = self._description(are_categories)
            if self._scanner.take_adjoining(FIELDS_START):
                choice = matchers.all_of([choice, self.descriptions.field_list()])
            choices.append(choice)
            if naming := self._scanner.take_adjoining(f"=({NAME})"):
                name = naming[1]
        node = matchers.any_of(choices)
        if is_negated:
            node = matchers.negated(node)
        if name is None:
            return node
        self.names.append(name)
        return matchers.naming(name, node)

    def _description(self, is_category: bool) -> Matcher:
        scanner = self._scanner
        if name := scanner.take(f"=({NAME})"):
            self._used_names.append(name[1])
            return matchers.compared_with(name[1], operator.is_)
        if (link := scanner.peek(f"~({NAME})")) and link[1] in self._defined_names:
            scanner.position = link.end()
            return matchers.compared_with(link[1], _have_one_label)
        if macro := scanner.take(f"@({LITERAL})"):
            return Matcher(lambda node, bound: self.macros[macro[1]].ways(node, bound))
        if position := scanner.take(r"N\(([0-9, ]*)\)"):
            path = [int(index) for index in re.findall("[0-9]+", position[1])]
            return matchers.when(lambda node: _path_to(node) == path)
        if scanner.take(FIELDS_START):
            return self.descriptions.field_list()
        return self.descriptions.category() if is_category else self.descriptions.label()


def _relation_of(operator: str) -> PatternRelation:
    relation = relation_named(operator)
    if relation is None:
        raise UsageError(f"there is no operator {operator}")
    return relation


def _have_one_label(node: TgrepNode, other: TgrepNode) -> bool:
    return node.texts[0] == other.texts[0]


def _path_to(node: TgrepNode) -> list[int]:
    return [step.index for step in (node, *ancestors(node)) if step.parent][::-1]
