"""é is one character in some files and two in others. It is the same letter."""

from unicodedata import combining, normalize


def composed(word: str) -> str:
    return normalize("NFC", word)


def spellings(word: str) -> set[str]:
    """As it is given, composed, and decomposed."""
    return {word, composed(word), normalize("NFD", word)}


def without_accents(word: str) -> str:
    if word.isascii():
        return word
    return "".join(each for each in normalize("NFD", word) if not combining(each))
