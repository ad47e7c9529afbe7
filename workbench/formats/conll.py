"""CoNLL-U and CoNLL-X as text, with every column and comment kept.

The conllu package is not used: it reads at under half the speed, gives no line numbers, takes a
line of three columns without a word, and shifts the columns of a word with two spaces in it.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from workbench.formats.sentences import as_typed
from workbench.formats.text import Place, lines_of
from workbench.problems import WorkbenchError, excerpt
from workbench.trees.dependencies import BLANK, DependencyTree, OtherLine, Token
from workbench.trees.tree import Tree

NO_HEAD = -1  # written "_"

_TOKEN_LINE = re.compile(
    r"\d+(?:[-.]\d+)?(?:\t[^\t]*){7,}|\d+(?:[-.]\d+)?(?: +\S+){5} +(?:\d+|_)(?: +\S+){3} *"
)
_MULTIWORD = re.compile(r"\d+-\d+")
_EMPTY_NODE = re.compile(r"\d+\.\d+")
NO_SPACE_AFTER = "SpaceAfter=No"

_HEAD = re.compile(r"[0-9]{1,9}|_")


def multiword_tokens(tree: DependencyTree) -> int:
    return sum(bool(_MULTIWORD.match(line.text)) for line in tree.other_lines)


def empty_nodes(tree: DependencyTree) -> int:
    return sum(bool(_EMPTY_NODE.match(line.text)) for line in tree.other_lines)


def conll_text(tree: DependencyTree) -> str:
    lines = [_token_line(number, token) for number, token in enumerate(tree.tokens, 1)]
    for line in reversed(tree.other_lines):
        lines.insert(line.words_before, line.text)
    return "\n".join(lines) + "\n\n"


def looks_like_conll(text: str) -> bool:
    """Whether the first line that is not a comment is a token's."""
    lines = (line for line in lines_of(text) if line.strip() and line[0] != "#")
    return bool(_TOKEN_LINE.fullmatch(next(lines, "")))


def conll_sentences(
    text: str, file: str, on_fault: Callable[[Place, WorkbenchError], None] | None = None
) -> Iterator[tuple[Place, DependencyTree]]:
    """Each sentence, with the place of its first word. `on_fault` gets those that are broken."""
    block: list[tuple[int, str]] = []
    start = 0
    for number, line in enumerate([*lines_of(text), ""], 1):
        if line.strip():
            block.append((number, line))
            if not start and not line.startswith("#"):
                start = number
        elif start:
            try:
                yield Place(file, start), _sentence(block, file)
            except WorkbenchError as error:
                if on_fault is None:
                    raise
                on_fault(Place(file, start), error)
            block = []
            start = 0


def _sentence(block: Sequence[tuple[int, str]], file: str) -> DependencyTree:
    tokens: list[Token] = []
    other_lines: list[OtherLine] = []
    for number, line in block:
        if line.startswith("#"):
            other_lines.append(OtherLine(len(tokens), line))
            continue
        try:
            read = _token_or_other(line, len(tokens) + 1)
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


def _token_or_other(line: str, expected: int) -> Token | OtherLine:
    columns = line.rstrip(" ").split("\t") if "\t" in line else line.split()
    if len(columns) < 8 or any(columns[10:]):
        raise ValueError(f"not a CoNLL line of 10 columns: {excerpt(line)}")
    columns = [*columns, BLANK, BLANK][:10]
    if not all(columns):
        columns = [column or BLANK for column in columns]
    number, word, lemma, universal_tag, tag, features, head, relation, enhanced, misc = columns
    if number != str(expected):
        if _MULTIWORD.fullmatch(number) or _EMPTY_NODE.fullmatch(number):
            return OtherLine(expected - 1, "\t".join(columns))
        hint = "; a blank line must end each sentence" if number == "1" else ""
        raise ValueError(f"expected word {expected}, found '{excerpt(number)}'{hint}")
    if not _HEAD.fullmatch(head):
        raise ValueError(f"the head '{excerpt(head, 20)}' is not a number")
    head_number = NO_HEAD if head == BLANK else int(head)
    return Token(word, tag, head_number, relation, universal_tag, lemma, features, enhanced, misc)


def _token_line(number: int, token: Token) -> str:
    head = "_" if token.head == NO_HEAD else str(token.head)
    columns = [str(number), token.word, token.lemma, token.universal_tag, token.tag]
    columns += [token.features, head, token.relation, token.enhanced, token.misc]
    return "\t".join(columns)


def numbered_sentence(tokens: Sequence[Token], number: int) -> DependencyTree:
    """With the two comments that CoNLL-U asks for."""
    text = "".join(token.word + ("" if token.misc == NO_SPACE_AFTER else " ") for token in tokens)
    comments = f"# sent_id = {number}", f"# text = {text.rstrip(' ')}"
    return DependencyTree(tokens, [OtherLine(0, comment) for comment in comments])


def as_parse_of(source: Tree | str, parse: DependencyTree, number: int) -> DependencyTree:
    """A parse as it is written, given the tree or the line of text that was parsed."""
    if isinstance(source, DependencyTree):
        return source.with_parse(parse)
    tokens = parse.tokens
    if isinstance(source, str):
        tokens = [
            token._replace(word=word)
            for token, word in zip(tokens, as_typed(parse.words(), source), strict=True)
        ]
    return numbered_sentence(tokens, number).with_parse(parse)
