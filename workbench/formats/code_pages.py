"""Guessing the encoding of text that is not Unicode, once for all the files of a corpus."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

from workbench.problems import WorkbenchError, notice

_WESTERN = "cp1252"
_FEW_LETTERS = 0.04  # of those in the lines that have any; French and Spanish text has under 4%
_ENOUGH_LETTERS = 8
# Those in the Latin script whose letters Windows-1252 lacks.
_EASTERN_LANGUAGES = {"bs", "cs", "et", "hr", "hu", "lt", "lv", "pl", "ro", "sk", "sl", "sr", "tr"}
_MOST_EVIDENCE = 200_000  # bytes
_LABEL = re.compile(rb"\([^\s()]*|\)")


class CodePage:
    def __init__(self, name: str, contents: Callable[[], Iterable[bytes]]) -> None:
        """`contents` gives those of all the files that need a guess. It is called if any does."""
        self._name = name
        self._contents = contents

    def decode(self, data: bytes, name: str) -> str:
        try:
            return data.decode(self._encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise WorkbenchError(
                f"{name}:{line}: byte 0x{data[error.start]:02X} is neither UTF-8 nor "
                f"{self._encoding}, which fits {self._name} otherwise; pass --encoding"
            ) from error

    @cached_property
    def _encoding(self) -> str:
        lines = [line for data in self._contents() for line in _text_lines(data)]
        evidence = b"\n".join(lines[:: sum(map(len, lines)) // _MOST_EVIDENCE + 1])
        for encoding in _guesses(evidence) if b"\0" not in evidence else ():
            try:
                text = b"\n".join(lines).decode(encoding)
            except (UnicodeDecodeError, LookupError):
                continue
            sample = next((word for word in text.split() if not word.isascii()), "")
            notice(
                f"{self._name}: not UTF-8; guessed the encoding {encoding}, which gives "
                f"'{sample[:30]}'. If that is wrong, pass --encoding"
            )
            return encoding
        raise WorkbenchError(
            f"{self._name}: not a text file in any known encoding; pass --encoding"
        )


def _text_lines(data: bytes) -> Iterable[bytes]:
    """The words around each byte that is not ASCII. Labels would make any language look English."""
    for paragraph in re.split(rb"\n(?=[^\s])", data):
        if not paragraph.isascii():
            words = b" ".join(_LABEL.sub(b" ", paragraph).split())
            yield paragraph if words.isascii() else words


def _guesses(evidence: bytes) -> Iterable[str]:
    import chardet  # few files need it

    eras = chardet.EncodingEra.MODERN_WEB, chardet.EncodingEra.ALL
    common, others = (
        chardet.detect_all(evidence, ignore_threshold=True, encoding_era=era) for era in eras
    )
    # With little but typographic quotes and a few accents to go by, any detector is misled.
    letters = re.findall(r"[^\W\d_]", evidence.decode(_WESTERN, "replace"))
    accented = sum(not letter.isascii() for letter in letters)
    is_eastern = accented >= _ENOUGH_LETTERS and common[0]["language"] in _EASTERN_LANGUAGES
    if accented < _FEW_LETTERS * len(letters) and not is_eastern:
        yield _WESTERN
    best = [name for guess in (common[0], others[0]) if (name := guess["encoding"])]
    yield from sorted(best, key=lambda name: _symbols_in_words(evidence, name))
    yield from filter(None, (guess["encoding"] for guess in [*common, *others]))


def _symbols_in_words(evidence: bytes, encoding: str) -> int:
    """Two code pages for one language differ in a few letters, which the other has as symbols."""
    inside = re.findall(r"(?<=[a-z])[^\0-\x7f](?=[a-z])", evidence.decode(encoding, "replace"))
    return sum(unicodedata.category(character)[0] in "SC" for character in inside)
