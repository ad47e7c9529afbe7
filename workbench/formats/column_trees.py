"""Trees in columns, as OntoNotes and the CoNLL tasks of 2005 and 2012 have them.

Each word has a line, and in one column a bit of the tree, in which * stands for the word.
"""

import re
from itertools import accumulate, groupby, islice
from typing import NamedTuple

from workbench.formats.text import lines_of, split_tokens
from workbench.formats.writing import escape_brackets
from workbench.problems import WorkbenchError, excerpt

_BIT = re.compile(r"(?:\([^\s()*]+)*\*(?:[A-Z]*\))*")
_CHUNK_TAG = re.compile(r"O|[BI]-\S+")
_SAMPLE = 2000  # lines, by which the columns are known

SentenceLines = list[list[str]]  # a sentence's lines, each cut into columns


class _Layout(NamedTuple):
    word: int
    tag: int
    tree: int


def has_columns(start: str) -> bool:
    lines = (line for line in lines_of(start) if line.strip() and line[0] != "#")
    columns = split_tokens(next(lines, ""))
    if not columns or (columns[0].startswith("(") and len(columns[0]) > 1):
        return False
    return any(text[0] == "(" and _BIT.fullmatch(text) for text in columns[2:])


def _depth_change(bit: str) -> int:
    return bit.count("(") - bit.count(")")


def _is_one_tree(bits: list[str]) -> bool:
    *inner, last = accumulate(map(_depth_change, bits))
    return bits[0][0] == "(" and last == 0 and all(depth > 0 for depth in inner)


def _layout(text: str, name: str) -> _Layout:
    """Chunks, clauses and names come as bits too. The word and tag are the last other columns."""
    lines = [split_tokens(line) for line in islice(lines_of(text), _SAMPLE) if line[:1] != "#"]
    sentences: list[SentenceLines] = [
        list(rows) for has_text, rows in groupby(lines, bool) if has_text
    ]
    rows = [row for sentence in sentences for row in sentence]

    def mostly(pattern: re.Pattern[str], column: int) -> bool:
        fitting = sum(len(row) > column and bool(pattern.fullmatch(row[column])) for row in rows)
        return 2 * fitting > len(rows)

    def merit(column: int) -> tuple[int, int]:
        whole = [each for each in sentences if all(len(row) > column for row in each)]
        bits = [[row[column] for row in sentence] for sentence in whole]
        return sum(map(_is_one_tree, bits)), sum("".join(each).count("(") for each in bits)

    of_bits = [column for column in range(len(rows[0])) if mostly(_BIT, column)]
    tree = max(of_bits, key=merit, default=0)
    others = [each for each in range(tree) if each not in of_bits and not mostly(_CHUNK_TAG, each)]
    if len(others) < 2:
        raise WorkbenchError(
            f"{name}:1: expected a column of words and a column of tags before the column of the "
            "tree"
        )
    return _Layout(others[-2], others[-1], tree)


def from_columns(text: str, name: str) -> str:
    layout = _layout(text, name)
    lines = []
    depth = 0
    is_in_sentence = False
    for number, line in enumerate(lines_of(text), 1):
        columns = split_tokens(line)
        bit = columns[layout.tree] if len(columns) > layout.tree else ""
        if not columns or (line[0] == "#" and not _BIT.fullmatch(bit)):
            lines.append("")
            is_in_sentence = is_in_sentence and bool(columns)
            continue
        place = f"{name}:{number}: column {layout.tree + 1}"
        if not _BIT.fullmatch(bit):
            raise WorkbenchError(
                f"{place} should be a piece of a tree, such as (NP*, on this line: {excerpt(line)}"
            )
        if is_in_sentence and depth == 0:
            raise WorkbenchError(
                f"{place} closes its tree before the sentence ends, and this word is left over: "
                f"{excerpt(line)}"
            )
        depth = _depth_change(bit) + (depth if is_in_sentence else 0)
        leaf = f"({escape_brackets(columns[layout.tag])} {escape_brackets(columns[layout.word])})"
        opening, _, closing = bit.partition("*")
        indent = " " if is_in_sentence else ""
        lines.append(indent + opening + leaf + ")" * closing.count(")"))
        is_in_sentence = True
    return "\n".join(lines) + "\n"
