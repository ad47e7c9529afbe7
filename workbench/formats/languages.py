"""The languages for which the library sentencex has rules, and their codes."""

import re

from workbench.problems import UsageError, notice

DEFAULT_LANGUAGE = "en"

# ISO 639-1, which the library takes, with the same language's codes of three letters.
_CODES = {
    **{"am": "amh", "ar": "ara", "bg": "bul", "bn": "ben", "ca": "cat", "da": "dan"},
    **{"de": "deu ger", "el": "ell gre", "en": "eng", "es": "spa", "fi": "fin", "fr": "fra fre"},
    **{"gu": "guj", "hi": "hin", "hy": "hye arm", "it": "ita", "ja": "jpn", "kk": "kaz"},
    **{"kn": "kan", "ml": "mal", "mr": "mar", "my": "mya bur", "nl": "nld dut", "pa": "pan"},
    **{"pl": "pol", "pt": "por", "ru": "rus", "sk": "slk slo", "ta": "tam", "te": "tel"},
    "uk": "ukr",
}


def language_code(given: str) -> str:
    """The library takes any code without a word, and goes by another language's rules."""
    if not given:
        return DEFAULT_LANGUAGE
    if not re.fullmatch("[a-z]{2,3}", given):
        raise UsageError(f"the language is a code such as de or ru, and not '{given}'")
    for code, longer in _CODES.items():
        if given in (code, *longer.split()):
            return code
    notice(
        f"there are no sentence rules for the language '{given}', so those of English or of a "
        f"related language are used; there are rules for {' '.join(_CODES)}"
    )
    return given
