"""Trees together with where they came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from workbench.problems import WorkbenchError, counted, listed, notice
from workbench.trees.dialects import PENN_PUNCTUATION
from workbench.trees.tree import NO_TREE, Tree


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass
class Corpus:
    """Trees under ROOT, with their empty elements and function tags."""

    name: str
    trees: list[Tree] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    punctuation: frozenset[str] = PENN_PUNCTUATION
    # Blank lines of one-tree-a-line files, each with the number of trees before it.
    blank_lines: list[tuple[int, Place]] = field(default_factory=list)
    skipped: list[tuple[int, Place]] = field(default_factory=list)  # broken trees, likewise

    def __len__(self) -> int:
        return len(self.trees)

    def index_of(self, number: int) -> int:
        """Users count trees from 1."""
        if not 1 <= number <= len(self):
            raise WorkbenchError(
                f"{self.name} has {counted(len(self), 'tree')}, so no number {number}"
            )
        return number - 1

    def subset(self, indices: Iterable[int]) -> "Corpus":
        chosen = list(indices)
        return replace(
            self,
            trees=[self.trees[index] for index in chosen],
            places=[self.places[index] for index in chosen],
            blank_lines=[],
            skipped=[],
        )

    def report_wordless(self) -> None:
        """Say which trees cleaning leaves with nothing."""
        pairs = zip(self.trees, self.places, strict=True)
        if places := [
            str(place) for tree, place in pairs if tree.children and not tree.has_words()
        ]:
            notice(f"trees with only empty elements, which clean to (()): {listed(places)}")

    def with_failures(self, expected: int) -> "Corpus | None":
        """The corpus with `expected` trees, if failed parses in its gaps give that many.

        Every skipped tree is such a gap. Blank lines are gaps only if they must be.
        """
        needed = expected - len(self) - len(self.skipped)
        inner = sum(index < len(self) for index, _ in self.blank_lines)
        if needed and not inner <= needed <= len(self.blank_lines):
            return None
        trees, places = list(self.trees), list(self.places)
        for index, place in sorted([*self.skipped, *self.blank_lines[:needed]], reverse=True):
            trees.insert(index, NO_TREE)
            places.insert(index, place)
        return replace(self, trees=trees, places=places, blank_lines=[], skipped=[])
