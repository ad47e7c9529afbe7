"""Reading files that have a word and its head on each line.

The conllu package is not used: it reads at under half the speed, gives no line numbers, takes a
line of three columns without a word, and shifts the columns of a word with two spaces in it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from workbench.formats.conll import EMPTY_NODE, MULTIWORD, NO_HEAD
from workbench.formats.conll_columns import (
    COLUMNS,
    CONLL_U,
    ColumnLayout,
    columns_of,
    declared_layout,
    other_layout,
    with_tag_column,
)
from workbench.formats.sources import described
from workbench.formats.text import Place, lines_of
from workbench.problems import WorkbenchError, excerpt, listed, notice
from workbench.trees.dependencies import BLANK, DependencyTree, OtherLine, Token

_TOKEN_LINE = re.compile(
    r"\d+(?:[-.]\d+)?(?:\t[^\t]*){7,}|\d+(?:[-.]\d+)?(?: +\S+){5} +(?:\d+|_)(?: +\S+){3} *"
)
_DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")
_IDENTIFIER = re.compile(r"""#\s*(?:sent_id\s*=\s*(.*\S)|<s\s[^>]*\bid=["']([^"']+))""")
_XML_LINE = re.compile(r"\s*<(?:[/?!]?\w|!--)[^\t]*>\s*")
_XML_BOUNDARY = re.compile(r"\s*</?s(?:entence)?[\s>]")
_HASH_AS_WORD = re.compile(r"#\S*\t[^\t]+\t\d+(?:\t[^\t]+)?")  # where words have no numbers
_TREE = re.compile(r"\s*\([^\s()]* *\([^\s()]* *\(")  # one bracket, or two, may be a word and a tag
_HEAD = re.compile(r"[0-9]{1,9}|_")
_SAMPLE = 200  # sentences, by which the kind of tag is known

Block = list[tuple[int, str]]  # a sentence's lines with their numbers, and the comments before it


def _is_comment(line: str) -> bool:
    return line[0] == "#" and not _HASH_AS_WORD.fullmatch(line)


def _blocks(text: str) -> Iterator[Block]:
    """A line of XML before a sentence becomes a comment, and <s> or </s> ends a sentence."""
    block: Block = []
    has_words = False
    for number, line in enumerate([*lines_of(text), ""], 1):
        is_xml = "<" in line and _XML_LINE.fullmatch(line)
        if has_words and (not line.strip() or (is_xml and _XML_BOUNDARY.match(line))):
            yield _with_hash_words(block)
            block = []
            has_words = False
        if is_xml:
            if not line.lstrip().startswith("</") and line.strip() != "<s>":
                block.append((number, f"# {line.strip()}"))
        elif line.strip():
            block.append((number, line))
            has_words = has_words or not _is_comment(line)


def _with_hash_words(block: Block) -> Block:
    """Where spaces divide the columns, a line with # is a word's if it has the others' shape."""
    if all("\t" in line for _, line in block if line[0] != "#"):
        return block
    width = len(_rows(block)[0])
    lines = []
    for number, line in block:
        with_tabs = "\t".join(line.split())
        is_word = len(line.split()) == width and _HASH_AS_WORD.fullmatch(with_tabs)
        lines.append((number, with_tabs if is_word else line))
    return lines


def has_conllu_columns(text: str) -> bool:
    block = next(_blocks(text), [])
    declarations = (_DECLARATION.match(line) for _, line in block)
    is_plus = any(each and tuple(each[1].split()) != COLUMNS for each in declarations)
    return not is_plus and not other_layout(_rows(block))


def _rows(block: Block) -> list[list[str]]:
    return [columns_of(line) for _, line in block if not _is_comment(line)]


def looks_like_conll(text: str) -> bool:
    """The first sentence decides."""
    if _TREE.match(text):
        return False
    if _DECLARATION.match(text.lstrip()):
        return True
    block = next(_blocks(text), [])
    first = next((line for _, line in block if not _is_comment(line)), "")
    if _TOKEN_LINE.fullmatch(first):
        return True
    return bool(block and other_layout(_rows(block)))


