"""é is one character in some files and two in others. To a model it is the same letter."""

from unicodedata import normalize


def composed(word: str) -> str:
    return normalize("NFC", word)
