"""Telling remarks in parentheses, such as (see guidelines), from trees of one word."""

import re

from workbench.formats.labels import looks_like_phrase
from workbench.formats.layout import Found, Passage, Prose
from workbench.formats.writing import one_line

_BRACKET_IN_BRACKET = re.compile(r"\([^\s()]*\s*\(")
_FLAT_TREE = re.compile(
    r"\((?P<label>[^\sa-z()]*)(?P<words>\s[^()]*)?\)|\(?SENTENCE_SKIPPED\w*\)?|"
)
_MIXED_TREE = re.compile(r"(?m)^\s*\([A-Z][^\sa-z()]*\s[^()]*\(")  # (NP the (JJ old) dog)


def is_notes(text: str) -> bool:
    """Whether a file has brackets, though none holds another and its lines are not flat trees."""
    if "(" not in text and ")" not in text:
        return False
    if _BRACKET_IN_BRACKET.search(text) or _MIXED_TREE.search(text):
        return False
    return not all(_is_flat_tree(line.strip()) for line in text.split("\n"))


def _is_flat_tree(line: str) -> bool:
    """(UH Hello) and (NP the dog) are, and (TODO check these) is not."""
    found = _FLAT_TREE.fullmatch(line)
    if found is None:
        return False
    return len((found["words"] or "").split()) < 2 or looks_like_phrase(found["label"])


def with_remarks_as_prose(items: list[Passage]) -> list[Passage]:
    """Among trees, a lone bracket is a remark if its label is in lower case and no tree has it."""
    trees = [item.tree for item in items if isinstance(item, Found)]
    labels = {
        tree.label.text for tree in trees if tree.word and re.search("[a-z]", tree.label.text)
    }
    if not labels or not any(tree.children for tree in trees):
        return items
    labels -= {node.label.text for tree in trees if tree.children for node in tree.nodes()}
    return [
        Prose(item.line, one_line(item.tree))
        if isinstance(item, Found) and item.tree.word and item.tree.label.text in labels
        else item
        for item in items
    ]
