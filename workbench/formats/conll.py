"""CoNLL-U and CoNLL-X as text, with every column and comment kept.

The conllu package is not used: it reads at under half the speed, gives no line numbers, takes a
line of three columns without a word, and shifts the columns of a word with two spaces in it.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from workbench.formats.sentences import as_typed
from workbench.formats.text import Place, lines_of
from workbench.problems import WorkbenchError, excerpt, listed, notice
from workbench.trees.accents import composed
from workbench.trees.dependencies import BLANK, DependencyTree, OtherLine, Token
from workbench.trees.tree import Tree

NO_HEAD = -1  # written "_"

_TOKEN_LINE = re.compile(
    r"\d+(?:[-.]\d+)?(?:\t[^\t]*){7,}|\d+(?:[-.]\d+)?(?: +\S+){5} +(?:\d+|_)(?: +\S+){3} *"
)
_MULTIWORD = re.compile(r"\d+-\d+")
_EMPTY_NODE = re.compile(r"\d+\.\d+")
NO_SPACE_AFTER = "SpaceAfter=No"

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")
_COMMENT_ON_TEXT = re.compile(r"#\s*(?:(?:sent_id|text)\s*=|(?:newdoc|newpar)\b)")
_SPACING = ("SpaceAfter=", "SpacesAfter=", "SpacesBefore=", "SpacesInToken=")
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


def new_conll_text(tree: DependencyTree) -> str:
    """For words that come from another format. CoNLL-U allows only composed accents."""
    return composed(conll_text(tree))


def looks_like_conll(text: str) -> bool:
    """Whether the first line that is not a comment is a token's."""
    if _DECLARATION.match(text.lstrip()):
        return True
    lines = (line for line in lines_of(text) if line.strip() and line[0] != "#")
    return bool(_TOKEN_LINE.fullmatch(next(lines, "")))


def conll_sentences(
    text: str, file: str, on_fault: Callable[[Place, WorkbenchError], None] | None = None
) -> Iterator[tuple[Place, DependencyTree]]:
    """Each sentence, with the place of its first word. `on_fault` gets those that are broken."""
    block: list[tuple[int, str]] = []
    start = 0
    order: Sequence[str] = COLUMNS
    for number, line in enumerate([*lines_of(text), ""], 1):
        if line[:1] == "#" and (declared := _DECLARATION.match(line)):
            order = _declared_columns(declared[1], Place(file, number))
            if order != COLUMNS:
                continue  # it would be untrue of the sentences as they are written
        if line.strip():
            block.append((number, line))
            if not start and not line.startswith("#"):
                start = number
        elif start:
            try:
                yield Place(file, start), _sentence(block, file, order)
            except WorkbenchError as error:
                if on_fault is None:
                    raise
                on_fault(Place(file, start), error)
            block = []
            start = 0


def _declared_columns(text: str, place: Place) -> tuple[str, ...]:
    """Those of a CoNLL-U Plus file."""
    names = tuple(text.split())
    if "FORM" not in names or len(set(names)) < len(names):
        raise WorkbenchError(f"{place}: global.columns must name FORM, and no column twice")
    if others := [name for name in names if name not in COLUMNS]:
        notice(f"{place}: these columns are not CoNLL-U's, and are passed over: {listed(others)}")
    return names


def _in_usual_order(line: str, order: Sequence[str], expected: int) -> str:
    values = line.rstrip(" ").split("\t") if "\t" in line else line.split()
    if len(values) < len(order) or any(values[len(order) :]):
        raise ValueError(f"global.columns names {len(order)} columns, unlike: {excerpt(line)}")
    by_name = {"ID": str(expected)} | dict(zip(order, values, strict=False))
    return "\t".join(by_name.get(name, BLANK) for name in COLUMNS)


def _sentence(block: Sequence[tuple[int, str]], file: str, order: Sequence[str]) -> DependencyTree:
    tokens: list[Token] = []
    other_lines: list[OtherLine] = []
    for number, line in block:
        if line.startswith("#"):
            other_lines.append(OtherLine(len(tokens), line))
            continue
        try:
            if order != COLUMNS:
                line = _in_usual_order(line, order, len(tokens) + 1)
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
    """A parse as it is written, given the bracketed tree or the line of text that was parsed."""
    tokens = parse.tokens
    if isinstance(source, str):
        tokens = [
            token._replace(word=word)
            for token, word in zip(tokens, as_typed(parse.words(), source), strict=True)
        ]
    return numbered_sentence(tokens, number).with_parse(parse)


def without_old_graph(tree: DependencyTree) -> DependencyTree:
    """For a sentence that gets a new tree: enhanced dependencies and empty nodes were the old's."""
    tokens = [
        # CoNLL-X has a second head and relation in these two columns.
        token._replace(enhanced=BLANK, misc=BLANK if token.enhanced.isdigit() else token.misc)
        for token in tree.tokens
    ]
    lines = [line for line in tree.other_lines if not _EMPTY_NODE.match(line.text)]
    return DependencyTree(tokens, lines)


def text_alone(tree: DependencyTree) -> DependencyTree:
    """The words, multiword tokens, spacing and identifiers, without any annotation."""
    tokens = [
        Token(token.word, BLANK, NO_HEAD, BLANK, misc=_spacing(token.misc)) for token in tree.tokens
    ]
    lines = []
    for line in tree.other_lines:
        if _MULTIWORD.match(line.text):
            numbers, form, *_, misc = line.text.split("\t")
            columns = [numbers, form, *[BLANK] * 7, _spacing(misc)]
            lines.append(line._replace(text="\t".join(columns)))
        elif _COMMENT_ON_TEXT.match(line.text):
            lines.append(line)
    return DependencyTree(tokens, lines)


def _spacing(misc: str) -> str:
    return "|".join(part for part in misc.split("|") if part.startswith(_SPACING)) or BLANK


def other_columns(tree: DependencyTree) -> list[str]:
    """Those that have a value somewhere, of the columns that no parser fills."""
    values = {
        "LEMMA": {token.lemma for token in tree.tokens},
        "FEATS": {token.features for token in tree.tokens},
        "MISC": {token.misc for token in tree.tokens},
    }
    return [name for name, found in values.items() if found - {BLANK}]
