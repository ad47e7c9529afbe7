"""A user's [[split]]: which nodes it marks, with what value, and how far the mark is passed on."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from workbench.problems import UsageError, suggestion
from workbench.records import checked, option
from workbench.transforms.columns import Coder, Column, Mask, cases
from workbench.transforms.head_chains import passed_down, passed_up
from workbench.transforms.mark_values import MarkValue, joined_values
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import Annotation, Option, Verdict
from workbench.transforms.pattern_trees import pattern_trees
from workbench.trees.accents import spellings
from workbench.trees.tgrep.matchers import Bindings
from workbench.trees.tgrep.nodes import TgrepNode
from workbench.trees.tgrep.pattern import Allowance, Pattern

# What a split can ask of a node, besides a pattern. "" is "there is none".
CONTEXTS: dict[str, Callable[[Nodes], Column[str]]] = {
    "parent": lambda nodes: nodes.category[nodes.parent],
    "grandparent": lambda nodes: nodes.category[nodes.parent[nodes.parent]],
    "left_sibling": lambda nodes: nodes.category[nodes.left_sibling],
    "right_sibling": lambda nodes: nodes.category[nodes.right_sibling],
    "first_child": lambda nodes: nodes.category[nodes.first_child],
    "last_child": lambda nodes: nodes.category[nodes.last_child],
    "head_tag": lambda nodes: nodes.category[nodes.head_leaf],
    "words": lambda nodes: nodes.lower_word[nodes.head_leaf],
}
# And whether it has any of some categories.
HOLDINGS: dict[str, Callable[[Nodes, Mask], Mask]] = {
    "child": Nodes.has_child,
    "contains": lambda nodes, wanted: nodes.has_child(nodes.dominates(wanted)),
}
EARLIER = "earlier"  # in a definition: those of the splits whose marks it tests

LABEL = re.compile(r"[^\s()]+")


@dataclass(frozen=True)
class _Keys:
    name: str = option("")
    description: str = option("A split of your own.")
    # The nodes to mark
    pattern: str | None = option(None)
    raw: bool = option(False)
    tag: tuple[str, ...] | None = option(None)
    label: tuple[str, ...] | None = option(None)
    marked: tuple[str, ...] | None = option(None)
    parent: tuple[str, ...] | None = option(None)
    grandparent: tuple[str, ...] | None = option(None)
    left_sibling: tuple[str, ...] | None = option(None)
    right_sibling: tuple[str, ...] | None = option(None)
    first_child: tuple[str, ...] | None = option(None)
    last_child: tuple[str, ...] | None = option(None)
    head_tag: tuple[str, ...] | None = option(None)
    words: tuple[str, ...] | None = option(None)
    child: tuple[str, ...] | None = option(None)
    contains: tuple[str, ...] | None = option(None)
    # The mark
    mark: str | None = option(None)
    value: tuple[str, ...] = option(())
    groups: dict[str, tuple[str, ...]] | None = option(None)  # noqa: RUF009
    min_count: int | None = option(None, least=1)
    up: tuple[str, ...] | None = option(None)  # without any label, it goes as far as it can
    down: bool = option(False)


def checked_label(text: str, key: str) -> str:
    if not LABEL.fullmatch(text):
        raise UsageError(f"'{key}' must not be empty, or have spaces or parentheses")
    return text


class Split:
    def __init__(self, definition: Mapping[str, Any]) -> None:
        table = {key: value for key, value in definition.items() if key not in ("kind", EARLIER)}
        table["raw"] = bool(table.get("raw"))
        if isinstance(table.get("up"), bool):
            table["up"] = () if table["up"] else None
        self._keys = keys = checked(_Keys, table, "a split")
        self._identity = json.dumps(definition)
        self._earlier = [Split(each) for each in definition.get(EARLIER, ())]
        self._pattern = None if keys.pattern is None else Pattern(keys.pattern)
        names = self._pattern.names if self._pattern else ()
        variables = self._pattern.variables if self._pattern else ()
        try:
            self._values = [MarkValue(text, names, variables) for text in keys.value]
        except UsageError as error:
            raise UsageError(f"in 'value', {error}") from error
        self._prefix = () if keys.mark is None else (checked_label(keys.mark, "mark"),)
        self._group_of = {
            spelling: checked_label(group, "groups")
            for group, members in (keys.groups or {}).items()
            for member in members
            for spelling in spellings(member)
        }
        self._categories = frozenset([*(keys.tag or ()), *(keys.label or ())])
        if not (self._categories or self._pattern or keys.contains is not None or keys.marked):
            raise UsageError("a split needs a 'pattern', a 'tag' or a 'label', or 'contains'")
        if keys.groups and not keys.value:
            raise UsageError("'groups' sorts the values of a mark, so it needs a 'value'")

    def as_option(self, definition: Mapping[str, Any]) -> Option:
        keys = self._keys
        is_passed_on = keys.down or keys.up is not None
        annotation = Annotation(
            lambda nodes, _: self.marks(nodes),
            "all",
            uses_heads=is_passed_on or any(value.uses_heads for value in self._values),
            min_count=keys.min_count or (None if keys.value else 1),
        )
        return Option(keys.name, keys.description, annotation=annotation, definition=definition)

    def tested_names(self, known: Iterable[str]) -> list[str]:
        """The splits whose marks it asks about. They must be among the known ones."""
        wanted = [*(self._keys.marked or ()), *(self._pattern.marks if self._pattern else ())]
        names = list(dict.fromkeys(text.partition("=")[0] for text in wanted))
        for name in names:
            if name not in known:
                raise UsageError(
                    f"'marked' must name a split that stands before this one, and '{name}' is "
                    f"none.{suggestion(name, known)}"
                )
        return names

    def marks(self, nodes: Nodes) -> Column[Verdict]:
        """A split that is read again unchanged, as in a watch, is not searched for again."""
        return nodes.shared(self._identity, lambda: self._passed_on(nodes, self._own_marks(nodes)))

    def _passed_on(self, nodes: Nodes, marks: Column[Verdict]) -> Column[Verdict]:
        if self._keys.down:
            marks = passed_down(nodes, marks)
        return marks if self._keys.up is None else passed_up(nodes, marks, self._keys.up)

    def _own_marks(self, nodes: Nodes) -> Column[Verdict]:
        candidates = self._candidates(nodes)
        if self._pattern is None and not self._values:
            return cases({self._keys.mark or self._keys.name: candidates})
        is_candidate = candidates.tolist()
        earlier = {each._keys.name: each._as_tested(nodes).tolist() for each in self._earlier}
        allowance = Allowance(self._pattern or Pattern("__"), len(nodes.trees))
        verdicts = Coder()
        codes = np.full(len(candidates), verdicts[None], np.int32)
        for tree, rows, twins in pattern_trees(nodes, self._keys.raw):
            for name, tested in earlier.items():
                tree.marks[name] = dict(zip(twins, map(tested.__getitem__, rows), strict=True))
            with allowance.spent_on(tree):
                for row, twin in zip(rows, twins, strict=True):
                    if is_candidate[row] and (ways := self._ways(twin)):
                        codes[row] = verdicts[self._verdict(twin, ways)]
        return Column(codes, list(verdicts))

    def _candidates(self, nodes: Nodes) -> Mask:
        """The nodes that meet every condition but the pattern."""
        keys = self._keys
        fits = nodes.parent >= 0
        if keys.tag is not None and keys.label is None:
            fits &= nodes.is_tag
        if self._categories:
            fits &= nodes.category.among(self._categories)
        for key, context in CONTEXTS.items():
            if (wanted := getattr(keys, key)) is not None:
                if key == "words":
                    wanted = {each for word in wanted for each in spellings(word.lower())}
                fits &= context(nodes).among(wanted)
        for key, holds in HOLDINGS.items():
            if (wanted := getattr(keys, key)) is not None:
                fits &= holds(nodes, nodes.category.among(wanted))
        if keys.marked is not None:
            has_mark = np.zeros_like(fits)
            for each in self._earlier:
                has_mark |= each._as_tested(nodes).test(set(keys.marked).intersection)
            fits &= has_mark
        return fits

    def _as_tested(self, nodes: Nodes) -> Column[tuple[str, ...]]:
        """A later split knows a mark as NAME, and as NAME=VALUE."""
        name = self._keys.name

        def spelled(verdict: Verdict) -> tuple[str, ...]:
            values = verdict if isinstance(verdict, tuple) else [verdict]
            return (name, *(f"{name}={value}" for value in values)) if verdict else ()

        return self.marks(nodes).map(spelled)

    def _ways(self, node: TgrepNode) -> Sequence[Bindings]:
        if self._pattern is None:
            return [{}]
        ways = self._pattern.ways_to_mark(node)
        if not ways:
            return ()
        needs_all = any(value.needs_every_way for value in self._values)
        return list(ways if needs_all else islice(ways, 1))

    def _verdict(self, node: TgrepNode, ways: Sequence[Bindings]) -> Verdict:
        if not self._values:
            return self._keys.mark or self._keys.name
        parts = [value.of(node, ways) for value in self._values]
        if groups := self._group_of:
            parts = [[groups[text] for text in part if text in groups] for part in parts]
        values = joined_values(parts)
        return (*self._prefix, *values) if values else None
