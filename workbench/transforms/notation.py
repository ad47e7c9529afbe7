"""Annotated labels as text, such as @NP^S<DT|JJ|_>.

A backslash goes before any character of a real label that the notation uses, so a label
never looks like an annotation and a written tree can be undone exactly.
"""

import re
import sys
from dataclasses import replace
from functools import lru_cache

from workbench.corpora.read_options import ReadOptions
from workbench.transforms.binarize import undo
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.trees.tree import Label, Mark, Partial, Tree

_SPECIAL_IN_CATEGORY = re.compile(r"^@|[\\^\[{<~]")
_SPECIAL_IN_PART = re.compile(r"[\\^\[\]{}<>~|_]")
_PART = re.compile(r"([\^\[{~<])((?:\\.|[^\\^\[\]{}<>~])*)")
_ANNOTATION_WRITTEN_WITH = {"^": "v", "[": "head-tag", "{": "head-word", "~": "split"}
_WRITTEN_AS = {each.name: each.annotation.written for each in GRAMMAR_OPTIONS if each.annotation}
_WRITTEN = re.compile(r"(@?)((?:\\.|[^\\^\[{<~])*)")


@lru_cache(maxsize=1 << 16)
def symbol_text(label: Label) -> str:
    text = _SPECIAL_IN_CATEGORY.sub(r"\\\g<0>", label.category)
    text += "".join(map(_mark_text, label.marks))
    return text if label.partial is None else f"@{text}<{_partial_text(label.partial)}>"


@lru_cache(maxsize=1 << 12)
def _mark_text(mark: Mark) -> str:
    written = _WRITTEN_AS.get(mark.annotation, "~{}")
    return "".join(written.format(_escaped(value)) for value in mark.values)


def _partial_text(partial: Partial) -> str:
    covered = "_" + _escaped(partial.head)
    return "|".join([*map(_escaped, partial.before), covered, *map(_escaped, partial.after)])


@lru_cache(maxsize=1 << 12)
def _escaped(part: str) -> str:
    return _SPECIAL_IN_PART.sub(r"\\\g<0>", part)


@lru_cache(maxsize=1 << 16)
def _written_label(text: str) -> Label:
    written = _WRITTEN.match(text)
    if not written or not written[2]:
        return Label(text)
    is_partial = bool(written[1]) and text.endswith(">")
    category = re.sub(r"\\(.)", r"\1", written[2] if is_partial else written[0])
    return Label(category, partial=Partial() if is_partial else None)


@lru_cache(maxsize=1 << 16)
def read_symbol(text: str) -> Label:
    """The inverse of `symbol_text`, though marks written alike come back as one annotation's."""

    def unescaped(part: str) -> str:
        return re.sub(r"\\(.)", r"\1", part)

    label = _written_label(text)
    written = _WRITTEN.match(text)
    rest = text[written.end() :] if written else ""
    marks = []
    state = ""
    for opener, part in _PART.findall(rest):
        if opener == "<":
            state = part
        else:
            marks.append(Mark(_ANNOTATION_WRITTEN_WITH[opener], (unescaped(part),)))
    parts = re.findall(r"((?:\\.|[^\\|])*)\|", state + "|")
    covered = next((index for index, part in enumerate(parts) if part.startswith("_")), None)
    label = Label(label.category, "", tuple(marks))
    if covered is not None:
        before, after = (
            tuple(map(unescaped, side)) for side in (parts[:covered], parts[covered + 1 :])
        )
        label = label._replace(partial=Partial(before, after, unescaped(parts[covered][1:])))
    if symbol_text(label) != text:
        raise ValueError(text)
    return label


def for_symbols(options: ReadOptions) -> ReadOptions:
    """How to read trees that were written with `symbol_text`. Binarizing made them deeper."""
    return replace(options, dialect="penn", dialect_text="", max_depth=sys.maxsize - 1)


def restore(tree: Tree) -> Tree:
    """Undo a tree that was written with `symbol_text` and read again."""
    rebuilt: dict[int, Tree] = {}
    for node in reversed(list(tree.nodes())):
        children = [rebuilt[id(child)] for child in node.children]
        rebuilt[id(node)] = Tree(_written_label(node.label.text), children, node.word)
    return undo(rebuilt[id(tree)])
