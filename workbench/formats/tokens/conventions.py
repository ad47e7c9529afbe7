"""How a treebank cuts and spells its tokens.

Text is a row of words and symbols. Each symbol is joined to the word before it, the word after it,
both or neither. A list of rules says which, and the most specific rule that fits decides.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from workbench.formats.archive_checks import require, strings

APART, LEFT, RIGHT, BOTH = JOINS = ("apart", "left", "right", "both")
NO_WORD = ""
ANY = "*"
LAST_PERIOD = ".$"  # of a sentence; any other ends an abbreviation

# Where a treebank has no evidence, it is taken to be like the Penn Treebank.
USUAL_RULES = {
    **{f"* {symbol} *": BOTH for symbol in "-./'&_@"},
    **{f"<9> {symbol} <9>": BOTH for symbol in ",:"},
    **{f"* ' {clitic}": RIGHT for clitic in ("s", "re", "ve", "ll", "d", "m")},
    "* . ": LEFT,
}
USUAL_CUTS = {
    "cannot": "can not",
    "gonna": "gon na",
    "wanna": "wan na",
    "gotta": "got ta",
    "gimme": "gim me",
    "lemme": "lem me",
}

# The marks that can stand for each other, Penn's first.
OPENING_QUOTES = ("``", '"', "“", "„", "«")
CLOSING_QUOTES = ("''", '"', "”", "»")
OPENING_SINGLES = ("`", "'", "‘", "‚")
CLOSING_SINGLES = ("'", "’")
OTHER_MARKS = (
    ("-LSB-", "[", "-LRB-"),
    ("-RSB-", "]", "-RRB-"),
    ("-LCB-", "{", "-LRB-"),
    ("-RCB-", "}", "-RRB-"),
    ("...", "…"),
    ("--", "—", "–"),
)
INNER_APOSTROPHES = ("x'x", "x’x")  # under these names are counted those inside words


@dataclass(frozen=True)
class TokenConventions:
    rules: Mapping[str, str] = field(default_factory=dict)  # one of JOINS, by `rule_names`
    symbols: tuple[str, ...] = ()  # tokens of several symbols, such as +/-
    endings: tuple[str, ...] = ("n't",)  # clitics that start inside a word
    cuts: Mapping[str, str] = field(default_factory=USUAL_CUTS.copy)  # words that are two tokens
    marks: Mapping[str, int] = field(default_factory=dict)  # how often each quote and so on is used
    abbreviations: tuple[str, ...] = ()  # that seldom end a sentence

    def join(self, names: list[str]) -> str:
        """By the first of these rules that there is."""
        for name in names:
            if join := self.rules.get(name) or USUAL_RULES.get(name):
                return join
        return APART

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "TokenConventions":
        rules = dict(stored["rules"].items())
        require(set(strings(list(rules.values()))) <= set(JOINS), "a rule for tokens is wrong")
        cuts = dict(stored["cuts"].items())
        require(all(len(cut.split()) == 2 for cut in strings([*cuts.values()])), "a cut is wrong")
        return cls(
            rules,
            tuple(strings(stored["symbols"])),
            tuple(strings(stored["endings"])),
            cuts,
            {mark: int(count) for mark, count in stored["marks"].items()},
            tuple(strings(stored["abbreviations"])),
        )


def is_word_character(character: str) -> bool:
    """Accents and the vowel signs of Indian scripts are no letters to `re`, but are to us."""
    return unicodedata.category(character)[0] in "LNM" or character in "\u200c\u200d\u00ad"


def folded(text: str) -> str:
    return text.lower().replace("’", "'")


@lru_cache(maxsize=1 << 14)
def _shapes(word: str) -> tuple[str, str]:
    """A finer and a coarser one."""
    if not word:
        return NO_WORD, NO_WORD
    if word.isdecimal():
        return f"<{'9' * min(len(word), 4)}#>", "<9>"
    if re.search(r"\d", word):
        return "<x9>", "<x>"
    return ("<X>" if len(word) == 1 and word.isupper() else "<xx>"), "<x>"


def rule_names(before: str, symbol: str, after: str) -> list[str]:
    """The most specific first. A word that is not there, or has a space between, is NO_WORD."""
    left = folded(before)
    right = folded(after)
    any_left = ANY if before else NO_WORD
    any_right = ANY if after else NO_WORD
    contexts = [(left, right), (any_left, right), (left, any_right)]
    contexts += [*zip(_shapes(before), _shapes(after), strict=True), (any_left, any_right)]
    names = [f"{first} {folded(symbol)} {second}" for first, second in contexts]
    return list(reversed(dict.fromkeys(reversed(names))))
