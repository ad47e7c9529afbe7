"""Reading what a pattern says of one node by itself: its label, its word and its fields."""

import re
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter, methodcaller

from workbench.problems import UsageError
from workbench.trees.accents import spellings
from workbench.trees.expressions import Search, searcher
from workbench.trees.tgrep import matchers
from workbench.trees.tgrep.matchers import Bindings, Matcher
from workbench.trees.tgrep.nodes import TgrepNode, WordNode
from workbench.trees.tgrep.scanner import Scanner

NAME = r"[A-Za-z0-9_]+"
_FIELD = r"([\w\[\]]+)\s*(!?)="  # as in Number[psor]=
FIELDS_START = rf"\{{(?=\s*{_FIELD}.*\}})"
LITERAL = rf"(?:(?!{FIELDS_START})[^][ \r\t\n;:.,&|<>()$!@%'^=])+"
_FIELD_VALUE = r"[^\s;|}]+"
_OTHER_NAMES = {"relation": "rel", "deprel": "rel", "form": "word", "functions": "function"}

Texts = Callable[[TgrepNode], Sequence[str]]  # those of a node, any one of which may fit


class DescriptionReader:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self.literals: list[str] = []  # the labels and words that have no quotation marks
        self.fields: list[str] = []
        self.variables: list[str] = []
        self.marks: list[str] = []  # the values of the field `marked`

    def label(self) -> Matcher:
        texts = attrgetter("texts")
        if matcher := self._expression_or_quoted(texts):
            return matcher
        literal = self._literal()
        if literal in ("*", "__"):
            return matchers.when(lambda _: True)
        self.literals.append(literal)
        wanted = spellings(literal)
        return matchers.when(lambda node: not wanted.isdisjoint(node.texts))

    def category(self) -> Matcher:
        """It follows an @."""
        texts = methodcaller("field", "category")
        return self._expression_or_quoted(texts) or _equal(texts, self._literal())

    def field_list(self) -> Matcher:
        """It follows a {, as in {upos=VERB|AUX; Number!=Plur}."""
        conditions = [matchers.when(lambda node: not isinstance(node, WordNode))]
        while not self._scanner.take(r"\}"):
            written, negation = self._scanner.expect(_FIELD).groups()
            name = _OTHER_NAMES.get(written, written)
            self.fields.append(name)
            known = set(self.variables)
            choices = [self._value(name)]
            while self._scanner.take(r"\|"):
                choices.append(self._value(name))
            if negation and (unknown := sorted(set(self.variables) - known)):
                raise UsageError(f"%{unknown[0]} must get its value, with =, before != can test it")
            condition = matchers.any_of(choices)
            conditions.append(matchers.negated(condition) if negation else condition)
            self._scanner.expect(r";|(?=\})")
        return matchers.all_of(conditions)

    def _value(self, field: str) -> Matcher:
        texts = methodcaller("field", field)
        if field == "marked":
            self.marks.append(self._scanner.expect(_FIELD_VALUE)[0])
            return _equal(texts, self.marks[-1])
        if matcher := self._expression_or_quoted(texts):
            return matcher
        if variable := self._scanner.take(f"%({NAME})"):
            return self._binding(texts, searcher("(?s).*"), [(0, variable[1])])
        value = self._scanner.expect(_FIELD_VALUE)[0]
        if re.search(r"(?<=.),(?:$|\w+!?=)", value):
            raise UsageError("put a semicolon between two fields, and not a comma")
        return matchers.when(texts) if value in ("*", "__") else _equal(texts, value)

    def _expression_or_quoted(self, texts: Texts) -> Matcher | None:
        if regex := self._scanner.take(r"(i@)?/((?:[^/\\\n]|\\.)*)/"):
            search = searcher(regex[2], ignores_case=bool(regex[1]))
            groups = []
            while group := self._scanner.take_adjoining(f"#([0-9]{{1,3}})%({NAME})"):
                groups.append((int(group[1]), group[2]))
            if groups:
                return self._binding(texts, search, groups)
            return matchers.when(lambda node: any(map(search, texts(node))))
        if quoted := self._scanner.take(r'(i@)?"((?:[^"\\\n]|\\.)*)"'):
            text = re.sub(r'\\(["\\])', r"\1", quoted[2])
            if quoted[1]:
                return _equal(lambda node: [each.lower() for each in texts(node)], text.lower())
            return _equal(texts, text)
        return None

    def _binding(self, texts: Texts, search: Search, groups: list[tuple[int, str]]) -> Matcher:
        """Each numbered group gives a variable its text, or must have the text that it has."""
        self.variables += [name for _, name in groups]

        def ways(node: TgrepNode, bound: Bindings) -> Iterable[Bindings]:
            for found in filter(None, map(search, texts(node))):
                if (highest := max(groups)[0]) > found.re.groups:
                    raise UsageError(f"/{found.re.pattern}/ has no group {highest}")
                extended = dict(bound)
                if all(
                    extended.setdefault(f"%{name}", found[number]) == found[number]
                    for number, name in groups
                ):
                    yield extended

        return Matcher(ways)

    def _literal(self) -> str:
        """NP=2 is a label with a gapping index, unless the pattern speaks of =2 elsewhere."""
        scanner = self._scanner
        text = scanner.expect(LITERAL)[0]
        index = re.compile(r"=([0-9]+)\b(?:-[\w-]+)?").match(scanner.text, scanner.position)
        if index and not re.search(rf"(?<![\w*/\"])={index[1]}\b", scanner.text):
            scanner.position = index.end()
            return text + index[0]
        return text


def _equal(texts: Texts, text: str) -> Matcher:
    wanted = spellings(text)
    return matchers.when(lambda node: not wanted.isdisjoint(texts(node)))
