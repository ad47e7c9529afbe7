"""A fragment is the piece of a graph that one word stands for.

For "teacher" it is (person :ARG0-of teach-01). Its anchor is the piece that the word names,
teach-01. Its shape, (person :ARG0-of *-01), leaves that open, and so fits new words too.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.formats.archive_checks import require
from workbench.trees.graphs import without_sense

NO_PARENT = -1
INNER = -1  # in place of a piece's number: the anchor, or the node that has it if it is a constant
# What a shape has in its anchor's place.
PREDICATE, CONCEPT, STRING, NUMBER = OPEN_LABELS = "*-01", "*", '"*"', "*0"

_SYMBOL = re.compile(r'[^\s"()/:~]+')
_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*"')


class Piece(NamedTuple):
    label: str  # a concept or a constant
    is_constant: bool = False
    parent: int = NO_PARENT
    role: str = ""

    @property
    def open_label(self) -> str:
        if self.is_constant:
            return STRING if self.label.startswith('"') else NUMBER
        return CONCEPT if without_sense(self.label) == self.label else PREDICATE


class Fragment(NamedTuple):
    pieces: tuple[Piece, ...]  # parents first
    anchor: int = 0

    @property
    def anchored(self) -> Piece:
        return self.pieces[self.anchor]

    @property
    def inner(self) -> int:
        return max(self.anchored.parent, 0) if self.anchored.is_constant else self.anchor

    def with_anchor(self, label: str) -> "Fragment":
        pieces = list(self.pieces)
        pieces[self.anchor] = self.anchored._replace(label=label)
        return self._replace(pieces=tuple(pieces))

    def anchor_alone(self) -> "Fragment":
        return Fragment((Piece(*self.anchored[:2]),))

    def without(self, role: str) -> "Fragment":
        """The constants with this role are left out, unless one is the anchor."""
        kept = [
            index
            for index, piece in enumerate(self.pieces)
            if index == self.anchor or not (piece.is_constant and piece.role == role)
        ]
        number = {NO_PARENT: NO_PARENT} | {old: new for new, old in enumerate(kept)}
        pieces = (self.pieces[old]._replace(parent=number[self.pieces[old].parent]) for old in kept)
        return Fragment(tuple(pieces), number[self.anchor])

    def text(self, index: int = 0) -> str:
        below = [
            f":{piece.role} {self.text(child)}"
            for child, piece in enumerate(self.pieces)
            if piece.parent == index
        ]
        label = self.pieces[index].label
        return f"({' '.join([label, *below])})" if below else label

    @classmethod
    def load(cls, pieces: Sequence[Any], anchor: int) -> "Fragment":
        loaded = tuple(Piece(*each) for each in pieces)
        require(type(anchor) is int and 0 <= anchor < len(loaded), "a fragment has no anchor")
        for index, (label, is_constant, parent, role) in enumerate(loaded):
            require(is_label(label) and type(is_constant) is bool, "a bad concept")
            require(type(parent) is int and min(index - 1, 0) <= parent < index, "a bad fragment")
            require(not index or (is_role(role) and not loaded[parent].is_constant), "a bad role")
        return cls(loaded, anchor)


def is_label(text: str) -> bool:
    return bool(_SYMBOL.fullmatch(text) or _STRING.fullmatch(text))


def is_role(text: str) -> bool:
    return not text or bool(_SYMBOL.fullmatch(text))


class Link(NamedTuple):
    """An edge from a piece of one word's fragment to the top of another's."""

    head: int  # words are counted from 0
    dependent: int
    role: str  # :op1 and :op2 are both op, since the order of the words numbers them
    piece: int = 0

    @property
    def length(self) -> int:
        return abs(self.head - self.dependent)


class Analysis(NamedTuple):
    """A graph as a tree of fragments over some of the words, and its further edges."""

    fragments: dict[int, Fragment]  # by word
    links: list[Link]  # of the tree
    reentrancies: list[Link]
    repeats: frozenset[int] = frozenset()  # the words that mention another word's node again
