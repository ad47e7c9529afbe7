"""Finding the head child of a phrase, by rules kept in a text file (see collins.heads)."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from workbench.problems import WorkbenchError, excerpt
from workbench.trees.label_patterns import compiled, fits, fits_any
from workbench.trees.tree import Label, Tree

_SEARCHES = ("left", "right", "left-any", "right-any", "last")
_ANY_PHRASE = "*"


class _Search(NamedTuple):
    kind: str
    labels: tuple[str, ...]

    def order(self, count: int) -> range:
        return range(count) if self.kind.startswith("left") else range(count - 1, -1, -1)


@lru_cache(maxsize=1 << 14)
def _first_fitting(patterns: tuple[str, ...], label: str) -> int:
    return next((i for i, pattern in enumerate(patterns) if fits(pattern, label)), len(patterns))


class HeadRules:
    def __init__(self, text: str, name: str = "head rules", is_users: bool = True) -> None:
        self.is_users = is_users
        self._searches_for: dict[str, list[_Search]] = {}
        self.text = text
        self.name = name
        self.reported: set[str] = set()  # the uncovered labels that the user has been told of
        self.has_reported_tags = False
        self._lines: list[tuple[str, _Search]] = []  # each with a pattern for its phrases
        self._settings: dict[str, list[str]] = {
            "%coordination": [],
            "%punctuation": [],
            "%head": [],
        }
        self._heads: dict[tuple[str, tuple[str, ...]], int] = {}
        for number, line in enumerate(text.split("\n"), 1):
            if line.strip() and not line.lstrip().startswith("#"):
                self._add_line(line.split(), f"{name}:{number}")
        self.head_functions = frozenset(self._settings["%head"])
        if not self._lines and not self.head_functions:
            raise WorkbenchError(f"{name}: no head rules found")

    def _add_line(self, fields: list[str], place: str) -> None:
        for pattern in fields:
            try:
                compiled(pattern)
            except (re.error, OverflowError, RecursionError) as error:
                raise WorkbenchError(
                    f"{place}: {excerpt(pattern)} is not a regular expression: {error}"
                ) from error
        if fields[0] in self._settings:
            self._settings[fields[0]] += fields[1:]
            return
        position = next((index for index, field in enumerate(fields) if field in _SEARCHES), 0)
        if not position:
            raise WorkbenchError(
                f"{place}: expected a phrase label, then one of {', '.join(_SEARCHES)}, then "
                f"child labels; found '{excerpt(' '.join(fields))}'"
            )
        search = _Search(fields[position], tuple(fields[position + 1 :]))
        self._lines += [(phrase, search) for phrase in fields[:position]]

    def labels(self) -> set[str]:
        """The phrase labels and tags that the rules name, and their patterns."""
        named = {label for phrase, search in self._lines for label in (phrase, *search.labels)}
        return named.union(self._settings["%coordination"], self._settings["%punctuation"]) - {
            _ANY_PHRASE
        }

    def _searches(self, category: str) -> list[_Search]:
        if category not in self._searches_for:
            self._searches_for[category] = [
                search
                for phrase, search in self._lines
                if phrase == category or (phrase != _ANY_PHRASE and fits(phrase, category))
            ]
        return self._searches_for[category]

    def covers(self, category: str) -> bool:
        return bool(self._searches(category))

    def head(self, category: str, children: tuple[str, ...]) -> int:
        """The position of the head among children of these categories."""
        key = category, children
        if key not in self._heads:
            self._heads[key] = self._first_conjunct(self._search(category, children), children)
        return self._heads[key]

    def is_marked(self, label: Label) -> bool:
        """Whether the treebank itself says that a child with this label is the head."""
        return bool(label.suffix) and not self.head_functions.isdisjoint(label.functions)

    def head_of(self, phrase: Tree) -> int:
        """The first child that is marked as the head, or else the one that the rules find."""
        for index, child in enumerate(phrase.children if self.head_functions else ()):
            if self.is_marked(child.label):
                return index
        return self.head(
            phrase.label.category, tuple(child.label.category for child in phrase.children)
        )

    def _is(self, setting: str, label: str) -> bool:
        return fits_any(self._settings[setting], label)

    def _search(self, category: str, children: tuple[str, ...]) -> int:
        for search in (
            self._searches(category) or self._searches(_ANY_PHRASE) or [_Search("left", ())]
        ):
            if not search.labels:
                break
            order = search.order(len(children))
            order = order[:1] if search.kind == "last" else order
            ranks = {i: _first_fitting(search.labels, children[i]) for i in order}
            if hits := [i for i in order if ranks[i] < len(search.labels)]:
                return (
                    min(hits, key=ranks.__getitem__)
                    if search.kind in ("left", "right")
                    else hits[0]
                )
        order = search.order(len(children))
        return next((i for i in order if not self._is("%punctuation", children[i])), order[0])

    def _first_conjunct(self, head: int, children: tuple[str, ...]) -> int:
        if head < 2 or not self._is("%coordination", children[head - 1]):
            return head
        before = range(head - 2, -1, -1)
        return next((i for i in before if not self._is("%punctuation", children[i])), head)


@cache
def default_head_rules() -> HeadRules:
    return HeadRules(Path(__file__).with_name("collins.heads").read_text(encoding="utf-8"))
