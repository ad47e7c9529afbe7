"""Finding the trees in a file: where each starts and ends, and what stands between them.

Bracket balance alone would let one missing bracket swallow the rest of the file. So a tree must
also end before the next line that, by its indentation or its root wrapper, starts another.
"""

import re
from functools import cached_property, lru_cache
from typing import NamedTuple

from workbench.formats.brackets import BracketError, BracketParser, Unclosed
from workbench.problems import excerpt
from workbench.trees.tree import NO_TREE, Tree

WRAPPER = re.compile(r"[ \t]*\((?:\s*\(|(?:ROOT|TOP|S1|VROOT)[\s(])")
_LATER_WRAPPER = re.compile(rf"\)\s*(?={WRAPPER.pattern})")
_SPACE = re.compile(r"\s*")
# What parsers print for no tree: (()), (S (X )), (null) and the like. (X (word)) is not that.
_FAILED = re.compile(
    r"\((?:[^\s()]*\s*\((?:[^\s()]+\s)?\s*\))?\s*\)|\((?:ROOT|TOP|S1)\s*\)|\(null\)|null$"
    r"|\(?SENTENCE_SKIPPED_OR_UNPARSABLE\)?",
    re.MULTILINE,
)
_COMMENT = re.compile(
    r"/\*.*?\*/|/~\*.*?\*~/|<!--.*?-->|(?:[#;%]|//|\*x\*)[^\n]*|<[^<>\n]*>", re.DOTALL
)
# A bracket inside a bracket, or a tag and its word followed by more of the same.
_TREE_LIKE = re.compile(r"\([^\s()]*\s*\(|\([^\s()]+\s+[^\s()]+\s*\)\s*[()]")
_ELEMENT = re.compile(r"<(\w+)[^<>\n]*>[^<\n]*</\1>")
_LIST_NUMBER = re.compile(r"\w{1,3}\)\s")


class Found(NamedTuple):
    line: int
    last_line: int
    tree: Tree
    span: tuple[int, int] = (0, 0)  # in the text; a failed parse has none


class Broken(NamedTuple):
    line: int
    last_line: int
    cause: str
    excerpt: str


class Prose(NamedTuple):
    """Text between trees that is not marked as a comment."""

    line: int
    text: str


class Comment(NamedTuple):
    line: int
    text: str


Passage = Found | Broken | Prose | Comment


@lru_cache(maxsize=64)
def _line_starting(indent: int, first_character: str) -> re.Pattern[str]:
    return re.compile(rf"\n[ \t]{{0,{indent}}}{first_character}")


