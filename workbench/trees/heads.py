"""Finding the head child of a phrase, by rules kept in a text file (see collins.heads)."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from workbench.problems import WorkbenchError, excerpt

_SEARCHES = ("left", "right", "left-any", "right-any", "last")
_ANY_PHRASE = "*"


class _Search(NamedTuple):
    kind: str
    labels: tuple[str, ...]

    def order(self, count: int) -> range:
        return range(count) if self.kind.startswith("left") else range(count - 1, -1, -1)


class HeadRules:
    def __init__(self, text: str, name: str = "head rules") -> None:
        self.text = text
        self.name = name
        self.reported: set[str] = set()  # the uncovered labels that the user has been told of
        self._searches: dict[str, list[_Search]] = defaultdict(list)
        self._settings: dict[str, set[str]] = {"%coordination": set(), "%punctuation": set()}
        self._heads: dict[tuple[str, tuple[str, ...]], int] = {}
        for number, line in enumerate(text.split("\n"), 1):
            if line.strip() and not line.lstrip().startswith("#"):
                self._add_line(line.split(), f"{name}:{number}")
        if not self._searches:
            raise WorkbenchError(f"{name}: no head rules found")
        self._searches.setdefault(_ANY_PHRASE, [_Search("left", ())])

    def _add_line(self, fields: list[str], place: str) -> None:
        if fields[0] in self._settings:
            self._settings[fields[0]].update(fields[1:])
            return
        position = next((index for index, field in enumerate(fields) if field in _SEARCHES), 0)
        if not position:
            raise WorkbenchError(
                f"{place}: expected a phrase label, then one of {', '.join(_SEARCHES)}, then "
                f"child labels; found '{excerpt(' '.join(fields))}'"
            )
        for phrase in fields[:position]:
            self._searches[phrase].append(_Search(fields[position], tuple(fields[position + 1 :])))

    def labels(self) -> set[str]:
        """The phrase labels and tags that the rules name."""
        children = {
            label
            for searches in self._searches.values()
            for search in searches
            for label in search.labels
        }
        return children.union(self._searches, *self._settings.values()) - {_ANY_PHRASE}

    def covers(self, category: str) -> bool:
        return category in self._searches

    def head(self, category: str, children: tuple[str, ...]) -> int:
        """The position of the head among children of these categories."""
        key = category, children
        if key not in self._heads:
            self._heads[key] = self._first_conjunct(self._search(category, children), children)
        return self._heads[key]

    def _search(self, category: str, children: tuple[str, ...]) -> int:
        searches = self._searches[category if self.covers(category) else _ANY_PHRASE]
        for search in searches:
            order = search.order(len(children))
            if not search.labels:
                break
            if search.kind in ("left", "right"):
                hits = [i for label in search.labels for i in order if children[i] == label]
            else:
                order = order[:1] if search.kind == "last" else order
                hits = [i for i in order if children[i] in search.labels]
            if hits:
                return hits[0]
        order = search.order(len(children))
        return next(
            (i for i in order if children[i] not in self._settings["%punctuation"]), order[0]
        )

    def _first_conjunct(self, head: int, children: tuple[str, ...]) -> int:
        if head < 2 or children[head - 1] not in self._settings["%coordination"]:
            return head
        before = range(head - 2, -1, -1)
        return next((i for i in before if children[i] not in self._settings["%punctuation"]), head)


@cache
def default_head_rules() -> HeadRules:
    return HeadRules(Path(__file__).with_name("collins.heads").read_text(encoding="utf-8"))
