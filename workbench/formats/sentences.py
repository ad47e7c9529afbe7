"""A sentence from a line of tokens, tagged words or raw text."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from workbench.formats.text import split_tokens
from workbench.formats.writing import escape_brackets
from workbench.problems import WorkbenchError, excerpt
from workbench.trees.sentence import Sentence

# What a part of a word may have been typed as. Both sides are regular expressions.
_SPELLINGS = {
    re.escape("-LRB-"): r"(?:\(|-LRB-)",
    re.escape("-RRB-"): r"(?:\)|-RRB-)",
    **dict.fromkeys(["``", "''"], """(?:``|''|["“”])"""),
    "'": "['’]",
}
_RESPELLED = re.compile("|".join(map(re.escape, _SPELLINGS)))


def sentence_of(words: Sequence[str], tags: Sequence[str] | None = None) -> Sentence:
    """A sentence whose parse can be written and read back."""
    for token in (*words, *(tags or ())):
        if split_tokens(token) != [token]:
            raise WorkbenchError(f"the token {token!r} is empty or has a space in it")
    return Sentence(
        [escape_brackets(word) for word in words],
        None if tags is None else [escape_brackets(tag) for tag in tags],
    )


def from_tokens(line: str) -> Sentence:
    return Sentence(split_tokens(escape_brackets(line)))


def from_tagged(line: str) -> Sentence:
    words = []
    tags = []
    for token in split_tokens(escape_brackets(line)):
        word, _, tag = token[:-1].rpartition("/")  # the tag itself may be a slash
        if not word or (token.endswith("/") and tag):
            raise WorkbenchError(f"'{excerpt(token, 30)}' is not word/TAG")
        words.append(word)
        tags.append(tag + token[-1])
    return Sentence(words, tags)


@cache
def _tokenizer() -> Any:
    from nltk.tokenize import NLTKWordTokenizer  # slow to import, and needs no download

    return NLTKWordTokenizer()


def from_text(line: str) -> Sentence:
    # The tokenizer finds the clitics of don't and it's only with a straight apostrophe.
    line = re.sub(r"(?<=\w)’(?=\w)", "'", line)
    line = re.sub("[“”]", '"', line)
    return sentence_of(_tokenizer().tokenize(line))


def as_typed(words: Sequence[str], line: str) -> list[str]:
    """The line's words, without the changes that were made to its brackets and quotes."""
    typed = []
    position = 0
    for word in words:
        pattern = _RESPELLED.sub(lambda found: _SPELLINGS[found[0]], re.escape(word))
        if pattern == re.escape(word):
            position = max(position, line.find(word, position) + len(word))
        elif match := re.compile(pattern).search(line, position):
            word = match[0]
            position = match.end()
        typed.append(word)
    return typed
