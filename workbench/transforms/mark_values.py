"""Where a split's mark takes its value from, as in "subject.head.tag /-([NADG])$/"."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import chain

from workbench.formats.writing import escape_brackets
from workbench.problems import UsageError, listed, suggestion
from workbench.trees.accents import composed
from workbench.trees.expressions import first_group, searcher
from workbench.trees.tgrep.matchers import Bindings
from workbench.trees.tgrep.nodes import TgrepNode
from workbench.trees.tgrep.relations import PatternRelation, relation_named

NO_VALUE = "-"  # holds the place of one, so that a later value is not taken for it

_OPERATORS = {
    "head_child": "<#",
    "parent": ">",
    "children": "<",
    "first_child": "<,",
    "last_child": "<-",
    "left_sibling": "$-",
    "right_sibling": "$+",
    "left_siblings": "$--",
    "right_siblings": "$++",
}
_STEPS = ("head", *_OPERATORS)
_OF_THE_NODE = ("category", "function")  # any other field of a phrase is its head word's
_VALUE = re.compile(r"\s*([^\s/]+)\s*(?:/(.*)/\s*)?")


class MarkValue:
    """Steps lead from the marked node, or from a named one, to the nodes whose field is wanted."""

    def __init__(self, text: str, names: Collection[str], variables: Collection[str]) -> None:
        found = _VALUE.fullmatch(text)
        if not found:
            raise UsageError(f"'{text}' is not a path such as head.tag, and a /regex/")
        steps: list[str] = found[1].split(".")
        self._field = steps.pop()
        self._search = searcher(found[2]) if found[2] else None
        self._name = steps.pop(0) if steps and steps[0] in names else ""
        self._is_variable = self._field.startswith("%")
        if self._is_variable and (steps or self._name or self._field[1:] not in variables):
            raise UsageError(f"'{text}' is no variable of the pattern")
        if self._field in (*_STEPS, *names, ""):
            raise UsageError(f"'{text}' must end in a field, such as .category or .lemma")
        self._steps = [_step(step, names) for step in steps]
        self.uses_heads = self._field not in _OF_THE_NODE or "head" in "".join(steps)
        self.needs_every_way = bool(self._name) or self._is_variable

    def of(self, node: TgrepNode, ways: Sequence[Bindings]) -> list[str]:
        """A name that fits several nodes gives a value for each, in reading order."""
        if self._is_variable:
            texts = list(dict.fromkeys(way.get(self._field) or "" for way in ways))
        else:
            texts = [text for each in self._nodes(node, ways) for text in self._texts(each)]
        if self._search:
            texts = [first_group(self._search(text)) for text in texts]
        return [text for text in texts if text]

    def _nodes(self, node: TgrepNode, ways: Sequence[Bindings]) -> list[TgrepNode]:
        nodes = [node]
        if self._name:
            named = dict.fromkeys(way[self._name] for way in ways if self._name in way)
            nodes = sorted(named, key=lambda each: each.start)
        for step in self._steps:
            nodes = [reached for each in nodes for reached in step(each)]
        return nodes

    def _texts(self, node: TgrepNode) -> Sequence[str]:
        if self._field in _OF_THE_NODE:
            return node.field(self._field)
        texts = node.head_word().field(self._field)
        return [text.lower() for text in texts] if self._field == "word" else texts


def _step(name: str, names: Collection[str]) -> PatternRelation:
    if name == "head":
        return lambda node: [node.head_word()]
    if step := relation_named(_OPERATORS.get(name, "")):
        return step
    hint = suggestion(name, [*_STEPS, *names]) or f" The steps are {listed(list(_STEPS), 10)}."
    raise UsageError(f"'{name}' is neither a step nor a named node of the pattern.{hint}")


def joined_values(parts: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """Several values make one mark."""
    values = list(chain.from_iterable(map(_as_symbol, part or [NO_VALUE]) for part in parts))
    while values and values[-1] == NO_VALUE:
        values.pop()
    return tuple(values)


@lru_cache(maxsize=1 << 16)
def _as_symbol(value: str) -> str:
    return re.sub(r"\s", "_", escape_brackets(composed(value)))