class Layout:
    """Walks through the text of one file."""

    def __init__(self, text: str, parser: BracketParser, first_line: int = 1) -> None:
        self._text = text
        self._parser = parser
        self._line = first_line
        self._line_offset = 0

    def items(self) -> list[Passage]:
        text = self._text
        position = 0
        items: list[Passage] = []
        while (position := self._skip_space(position)) < len(text):
            if failed := _FAILED.match(text, position):
                items.append(Found(self._line_at(position), self._line_at(failed.end()), NO_TREE))
                position = failed.end()
            elif text[position] == "(":
                position = self._add_trees(position, items)
            elif comment := self._comment_at(position):
                items.append(Comment(self._line_at(position), comment[0]))
                position = comment.end()
            else:
                position = self._add_text(position, items)
        return items

    def _comment_at(self, position: int) -> re.Match[str] | None:
        element = _ELEMENT.match(self._text, position)
        if element and not _TREE_LIKE.search(element[0]):
            return element
        return _COMMENT.match(self._text, position)

    def _add_text(self, start: int, items: list[Passage]) -> int:
        """Add a line that does not start with a bracket: a title, perhaps with a tree after it."""
        end = self._line_end(start)
        line = self._text[start:end]
        if _TREE_LIKE.search(line):
            title = line[: line.index("(")]
            items.append(Prose(self._line_at(start), title))
            return self._add_trees(start + len(title), items)
        if line.count(")") > line.count("(") + bool(_LIST_NUMBER.match(line)):
            items.append(self._broken(start, end, "a closing bracket stands outside any tree"))
        else:
            items.append(Prose(self._line_at(start), line))
        return end

    def _add_trees(self, position: int, items: list[Passage]) -> int:
        """Add the trees from here to the next line that starts one."""
        limit = self._next_start(position, position)
        while position < limit and self._text[position] == "(":
            try:
                spans, limit = self._group_at(position, limit)
            except BracketError as error:
                end = self._resume_point(position, limit)
                items.append(self._broken(position, end, str(error)))
            else:
                for start, end, tree in spans:
                    items.append(
                        Found(self._line_at(start), self._line_at(end), tree, (start, end))
                    )
            position = self._skip_space(end)
        return position

    def _group_at(self, position: int, limit: int) -> tuple[list[tuple[int, int, Tree]], int]:
        """A tree and those without a root wrapper that follow it before the limit.

        They stand or fall together: after a surplus bracket, what look like further trees are
        the remains of the first.
        """
        spans = []
        while True:
            tree, end, limit = self._tree_at(position, limit)
            spans.append((position, end, tree))
            position = self._skip_space(end)
            more = position < limit and self._text[position] == "("
            if not more or WRAPPER.match(self._text, position):
                self._check_what_follows(end, position)
                return spans, limit

    def _tree_at(self, start: int, limit: int) -> tuple[Tree, int, int]:
        """The tree, its end, and the limit, which moves on if the tree has unindented lines."""
        try:
            tree, length = self._parse(start, limit)
        except Unclosed:
            further = self._continuation_end(start, limit)
            if further == limit:
                raise
            tree, length = self._parse(start, further)
            limit = self._next_start(start, start + length)
        return tree, start + length, limit

    def _parse(self, start: int, limit: int) -> tuple[Tree, int]:
        # A growing window keeps a file that is one long line from costing quadratic time.
        window = 1 << 13
        while (end := self._text.find("(", start + window, limit)) >= 0:
            try:
                return self._parser.parse(self._text[start:end])
            except Unclosed:
                window *= 4
        return self._parser.parse(self._text[start:limit])

    def _continuation_end(self, start: int, limit: int) -> int:
        """How far a tree that is still open at the limit may run on."""
        text = self._text
        if not (WRAPPER.match(text, start) or self._is_flush_left):
            return limit
        depth = text.count("(", start, limit) - text.count(")", start, limit)
        while depth > 0 and limit < len(text) and not self._starts_afresh(limit):
            following = self._next_start(start, limit + 1)
            depth += text.count("(", limit, following) - text.count(")", limit, following)
            limit = following
        return limit

    def _starts_afresh(self, newline: int) -> bool:
        """Whether the line after this newline has a root wrapper or follows a blank line."""
        follows_blank = self._text[newline - 1] == "\n" and not self._is_double_spaced
        return follows_blank or bool(WRAPPER.match(self._text, newline + 1))

    def _check_what_follows(self, end: int, position: int) -> None:
        text = self._text
        if text.startswith(")", position):
            raise BracketError("the tree has a closing bracket too many, or lacks an opening one")
        on_same_line = position < len(text) and "\n" not in text[end:position]
        if on_same_line and text[position] != "(" and not _COMMENT.match(text, position):
            rest = excerpt(text[position : self._line_end(position)], 20)
            raise BracketError(f"'{rest}' stands after the tree's last bracket")

    def _resume_point(self, start: int, limit: int) -> int:
        """Where the tree after a broken one starts."""
        if not WRAPPER.match(self._text, start):
            return limit
        if wrapper := _LATER_WRAPPER.search(self._text, start, limit):
            return wrapper.end()
        while self._is_flush_left and limit < len(self._text) and not self._starts_afresh(limit):
            limit = self._next_start(start, limit + 1)
        return limit

    def _next_start(self, tree_start: int, position: int) -> int:
        """The newline before the next line that starts as this tree's does, indented no further."""
        lead = self._text[max(0, tree_start - 200) : tree_start].rpartition("\n")[2]
        indent = len(lead) - len(lead.lstrip(" \t"))
        first_character = r"[^\s)]" if lead.strip() else r"\("
        following = _line_starting(indent, first_character).search(self._text, position)
        return following.start() if following else len(self._text)

    @cached_property
    def _is_flush_left(self) -> bool:
        """Whether the file's trees run over several lines without indenting them."""
        blocks = self._text.split("\n(")
        surplus = [block.count("(") - block.count(")") + 1 for block in blocks]
        surplus[0] -= 1
        labels = [block.lstrip("(").split(None, 1)[:1] for block in blocks]
        # An open line before one with the same label is more likely a tree that lacks a bracket.
        opening = sum(
            surplus[index] > 0 and (labels[index] != labels[index + 1] or ")" not in block)
            for index, block in enumerate(blocks[:-1])
        )
        closing = sum(count < 0 for count in surplus)
        return min(opening, closing) * 10 >= len(blocks)

    @cached_property
    def _is_double_spaced(self) -> bool:
        """Whether a blank line follows every line, as after a bad conversion of line ends."""
        return not re.search(r"[^\n]\n[^\n]", self._text)

    def _broken(self, start: int, end: int, cause: str) -> Broken:
        text = self._text[start:end].rstrip()
        return Broken(self._line_at(start), self._line_at(start + len(text)), cause, excerpt(text))

    def _skip_space(self, position: int) -> int:
        space = _SPACE.match(self._text, position)
        return space.end() if space else position

    def _line_end(self, position: int) -> int:
        end = self._text.find("\n", position)
        return len(self._text) if end < 0 else end

    def _line_at(self, position: int) -> int:
        """The line of a position that is not before the last one asked for."""
        self._line += self._text.count("\n", self._line_offset, position)
        self._line_offset = position
        return self._line
