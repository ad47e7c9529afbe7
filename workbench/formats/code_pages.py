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
# The accented letters of each language that Windows-1252 was made for.
_WESTERN_ALPHABETS = (
    *("áéíóúüñºª", "àâçéèêëîïôùûüÿœ", "áâãàçéêíóôõúüºª", "àèéìíòóù", "àçèéíïòóúü"),
    *("äöüßé", "æøåé", "åäöé", "áðéíóúýþæö", "áðíóúýæø"),
)
# Read as Windows-1252, another script gives long runs of accented letters and symbols.
_OTHER_SCRIPT = re.compile(r"[^\0-\x7f“”‘’«»…]{4}|(?<!\S)[^\0-\x7f“”‘’«»…]{2,}(?!\S)")
_WORD = re.compile(r"[^\W\d_]+")
_LONE_LETTER = re.compile(r"[a-z][^\0-\x7f](?:[a-z]|$)|^[A-Z]?[^\0-\x7f][a-z]")
_MOST_MIXED = 0.3  # of the words with letters of another script
_MOST_EVIDENCE = 200_000  # bytes
_LABEL = re.compile(rb"\([^\s()]*|\)")


class CodePage:
    def __init__(self, name: str, contents: Callable[[], Iterable[bytes]]) -> None:
        """`contents` gives those of all the files that need a guess. It is called if any does."""
        self._name = name
        self._contents = contents

    def decode(self, data: bytes, name: str) -> str:
        try:
            return data.decode(self.encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise WorkbenchError(
                f"{name}:{line}: byte 0x{data[error.start]:02X} is neither UTF-8 nor "
                f"{self.encoding}, which fits {self._name} otherwise; pass --encoding"
            ) from error

    @cached_property
    def encoding(self) -> str:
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
    if _may_be_western(evidence, common[0]["language"] in _EASTERN_LANGUAGES):
        yield _WESTERN
    best = [name for guess in (common[0], others[0]) if (name := guess["encoding"])]
    best.sort(key=lambda name: _symbols_in_words(evidence, name))
    rest = filter(None, (guess["encoding"] for guess in [*common, *others]))
    yield from (name for name in (*best, *rest, _WESTERN) if not _mixes_scripts(evidence, name))


def _may_be_western(evidence: bytes, seems_eastern: bool) -> bool:
    text = evidence.decode(_WESTERN, "replace")
    words = _WORD.findall(text)
    letters = "".join(words)
    accented = [letter for letter in letters.lower() if not letter.isascii()]
    is_thin = len(accented) < _ENOUGH_LETTERS
    fits = any(set(accented) <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
    if seems_eastern and (not fits or _symbols_in_words(evidence, _WESTERN)):
        return False
    if len(accented) < _FEW_LETTERS * len(letters) and (is_thin or not seems_eastern):
        return True
    if _symbols_in_words(evidence, _WESTERN) or _OTHER_SCRIPT.search(text):
        return False
    return bool(accented) if fits else is_thin


def _mixes_scripts(evidence: bytes, encoding: str) -> bool:
    """Whether letters of another script stand inside Latin words, more than any real text has."""
    try:
        words = _WORD.findall(evidence.decode(encoding, "replace"))
    except LookupError:
        return True
    foreign = [word for word in words if not word.isascii() and not all(map(_is_latin, word))]
    mixed = [word for word in foreign if _is_mixed(word)]
    return len(mixed) > _MOST_MIXED * len(foreign)


def _is_mixed(word: str) -> bool:
    """Chinese, Japanese and Korean put Latin names beside their own letters, with no space."""
    if any(unicodedata.east_asian_width(letter) == "W" for letter in word):
        return bool(_LONE_LETTER.search(word))
    return any(map(str.isascii, word))


def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith(("LATIN", "MASCULINE", "FEMININE", "MICRO"))


def _symbols_in_words(evidence: bytes, encoding: str) -> int:
    """Two code pages for one language differ in a few letters, which the other has as symbols."""
    inside = re.findall(r"(?<=[a-z])[^\0-\x7f](?=[a-z])", evidence.decode(encoding, "replace"))
    return sum(unicodedata.category(character)[0] in "SC" for character in inside)
