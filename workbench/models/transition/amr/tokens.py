"""The parser's own tokens, which are finer than the words between a sentence's spaces."""

from collections.abc import Container, Iterator, Sequence
from typing import Any

import regex  # its \w, unlike that of re, takes in accents and the vowel signs of Indic scripts

from workbench.trees.accents import composed

_TAG = regex.compile(
    r"""<(/?)([A-Za-z][\w:-]*)(?:\s+[\w-]+=["']([\w-]+)[^<>]*|\s[^<>]*=[^<>]*)?>"""
)
_TOKEN = regex.compile(
    r"<[\w:-]+>|n't\b|'[a-z]{1,2}\b|\w+?(?=n't\b)|\w+(?:(?:[-/]|[.,](?=\d))\w+)*|\S"
)
_JOINT = regex.compile(r"(?<=\w\w)(-(?=[a-z]{4})|/(?=[^\W\d]{2}))|(?<=\d)(-(?=\d))")


def _of_tag(found: Any) -> str:
    """<xref ref-type="fig"> says what follows it, and is the token <xref:fig>."""
    is_closing, name, value = found.groups()
    return " " if is_closing else f" <{name}{':' + value if value else ''}> "


def compounds(words: Sequence[str]) -> list[str]:
    """Nothing is cut at a hyphen or a slash yet."""
    text = composed(" ".join(words)).replace("-LRB-", "(").replace("-RRB-", ")")
    return _TOKEN.findall(_TAG.sub(_of_tag, text)) or list(words)


def can_be_cut(compound: str) -> bool:
    return compound[0] != "<" and bool(_JOINT.search(compound))


def _parts(compound: str, whole: Container[str]) -> Iterator[str]:
    start = 0
    while can_be_cut(compound[start:]) and compound[start:].casefold() not in whole:
        joints = [start + each.start() for each in _JOINT.finditer(compound[start:])]
        known = (each for each in joints[::-1] if compound[start:each].casefold() in whole)
        joint = next(known, joints[0])
        yield from (compound[start:joint], compound[joint])
        start = joint + 1
    yield compound[start:]


def tokens_of(words: Sequence[str], whole: Container[str]) -> list[str]:
    """`whole` has the compounds that stand for one concept. Tokens are not cut again."""
    return [part for compound in compounds(words) for part in _parts(compound, whole)]
