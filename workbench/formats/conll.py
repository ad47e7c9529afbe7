"""CoNLL-U and CoNLL-X as text, with every column and comment kept.

The conllu package is not used: it reads at under half the speed, gives no line numbers, takes a
line of three columns without a word, and shifts the columns of a word with two spaces in it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.formats.text import Place, lines_of
from workbench.problems import WorkbenchError, excerpt
from workbench.trees.dependencies import Token

NO_HEAD = -1  # written "_"

_TOKEN_LINE = re.compile(
    r"\d+(?:[-.]\d+)?(?:\t[^\t]*){7,}|\d+(?:[-.]\d+)?(?: +\S+){5} +(?:\d+|_)(?: +\S+){3} *"
)
_MULTIWORD = re.compile(r"\d+-\d+")
_EMPTY_NODE = re.compile(r"\d+\.\d+")
_HEAD = re.compile(r"[0-9]{1,9}|_")


class OtherLine(NamedTuple):
    """A comment, a multiword token or an empty node. None has a place in the tree."""

    words_before: int
    text: str


@dataclass
class ConllSentence:
    tokens: list[Token] = field(default_factory=list)
    other_lines: list[OtherLine] = field(default_factory=list)

    @property
    def multiword_tokens(self) -> int:
        return sum(bool(_MULTIWORD.match(line.text)) for line in self.other_lines)

    @property
    def empty_nodes(self) -> int:
        return sum(bool(_EMPTY_NODE.match(line.text)) for line in self.other_lines)

    def text(self) -> str:
        lines = [_token_line(number, token) for number, token in enumerate(self.tokens, 1)]
        for line in reversed(self.other_lines):
            lines.insert(line.words_before, line.text)
        return "\n".join(lines) + "\n\n"


def looks_like_conll(text: str) -> bool:
    """Whether the first line that is not a comment is a token's."""
    lines = (line for line in lines_of(text) if line.strip() and line[0] != "#")
    return bool(_TOKEN_LINE.fullmatch(next(lines, "")))


def conll_sentences(text: str, file: str) -> Iterator[tuple[Place, ConllSentence]]:
    """Each sentence, with the place of its first word."""
    sentence = ConllSentence()
    start = Place(file, 0)
    for number, line in enumerate([*lines_of(text), ""], 1):
        if not line.strip():
            if sentence.tokens:
                yield start, sentence
                sentence = ConllSentence()
        elif line.startswith("#"):
            sentence.other_lines.append(OtherLine(len(sentence.tokens), line))
        else:
            if not sentence.tokens:
                start = Place(file, number)
            _add_line(line, Place(file, number), sentence)


def _add_line(line: str, place: Place, sentence: ConllSentence) -> None:
    columns = line.rstrip(" ").split("\t") if "\t" in line else line.split()
    if len(columns) < 8 or any(columns[10:]):
        raise WorkbenchError(f"{place}: not a CoNLL line of 10 columns: {excerpt(line)}")
    columns = [*columns, "_", "_"][:10]
    number, word, lemma, universal_tag, tag, features, head, relation, enhanced, misc = columns
    expected = len(sentence.tokens) + 1
    if number != str(expected):
        if _MULTIWORD.fullmatch(number) or _EMPTY_NODE.fullmatch(number):
            sentence.other_lines.append(OtherLine(expected - 1, "\t".join(columns)))
            return
        hint = "; a blank line must end each sentence" if number == "1" else ""
        raise WorkbenchError(f"{place}: expected word {expected}, found '{excerpt(number)}'{hint}")
    if not _HEAD.fullmatch(head):
        raise WorkbenchError(f"{place}: the head '{excerpt(head, 20)}' is not a number")
    head_number = NO_HEAD if head == "_" else int(head)
    sentence.tokens.append(
        Token(word, tag, head_number, relation, universal_tag, lemma, features, enhanced, misc)
    )


def _token_line(number: int, token: Token) -> str:
    head = "_" if token.head == NO_HEAD else str(token.head)
    columns = [str(number), token.word, token.lemma, token.universal_tag, token.tag]
    columns += [token.features, head, token.relation, token.enhanced, token.misc]
    return "\t".join(columns)


def numbered_sentence(tokens: list[Token], number: int) -> ConllSentence:
    """With the two comments that CoNLL-U asks for."""
    comments = f"# sent_id = {number}", f"# text = {' '.join(token.word for token in tokens)}"
    return ConllSentence(tokens, [OtherLine(0, comment) for comment in comments])
