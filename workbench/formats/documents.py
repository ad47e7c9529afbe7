"""The paragraphs and sentences of running text."""

import re
from collections.abc import Collection, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from workbench.formats.tokens.tokenizer import with_plain_spaces

_LINE = re.compile(r"[^\n]*\n?")
_LIST_ITEM = re.compile(r"(?:[-*•‣◦]|\d{1,2}[.)])\s")
_HEADING = re.compile(r"#{1,6}\s")
_RULER = re.compile(r"([-=_*~])\1{2,}")
_BROKEN_AT_HYPHEN = re.compile(r"\w-$")
_LOOKAHEAD = 80  # characters
_SHORT = 0.7  # of the longest line beside it
_CLOSERS = "\"'”’»“‘«)\\]"  # German and Icelandic close with what opens in English
_STOP = re.compile(rf"[.!?:…。][{_CLOSERS}]*$")
_EMOJI = "\U0001f300-\U0001faff\u2600-\u27bf\ufe0f\u200d"
# A sentence's footnote marks, emoji and closing quotes, which the library gives to the next one.
_TRAILING = re.compile(
    rf"(?:\s*\[\d+(?:[,–-] ?\d+)*\]|(?:[{_CLOSERS}]+|\s+[”’»])(?=\s|$)|[”」』]|\s*[{_EMOJI}]+)+"
)
# The library takes it for the abbreviation of "number", even where none follows.
_ONE_WORD_ANSWER = re.compile(r"\s*No\.(?=\s+[A-Z][a-z]*\s)")
_QUOTES = re.compile(r"""["“”«»„]|(?<!\w)['‘’]|['‘’](?!\w)|(?<=\w{3}[.!?])\)""")
_EXCLAIMED = re.compile(rf"[?!][{_CLOSERS}]*$")
_WHO_SAID_IT = re.compile(r"""(?<=["'”’»])\s+\w+ \w+[.,]""")  # as in "Why?" I asked.
_NUMBER_ALONE = re.compile(r"\W*(?:\d{1,2}|[A-Za-z]|[IVX]+)(?:\.\d+)*[.)]\s*")
_INITIAL = re.compile(r"[^\W\d]\.")


class _Line(NamedTuple):
    start: int  # in the document, without the white space around it
    text: str
    indent: int


class TextSpan(NamedTuple):
    """Some of a document, with its lines joined."""

    text: str
    offsets: list[int]  # of each character, in the document


def paragraphs(document: str) -> Iterator[TextSpan]:
    """A heading or an item of a list is a paragraph too."""
    lines = []
    for found in _LINE.finditer(with_plain_spaces(document)):
        indent = len(found[0]) - len(found[0].lstrip())
        lines.append(_Line(found.start() + indent, found[0].strip(), indent))
    for has_text, run in groupby(lines, lambda line: bool(line.text)):
        if has_text:
            yield from map(_joined, _divided(list(run)))


def _divided(lines: list[_Line]) -> Iterator[list[_Line]]:
    """The paragraphs of some lines with no blank one between."""
    width = max((len(line.text) for line in lines if " " in line.text), default=0)
    paragraph = [lines[0]]
    for line in lines[1:]:
        if _starts_paragraph(line, paragraph, width):
            yield paragraph
            paragraph = []
        paragraph.append(line)
    yield paragraph


def _starts_paragraph(line: _Line, paragraph: list[_Line], width: int) -> bool:
    last = paragraph[-1]
    if any(_HEADING.match(each.text) or _RULER.fullmatch(each.text) for each in (last, line)):
        return True
    follows_stop = bool(_STOP.search(last.text))
    in_list = bool(_LIST_ITEM.match(paragraph[0].text))
    if _LIST_ITEM.match(line.text) and (follows_stop or in_list):
        return True
    if follows_stop and line.indent > last.indent and not in_list:
        return True
    # A line that was wrapped had no room for the next word.
    had_room = len(last.text) + 1 + len(line.text.split()[0]) < _SHORT * width
    return had_room and not line.text[0].islower() and not last.text.endswith((",", "-"))


def _joined(lines: list[_Line]) -> TextSpan:
    texts: list[str] = []
    offsets: list[int] = []
    for line in lines:
        if texts and not (_BROKEN_AT_HYPHEN.search(texts[-1]) and line.text[0].isalnum()):
            texts.append(" ")
            offsets.append(line.start - 1)
        texts.append(line.text)
        offsets += range(line.start, line.start + len(line.text))
    return TextSpan("".join(texts), offsets)


def sentence_spans(
    text: str, abbreviations: Collection[str], language: str
) -> list[tuple[int, int]]:
    """They cover the whole paragraph. None ends after one of the abbreviations."""
    cuts = [0]
    for cut in _proposed_cuts(text, language):
        if trailing := _TRAILING.match(text, cut):
            cut = trailing.end()
        if _ends_sentence(text, cuts[-1], cut, abbreviations):
            cuts.append(cut)
            if answer := _ONE_WORD_ANSWER.match(text, cut):
                cuts.append(answer.end())
    return list(pairwise([*cuts, len(text)]))


def _proposed_cuts(text: str, language: str) -> Iterator[int]:
    """Only their places are taken from the library, so that it can lose no text."""
    import sentencex

    # It would end no sentence inside a quotation, as treebanks do.
    unquoted = _QUOTES.sub(" ", text)
    for found in sentencex.get_sentence_boundaries(language, unquoted):
        end = min(found["end_index"], len(text))
        while end and unquoted[end - 1].isspace():
            end -= 1
        yield end


def _ends_sentence(text: str, start: int, cut: int, abbreviations: Collection[str]) -> bool:
    before = text[start:cut]  # it is empty if the last cut went further
    after = text[cut : cut + _LOOKAHEAD].lstrip()
    if not any(map(str.isalnum, before)) or not any(map(str.isalnum, after)):
        return False
    if _EXCLAIMED.search(before) and (after[0].islower() or _WHO_SAID_IT.match(text, cut)):
        return False
    last_word = before.split()[-1].lstrip("([\"“‘'")
    if _INITIAL.fullmatch(last_word) and (last_word[0].isupper() or after[0].islower()):
        return False
    return last_word not in abbreviations and not _NUMBER_ALONE.fullmatch(before)
