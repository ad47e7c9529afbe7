"""Cutting a large file between its trees, so that only a block of it is in memory at a time."""

from collections.abc import Iterable, Iterator

from workbench.formats.layout import WRAPPER

BLOCK_CHARACTERS = 1 << 22

_COMMENTS = (("/*", "*/"), ("/~*", "*~/"), ("<!--", "-->"))
_MOST_TRIES = 2000  # lines


def tree_blocks(pieces: Iterable[str]) -> Iterator[str]:
    """The same text, in blocks that start where a tree does. A small file is one block."""
    pending = ""
    wanted = BLOCK_CHARACTERS
    for piece in pieces:
        if len(pending) >= wanted:
            if cut := _last_tree_start(pending):
                yield pending[:cut]
                pending = pending[cut:]
                wanted = BLOCK_CHARACTERS
            else:
                wanted *= 2
        pending += piece
    yield pending


def _last_tree_start(text: str) -> int:
    """A line that opens a tree for certain: all before it is closed, or it has a root wrapper."""
    end = _before_open_comment(text)
    depth = text.count("(", 0, end) - text.count(")", 0, end)
    for _ in range(_MOST_TRIES):
        start = text.rfind("\n(", 0, end) + 1
        if not start:
            break
        depth -= text.count("(", start, end) - text.count(")", start, end)
        if (depth == 0 or WRAPPER.match(text, start)) and _before_open_comment(
            text, start
        ) == start:
            return start
        end = start
    return 0


def _before_open_comment(text: str, end: int | None = None) -> int:
    """The end, or the start of a comment that runs on past it."""
    end = len(text) if end is None else end
    for opener, closer in _COMMENTS:
        start = text.rfind(opener, 0, end)
        starts_a_line = start >= 0 and not text[text.rfind("\n", 0, start) + 1 : start].strip()
        if starts_a_line and text.find(closer, start, end) < 0:
            end = start
    return end
