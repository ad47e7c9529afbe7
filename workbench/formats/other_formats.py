"""Trees that do not come as brackets: those that are turned into brackets, and those refused.

A conversion keeps every tree on its line, so that messages name the lines of the user's file.
"""

import json
import re
from typing import Any

from workbench.formats.column_trees import from_columns, has_columns
from workbench.formats.conll_reading import looks_like_conll
from workbench.formats.graphs import looks_like_penman
from workbench.formats.text import split_tokens
from workbench.formats.writing import NO_TREE_TEXT, escape_brackets
from workbench.problems import WorkbenchError, excerpt
from workbench.trees.tree import ID_TAG

CONLL = "a CoNLL file of dependencies"

_XML = r"(?s)\A\s*(?=<)(?:(?!\n\s*\().)*?"  # from the start, with no line that opens a tree
TIGER = "TIGER XML"
ALPINO = "Alpino XML"
EXPORT = "the Negra export format"
DISCBRACKET = "discbracket"
PENMAN = "PENMAN notation"
READ_ALONE = (CONLL, TIGER, ALPINO, EXPORT, DISCBRACKET, PENMAN)  # and not beside plain brackets

_NOT_BRACKETS = {
    TIGER: _XML + r"<(?:graph|nonterminals|terminals|annotation>\s*<feature)[\s>]",
    ALPINO: _XML + r"<alpino_ds[\s>]",
    EXPORT: r"(?m)^#(?:BOS \d|BOT [A-Z]|FORMAT \d)",
    "CCG derivations": r"\(<[TL] [^>]*> ?[()]",
    "trees whose words are numbers": r"\A\s*(?:(?:\([^\s()]+\s*)+ \d+\)[ )]*)+\t[^\s(]",
}
_JSON_START = re.compile(r'''\s*(?:\[\s*)+"[^"\n]*"\s*,\s*[\["]|\s*(?:\[\s*)?\{\s*"''')
_LEAF = re.compile(r"\(([^\s()]+) ([^\s()]+) ?\)")
_NUMBERED = re.compile(r"\d+=.")
_NOT_SPACE = re.compile(r"\S")
_LABEL_KEYS = ("label", "tag", "cat", "type")
_WORD_KEYS = ("word", "text", "token", "form")


def unread_format(start: str) -> str | None:
    """The name of a known format that does not have plain brackets, from the start of a file."""
    if looks_like_conll(start) and not has_columns(start):
        return CONLL
    if _is_discbracket(start):
        return DISCBRACKET
    if looks_like_penman(start):
        return PENMAN
    return next((name for name, sign in _NOT_BRACKETS.items() if re.search(sign, start)), None)


def _is_discbracket(start: str) -> bool:
    """Most of its first words are numbered, from 0 or, which is an error, from 1."""
    if " 0=" not in start and " 1=" not in start:
        return False
    words = [word for tag, word in _LEAF.findall(start)[:50] if tag != ID_TAG]
    return 2 * sum(bool(_NUMBERED.match(word)) for word in words) > len(words)


def is_converted(start: str) -> bool:
    return has_columns(start) or is_json(start)


def as_brackets(text: str, name: str) -> str:
    return _from_json(text, name) if is_json(text) else from_columns(text, name)


def is_json(start: str) -> bool:
    found = _JSON_START.match(start)
    if found and "{" in found[0]:
        return bool(re.search('"(children|tree)"', start))
    return bool(found)


def _from_json(text: str, name: str) -> str:
    """One tree after another, or lists of them, as `parse --json` writes too."""
    decoder = json.JSONDecoder()
    parts = []
    position = 0
    line = 1
    while found := _NOT_SPACE.search(text, position):
        start = found.start()
        line += text.count("\n", position, start)
        parts.append("\n" * text.count("\n", position, start))
        try:
            value, position = decoder.raw_decode(text, start)
            value = _parses_in(value) if isinstance(value, dict) else value
            is_list = isinstance(value, list) and value and not isinstance(value[0], str)
            trees = [_tree_text(tree) for tree in (value if is_list else [value])]
        except json.JSONDecodeError as error:
            raise WorkbenchError(f"{name}:{error.lineno}: not JSON: {error.msg}") from error
        except (ValueError, RecursionError) as error:
            raise WorkbenchError(f"{name}:{line}: not a tree in JSON: {error}") from error
        newlines = text.count("\n", start, position)
        parts.append(
            " ".join(f"(ROOT {tree})" if tree else NO_TREE_TEXT for tree in trees) + "\n" * newlines
        )
        line += newlines
    return "".join(parts)


def _parses_in(sentence: dict[str, Any]) -> Any:
    if "parses" in sentence:  # from --all
        return sentence["parses"] or {"tree": None}
    return sentence.get("kbest") or sentence


def _tree_text(value: Any) -> str:
    """[label, child, ...]; {"label": ..., "children": [...]}; or {"tree": "(S ...)"}."""
    if isinstance(value, dict) and "tree" in value:
        tree = value["tree"]
        if isinstance(tree, str):
            return "" if tree == NO_TREE_TEXT else tree.replace("\n", " ")
        return _tree_text(tree) if tree else ""
    if isinstance(value, dict):
        label = next((value[key] for key in _LABEL_KEYS if key in value), None)
        words = [value[key] for key in _WORD_KEYS if key in value]
        children = value.get("children") or words[:1]
        value = [label, *children] if isinstance(children, list) else value
    if not isinstance(value, list) or len(value) < 2 or not isinstance(value[0], str):
        raise ValueError(f"expected a label and its children, found {excerpt(json.dumps(value))}")
    parts = [_token(part) if isinstance(part, str) else _tree_text(part) for part in value[1:]]
    return f"({value[0] and _token(value[0])} {' '.join(parts)})"


def _token(text: str) -> str:
    if not split_tokens(text):
        raise ValueError("a word or a label is empty")
    return escape_brackets("_".join(split_tokens(text)))
