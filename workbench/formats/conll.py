"""Writing CoNLL-U, with every column and comment kept."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from workbench.formats.sentences import as_typed
from workbench.formats.text import split_tokens
from workbench.trees.accents import composed
from workbench.trees.dependencies import BLANK, DependencyTree, OtherLine, Token, shown_tag
from workbench.trees.sentence import ANY_HEAD
from workbench.trees.tree import Tree

NO_HEAD = ANY_HEAD  # written "_"

MULTIWORD = re.compile(r"\d+-\d+")
EMPTY_NODE = re.compile(r"\d+\.\d+")
NO_SPACE_AFTER = "SpaceAfter=No"

NEW_PARAGRAPH = "# newpar"

_COMMENT_ON_TEXT = re.compile(r"#\s*(?:(?:sent_id|text)\s*=|(?:newdoc|newpar)\b)")
_SPACING = ("SpaceAfter=", "SpacesAfter=", "SpacesBefore=", "SpacesInToken=")


def multiword_tokens(tree: DependencyTree) -> int:
    return sum(bool(MULTIWORD.match(line.text)) for line in tree.other_lines)


def empty_nodes(tree: DependencyTree) -> int:
    return sum(bool(EMPTY_NODE.match(line.text)) for line in tree.other_lines)


def conll_text(tree: DependencyTree) -> str:
    lines = [_token_line(number, token) for number, token in enumerate(tree.tokens, 1)]
    for line in reversed(tree.other_lines):
        lines.insert(line.words_before, line.text)
    return "\n".join(lines) + "\n\n"


def tokens_line(tree: DependencyTree) -> str:
    return " ".join(_without_spaces(token.word) for token in tree.tokens) + "\n"


def tagged_line(tree: DependencyTree) -> str:
    pairs = (f"{token.word}/{shown_tag(token)}" for token in tree.tokens)
    return " ".join(map(_without_spaces, pairs)) + "\n"


def _without_spaces(token: str) -> str:
    return "_".join(split_tokens(token)) or BLANK


def new_conll_text(tree: DependencyTree) -> str:
    """For words that come from another format. CoNLL-U allows only composed accents."""
    return composed(conll_text(tree))


def _token_line(number: int, token: Token) -> str:
    head = "_" if token.head == NO_HEAD else str(token.head)
    columns = [str(number), token.word, token.lemma, token.universal_tag, token.tag]
    columns += [token.features, head, token.relation, token.enhanced, token.misc]
    return "\t".join(columns)


class Multiword(NamedTuple):
    """One token of the text that is several words."""

    first: int  # word, counted from 0
    stop: int
    form: str
    misc: str = BLANK

    @property
    def line(self) -> OtherLine:
        columns = [f"{self.first + 1}-{self.stop}", self.form, *[BLANK] * 7, self.misc]
        return OtherLine(self.first, "\t".join(columns))


def multiwords(tree: DependencyTree) -> list[Multiword]:
    """A range that is not in its place, or goes beyond the sentence, is passed over."""
    found: list[Multiword] = []
    for line in tree.other_lines:
        if MULTIWORD.match(line.text):
            numbers, form, *_, misc = line.text.split("\t")
            first, last = map(int, numbers.split("-"))
            is_in_place = first - 1 == line.words_before >= (found[-1].stop if found else 0)
            if is_in_place and first <= last <= len(tree.tokens):
                found.append(Multiword(first - 1, last, form, misc))
    return found


def surface_tokens(tree: DependencyTree) -> list[Multiword]:
    """They are the tokens as the text has them. Most have just one word."""
    surface = [Multiword(n, n + 1, token.word, token.misc) for n, token in enumerate(tree.tokens)]
    for multiword in reversed(multiwords(tree)):
        surface[multiword.first : multiword.stop] = [multiword]
    return surface


def text_of(tree: DependencyTree) -> str:
    surface = surface_tokens(tree)
    spaced = (token.form + " " * (NO_SPACE_AFTER not in token.misc) for token in surface)
    return "".join(spaced).rstrip(" ")


def numbered_sentence(
    tokens: Sequence[Token],
    number: int | str,
    identifier: str = "",
    ranges: Sequence[Multiword] = (),
) -> DependencyTree:
    """The sentence gets the two comments that CoNLL-U asks for, and any identifier that it had."""
    lines = [multiword.line for multiword in ranges]
    comments = [f"# sent_id = {number}", f"# text = {text_of(DependencyTree(tokens, lines))}"]
    if identifier:
        comments.append(f"# source_id = {identifier}")
    return DependencyTree(tokens, [*(OtherLine(0, comment) for comment in comments), *lines])


def with_sent_id(tree: DependencyTree, identifier: str) -> DependencyTree:
    new = OtherLine(0, f"# sent_id = {identifier}")
    lines = [new if re.match(r"#\s*sent_id\b", line.text) else line for line in tree.other_lines]
    return DependencyTree(tree.tokens, lines if new in lines else [new, *lines])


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
    lines = [line for line in tree.other_lines if not EMPTY_NODE.match(line.text)]
    return DependencyTree(tokens, lines)


def text_alone(tree: DependencyTree) -> DependencyTree:
    """The words, multiword tokens, spacing and identifiers, without any annotation."""
    tokens = [
        Token(token.word, BLANK, NO_HEAD, BLANK, misc=_spacing(token.misc)) for token in tree.tokens
    ]
    lines = []
    for line in tree.other_lines:
        if MULTIWORD.match(line.text):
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
