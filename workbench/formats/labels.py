"""Cutting a dialect's labels into a category and function tags, and joining them again."""

import re
from collections.abc import Iterator
from functools import lru_cache

from workbench.formats.dialects import Dialect, known_dialect
from workbench.trees.tree import Label, Tree, phrase_label, plain_label

_PHRASE_NAME = re.compile(r"(?!NNP$|PRP$|VBP$|WP$|RP$)[A-Z][A-Za-z]*P|S|SBAR|Nom\w*|\w+['′]")
_FORM_THEN_FUNCTION = re.compile(r"([a-z].*?-?)(-[^a-z]+)")  # as `transform` writes SUBJ+np
_USUAL_SEPARATORS = "-=;"  # those by which a Label knows its function tags


def looks_like_phrase(label: str) -> bool:
    return bool(_PHRASE_NAME.fullmatch(phrase_label(label).category))


@lru_cache(maxsize=1 << 16)
def label_of_phrase(dialect: Dialect, text: str) -> Label:
    if text in dialect.spellings:
        return dialect.spellings[text]
    if text in dialect.whole_labels:
        return plain_label(text)
    for whole in sorted(dialect.whole_labels, key=len, reverse=True):
        if text.startswith((f"{whole}-", f"{whole}=")):
            return Label(whole, text[len(whole) :])
    return _cut(dialect, text, dialect.separators)


@lru_cache(maxsize=1 << 16)
def label_of_tag(dialect: Dialect, text: str) -> Label:
    label = _cut(dialect, text, dialect.tag_separators)
    if dialect.tag_functions and not label.suffix:
        ending = re.compile(dialect.tag_functions)
        for cut in range(1, len(label.category)):
            if ending.fullmatch(label.category, cut):
                return _with_functions(label.category[:cut], label.category[cut:], "")
    return label


def _cut(dialect: Dialect, text: str, separators: str) -> Label:
    """Labels such as -LRB- stay whole."""
    for pattern in filter(None, (dialect.features, dialect.label_noise)):
        text = re.sub(pattern, "", text) or text
    if dialect.function_first:
        function, _, form = text.rpartition(dialect.function_first)
        if function and form:
            return Label(form, f"-{function}")
        if _FORM_THEN_FUNCTION.fullmatch(form) and form != text:  # as in +v-PCP
            return plain_label(form)
        written = _FORM_THEN_FUNCTION.fullmatch(text)
        return Label(written[1], written[2]) if written else plain_label(text)
    cuts = (index for index in range(1, len(text)) if text[index] in separators)
    cut = None if text.startswith("-") else next(cuts, None)
    return plain_label(text) if cut is None else _with_functions(text[:cut], text[cut:], separators)


def _with_functions(category: str, suffix: str, separators: str) -> Label:
    unusual = set(separators) - set(_USUAL_SEPARATORS)
    suffix = "".join("-" if character in unusual else character for character in suffix)
    return Label(category, suffix if suffix[0] in _USUAL_SEPARATORS else f"-{suffix}")


@lru_cache(maxsize=1 << 16)
def text_in(dialect: Dialect | None, label: Label, is_tag: bool = False) -> str:
    """Penn's way of writing the label, unless only the dialect's own way would read back."""
    if dialect is None:
        return label.text
    read = label_of_tag if is_tag else label_of_phrase
    texts = [label.text, *_own_texts(dialect, label, is_tag)]

    def likeness(text: str) -> tuple[bool, bool]:
        found = read(dialect, text)
        return found == label, found.category == label.category

    return max(texts, key=likeness)


def _own_texts(dialect: Dialect, label: Label, is_tag: bool) -> Iterator[str]:
    if dialect.function_first:
        yield label.suffix[1:] + dialect.function_first + label.category
    for separator in dialect.tag_separators if is_tag else dialect.separators:
        yield label.category + label.suffix.replace("-", separator)
    if is_tag and dialect.tag_functions:
        yield label.category + label.suffix[1:]


def spelled_in(dialect: Dialect | None, tree: Tree) -> Tree:
    """For writing: each label is one text, which the dialect cuts into the label that it was."""
    if dialect is None or dialect is known_dialect("penn"):
        return tree
    label = plain_label(text_in(dialect, tree.label, bool(tree.word)))
    return Tree(label, [spelled_in(dialect, child) for child in tree.children], tree.word)