def conll_sentences(
    text: str, file: str, on_fault: Callable[[Place, WorkbenchError], None] | None = None
) -> Iterator[tuple[Place, DependencyTree]]:
    """A sentence's place is its first word's. `on_fault` gets those that are broken."""
    layout = None
    for block in _blocks(text):
        place = Place(file, next(number for number, line in block if not _is_comment(line)))
        layout = _declared(block, file) or layout or _first_layout(block, place, text)
        try:
            tree = _sentence(block, file, layout)
        except WorkbenchError as error:
            if on_fault is None:
                raise
            on_fault(place, error)
            continue
        comments = tree.comments
        identifiers = (named[1] or named[2] for named in map(_IDENTIFIER.match, comments) if named)
        yield described(place, next(identifiers, ""), comments), tree


def _declared(block: Block, file: str) -> ColumnLayout | None:
    """A declaration of other columns is taken out, since it is untrue of the tree as written."""
    for number, line in block:
        if line[0] == "#" and (declaration := _DECLARATION.match(line)):
            try:
                layout = declared_layout(declaration[1].split())
            except ValueError as error:
                raise WorkbenchError(f"{file}:{number}: {error}") from error
            if others := [name for name in layout.columns if name not in COLUMNS]:
                notice(f"{file}:{number}: these columns are kept in MISC: {listed(others)}")
            if layout is not CONLL_U:
                block.remove((number, line))
            return layout
    return None


def _first_layout(block: Block, place: Place, text: str) -> ColumnLayout:
    rows = _rows(block)
    if layout := other_layout(rows):
        sample = [row for each in islice(_blocks(text), _SAMPLE) for row in _rows(each)]
        layout = with_tag_column(layout, sample)
        column = "UPOS" if "UPOS" in layout.columns else "XPOS"
        notice(f"{place.file}: read as {layout.name}, with its tags as {column}")
    elif all(any(row[len(COLUMNS) :]) for row in rows):
        notice(f"{place}: the columns after the tenth are kept in MISC")
    return layout or CONLL_U


def _sentence(block: Block, file: str, layout: ColumnLayout) -> DependencyTree:
    tokens: list[Token] = []
    other_lines: list[OtherLine] = []
    for number, line in block:
        if _is_comment(line):
            other_lines.append(OtherLine(len(tokens), line))
            continue
        try:
            columns = columns_of(line)
            if layout is not CONLL_U:
                columns = layout.converted(columns, len(tokens) + 1)
            elif len(columns) != len(COLUMNS):
                columns = _ten_columns(columns, block)
            read = _token_or_other(columns, len(tokens) + 1)
        except ValueError as error:
            raise WorkbenchError(f"{file}:{number}: {error}") from error
        if isinstance(read, Token):
            tokens.append(read)
        else:
            other_lines.append(read)
    if not tokens:
        raise WorkbenchError(
            f"{file}:{block[-1][0]}: the sentence has no words, only comments or other lines"
        )
    return DependencyTree(tokens, other_lines)


def _ten_columns(columns: list[str], block: Block) -> list[str]:
    """Further columns must be on every word's line. On a few, they come from a stray tab."""
    count = len(COLUMNS)
    if len(columns) >= 8 and not any(columns[count:]):
        return [*columns, BLANK, BLANK][:count]
    if len(columns) > count and all(len(row) > count for row in _rows(block) if row[0].isdigit()):
        return CONLL_U.converted(columns, 0)
    line = excerpt("\t".join(columns))
    raise ValueError(f"not a CoNLL line of 10 columns: {line}")


def _token_or_other(columns: Sequence[str], expected: int) -> Token | OtherLine:
    if not all(columns):
        columns = [column or BLANK for column in columns]
    number, word, lemma, universal_tag, tag, features, head, relation, enhanced, misc = columns
    if number != str(expected):
        if MULTIWORD.fullmatch(number) or EMPTY_NODE.fullmatch(number):
            return OtherLine(expected - 1, "\t".join(columns))
        hint = "; a blank line must end each sentence" if number == "1" else ""
        raise ValueError(f"expected word {expected}, found '{excerpt(number)}'{hint}")
    if not _HEAD.fullmatch(head):
        raise ValueError(f"the head '{excerpt(head, 20)}' is not a number")
    head_number = NO_HEAD if head == BLANK else int(head)
    return Token(word, tag, head_number, relation, universal_tag, lemma, features, enhanced, misc)
