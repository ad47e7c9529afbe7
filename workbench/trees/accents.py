"""é is one character in some files and two in others. It is the same letter."""

from unicodedata import normalize


def composed(word: str) -> str:
    return normalize("NFC", word)


def spellings(word: str) -> set[str]:
    """As it is given, composed, and decomposed."""
    return {word, composed(word), normalize("NFD", word)}
