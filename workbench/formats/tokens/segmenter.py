"""Finding the sentences and tokens of raw text."""

from collections.abc import Sequence
from functools import cache
from typing import Any, Protocol

from workbench.formats.documents import sentence_spans
from workbench.formats.tokens.conventions import TokenConventions
from workbench.formats.tokens.tokenizer import TextToken, Tokenizer

Tokens = list[TextToken]

_LONGEST_WORD = 4  # letters, of nearly any in Chinese


@cache
def _unspaced(letters: int) -> Any:
    """It finds letters of the scripts without spaces, by Unicode's classes for line breaking."""
    import regex

    return regex.compile(
        rf"(?V1)[[\p{{lb=ID}}\p{{lb=CJ}}\p{{lb=SA}}]&&[\p{{L}}\p{{M}}]]{{{letters}}}"
    )


def starts_unspaced(text: str) -> bool:
    return not text.isascii() and bool(_unspaced(1).match(text))


class Segmenter(Protocol):
    """Texts come many at a time. Each token's offsets are in its own text."""

    def tokens(self, lines: Sequence[str]) -> list[Tokens]:
        """Each line is one sentence."""

    def sentences(self, paragraphs: Sequence[str], language: str) -> list[list[Tokens]]: ...

    def cannot_cut(self, text: str) -> bool:
        """Whether it would leave a run of words without spaces whole."""


class RuleSegmenter:
    def __init__(self, conventions: TokenConventions | None = None) -> None:
        conventions = conventions or TokenConventions()
        self._tokenizer = Tokenizer(conventions)
        self._abbreviations = frozenset(conventions.abbreviations)

    def tokens(self, lines: Sequence[str]) -> list[Tokens]:
        return list(map(self._tokenizer.tokens, lines))

    def sentences(self, paragraphs: Sequence[str], language: str) -> list[list[Tokens]]:
        return [
            [
                self._tokenizer.tokens(text[start:end], start)
                for start, end in sentence_spans(text, self._abbreviations, language)
            ]
            for text in paragraphs
        ]

    def cannot_cut(self, text: str) -> bool:
        return is_unspaced(text)


def is_unspaced(text: str) -> bool:
    return not text.isascii() and bool(_unspaced(_LONGEST_WORD + 1).search(text))
