"""Reading a pattern, by recursive descent. Each method reads one kind of part."""

import re

from workbench.trees.accents import spellings
from workbench.trees.tgrep import matchers
from workbench.trees.tgrep.matchers import Matcher
from workbench.trees.tgrep.relations import TgrepNode, ancestors, relation_named

_SPACE = re.compile(r"(?:\s|#.*)*", re.ASCII)
_OPERATOR = r"[$%,.<>][%,.<>0-9':-]*"
_LITERAL = r"[^][ \r\t\n;:.,&|<>()$!@%'^=]+"
_NAME = r"[A-Za-z0-9]+"
_RELATION_START = r"[!\[$%,.<>]"


class PatternError(Exception):
    pass


class PatternReader:
    def __init__(self, text: str) -> None:
        self._text = text
        self._position = 0
        self._macros: dict[str, Matcher] = {}
        self._used_macros: list[str] = []
        self._names: set[str] = set()
        self._used_names: list[str] = []

    def read(self) -> Matcher:
        """Patterns and macro definitions, with semicolons between. Any pattern may match."""
        patterns = []
        while not self._take(r"\Z"):
            if definition := self._take(rf"@\s+({_LITERAL})"):
                self._macros[definition[1]] = self._segments()
            else:
                patterns.append(self._segments())
            self._expect(r"(?:;\s*)+|\Z")
        for macro in self._used_macros:
            if macro not in self._macros:
                raise PatternError(f"the macro @{macro} is not defined")
        for name in self._used_names:
            if name not in self._names:
                raise PatternError(f"no node is named ={name}")
        if not patterns:
            raise PatternError("there is nothing to search for")
        return matchers.any_of(patterns)

    def _peek(self, expression: str) -> re.Match[str] | None:
        if space := _SPACE.match(self._text, self._position):
            self._position = space.end()
        return re.compile(expression).match(self._text, self._position)

    def _take(self, expression: str) -> re.Match[str] | None:
        if found := self._peek(expression):
            self._position = found.end()
        return found

    def _expect(self, expression: str) -> re.Match[str]:
        if found := self._take(expression):
            return found
        raise PatternError(f"it cannot be read from column {self._position + 1} on")

    def _segments(self) -> Matcher:
        """As in: S < NP=subject : =subject < PRP"""
        parts = [self._node_with_relations()]
        while self._take(":"):
            name = self._expect(f"=({_NAME})")[1]
            self._used_names.append(name)
            if self._peek(_RELATION_START):
                parts.append(matchers.at_named(name, self._alternative_relations()))
        return matchers.all_of(parts)

    def _node_with_relations(self) -> Matcher:
        node = self._node()
        if self._peek(_RELATION_START):
            return matchers.all_of([node, self._alternative_relations()])
        return node

    def _alternative_relations(self) -> Matcher:
        alternatives = [self._relations()]
        while self._take(r"\|"):
            alternatives.append(self._relations())
        return matchers.any_of(alternatives)

    def _relations(self) -> Matcher:
        relations = [self._relation()]
        while self._take("&") or self._peek(_RELATION_START):
            relations.append(self._relation())
        return matchers.all_of(relations)

    def _relation(self) -> Matcher:
        if self._take("!"):
            return matchers.negated(self._relation())
        if self._take(r"\["):
            group = self._alternative_relations()
            self._expect(r"\]")
            return group
        operator = self._expect(_OPERATOR)[0]
        relation = relation_named(operator)
        if relation is None:
            raise PatternError(f"there is no operator {operator}")
        return matchers.related(relation, self._node())

    def _node(self) -> Matcher:
        if self._take(r"\("):
            inner = self._node_with_relations()
            self._expect(r"\)")
            return inner
        self._take("'")  # marks what TGrep2 prints
        choices: list[Matcher] = []
        name = None
        while not choices or self._take(rf"\|(?!\s*{_RELATION_START})"):
            choices.append(self._description())
            if self._text.startswith("=", self._position):
                name = self._expect(f"=({_NAME})")[1]
        if name is None:
            return matchers.any_of(choices)
        self._names.add(name)
        return matchers.naming(name, matchers.any_of(choices))

    def _description(self) -> Matcher:
        if name := self._take(f"=({_NAME})"):
            self._used_names.append(name[1])
            return matchers.same_as(name[1])
        if macro := self._take(f"@({_LITERAL})"):
            self._used_macros.append(macro[1])
            return lambda node, names: self._macros[macro[1]](node, names)
        if position := self._take(r"N\(([0-9, ]*)\)"):
            path = [int(index) for index in re.findall("[0-9]+", position[1])]
            return matchers.when(lambda node: _path_to(node) == path)
        if regex := self._take(r"(i@)?/((?:[^/\\\n]|\\.)*)/"):
            search = re.compile(regex[2], re.IGNORECASE if regex[1] else 0).search
            return matchers.when(lambda node: search(node.text))
        if quoted := self._take(r'(i@)?"((?:[^"\\\n]|\\.)*)"'):
            text = re.sub(r'\\(["\\])', r"\1", quoted[2])
            if quoted[1]:
                in_lower_case = spellings(text.lower())
                return matchers.when(lambda node: node.text.lower() in in_lower_case)
        else:
            text = self._literal()
            if text in ("*", "__"):
                return matchers.when(lambda _: True)
        texts = spellings(text)
        return matchers.when(lambda node: node.text in texts)

    def _literal(self) -> str:
        """NP=2 is a label with a gapping index, unless the pattern speaks of =2 elsewhere."""
        text = self._expect(_LITERAL)[0]
        index = re.compile(r"=([0-9]+)\b(?:-[\w-]+)?").match(self._text, self._position)
        if index and not re.search(rf"(?<![\w*/\"])={index[1]}\b", self._text):
            self._position = index.end()
            return text + index[0]
        return text


def _path_to(node: TgrepNode) -> list[int]:
    return [step.index for step in (node, *ancestors(node)) if step.parent][::-1]
