"""A bracketed tree that remembers its spacing, and can be changed."""

import re
from collections.abc import Iterator

from workbench.formats.brackets import UNTAGGED, WRITTEN_EMPTY
from workbench.trees.tree import Label, Tree, phrase_label, plain_label

_SPACE = r"[ \t\n\r\f\v]"
_TOKEN = r"[^ \t\n\r\f\v()]"
_PIECE = re.compile(
    rf"({_SPACE}*)(?:(\({_SPACE}*)({_TOKEN}*)(?:({_SPACE}+)({_TOKEN}+)({_SPACE}*)\))?|\)|({_TOKEN}+))"
)


class Bracket(Tree):
    """Its text is `before`, `opening`, its label, its children or `gap` and word, and `closing`.

    A word that stands bare among others is a child too, and has no brackets.
    """

    __slots__ = ("before", "closing", "gap", "opening", "parent")

    children: list["Bracket"]

    def __init__(self, label: Label, word: str = "", before: str = " ") -> None:
        self.label = label
        self.word = word
        self.children = []
        self.parent: Bracket | None = None
        self.before = before
        self.opening = "("
        self.gap = " "
        self.closing = ""  # the space before its last bracket

    def relabel(self, text: str) -> None:
        self.label = plain_label(text) if self.word else phrase_label(text)

    def adopt(self, children: list["Bracket"], index: int) -> None:
        self.children[index:index] = children
        for child in children:
            child.parent = self

    def detach(self) -> int:
        """It gives the place that it had among its siblings."""
        assert self.parent
        index = self.parent.children.index(self)
        del self.parent.children[index]
        self.parent = None
        return index

    def replace_by(self, others: list["Bracket"]) -> None:
        """The first of them starts where this one did."""
        parent = self.parent
        assert parent
        parent.adopt(others, self.detach())
        for first in others[:1]:
            first.before = self.before

    def copy(self) -> "Bracket":
        (twin,) = read_brackets(self.text()).children
        twin.parent = None
        return twin

    def with_ancestors(self) -> Iterator["Bracket"]:
        node: Bracket | None = self
        while node:
            yield node
            node = node.parent

    def every(self) -> list["Bracket"]:
        found = [self]
        for node in found:
            found += node.children
        return found

    def text(self) -> str:
        if self.label is UNTAGGED:
            return self.before + self.word
        start = self.before + self.opening + self.label.category + self.label.suffix
        if self.word:
            return f"{start}{self.gap}{self.word}{self.closing})"
        return f"{start}{''.join([child.text() for child in self.children])}{self.closing})"


def read_brackets(text: str) -> Bracket:
    """The trees of the text are the children of the result. Its brackets must balance."""
    top = parent = Bracket(Label(""))
    for before, opening, label, gap, word, closing, bare_word in _PIECE.findall(text):
        if bare_word:
            node = Bracket(UNTAGGED, bare_word, before)
        elif word:
            node = Bracket(plain_label(label), word, before)
            node.opening, node.gap, node.closing = opening, gap, closing
        elif opening:
            node = Bracket(phrase_label(label), "", before)
            node.opening = opening
        else:
            parent.closing = before
            if before and not parent.children:
                parent.label = parent.label._replace(marks=(WRITTEN_EMPTY,))
            parent = parent.parent or top
            continue
        node.parent = parent
        parent.children.append(node)
        if not node.word:
            parent = node
    return top
