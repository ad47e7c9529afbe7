"""Markup in a text, such as the page number <P_12>, which is no part of any sentence."""

import re
from typing import NamedTuple

_MARKUP = re.compile(r"<[^\W\d][^<>\s()]*>|</\w+>")
_ON_OWN_LINE = re.compile(rf"\n(?=[ \t]*(?:(?:{_MARKUP.pattern})[ \t]*)+\n)")


class Markup(NamedTuple):
    text: str
    position: int  # the characters before it, or the words


def without_markup(text: str) -> tuple[str, list[Markup]]:
    """Spaces take its place, so every character keeps its offset, and no line becomes blank."""
    found = [Markup(each[0], each.start()) for each in _MARKUP.finditer(text)]
    joined = _ON_OWN_LINE.sub(" ", text)
    return _MARKUP.sub(lambda each: " " * len(each[0]), joined), found


def markup_comment(markup: Markup) -> str:
    return f"# markup before word {markup.position + 1} = {markup.text}"
