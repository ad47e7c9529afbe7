"""Trees as text."""

import hashlib
from collections.abc import Callable, Iterable
from functools import lru_cache

from workbench.trees.dependencies import leaf_spelling
from workbench.trees.tree import ROOT, Label, Tree, phrase_label

LabelText = Callable[[Label], str]
NO_TREE_TEXT = "(())"
ESCAPED_BAR = "%7C"  # in a lemma that stands among features

_LEMMA_SEPARATORS = {"word-lemma": "-", "word lemma": " "}


def escape_brackets(token: str) -> str:
    return token.replace("(", "-LRB-").replace(")", "-RRB-")


def one_line(tree: Tree, label_text: LabelText | None = None) -> str:
    if not tree.children and not tree.word and tree.label == ROOT:
        return NO_TREE_TEXT
    parts = []
    open_phrases = [iter((tree,))]
    while open_phrases:
        for node in open_phrases[-1]:
            label = node.label
            name = label_text(label) if label_text else label.category + label.suffix
            if node.word:
                parts.append(f" ({name} {node.word})" if name else " " + node.word)
            else:
                parts.append(f" ({name}" if node.children else f" ({name} ")
                open_phrases.append(iter(node.children))
                break
        else:
            open_phrases.pop()
            parts.append(")")
    return "".join(parts)[1:-1]


@lru_cache(maxsize=1 << 16)
def with_visible_cut(label: Label) -> str:
    """No two labels get the same text: a cut that Penn's rule would not make is shown by a tab."""
    if phrase_label(label.text) == label:
        return label.text
    return f"{label.category}\t{label.suffix}"


def identity(tree: Tree, label_text: LabelText | None = None) -> str:
    """Equal for trees with the same annotation."""
    return tree.own_annotation() or one_line(tree, label_text)


class Fingerprint:
    """Names a list of trees, whatever files, layout and encoding they came from."""

    def __init__(self, trees: Iterable[Tree], label_text: LabelText | None = None) -> None:
        self._digest = hashlib.sha256()
        for tree in trees:
            self._digest.update(identity(tree, label_text).encode("utf-8") + b"\n")

    def __str__(self) -> str:
        return self._digest.hexdigest()[:12]


def indented(tree: Tree, label_text: LabelText | None = None) -> str:
    """A phrase to a line, except that a phrase of nothing but tags keeps them beside it."""
    lines: list[str] = []
    pending = [(tree, 0, 0)]  # a node, its depth, and the number of phrases that end with it
    while pending:
        node, depth, closes = pending.pop()
        if all(child.word for child in node.children):
            lines.append("  " * depth + one_line(node, label_text) + ")" * closes)
            continue
        lines.append(
            "  " * depth + "(" + (label_text(node.label) if label_text else node.label.text)
        )
        pending.append((node.children[-1], depth + 1, closes + 1))
        pending += [(child, depth + 1, 0) for child in node.children[-2::-1]]
    return "\n".join(lines) + "\n"


def with_visible_morphology(tree: Tree, leaf_form: str = "") -> Tree:
    """A lemma follows its word if the treebank has it so. Otherwise the tag has it, as in SPMRL."""
    if tree.children:
        return Tree(
            tree.label, [with_visible_morphology(each, leaf_form) for each in tree.children]
        )
    if not tree.lemma and not tree.features:
        return tree
    if leaf_form in _LEMMA_SEPARATORS:
        lemma = tree.lemma or tree.word
        return Tree(tree.label, (), tree.word + _LEMMA_SEPARATORS[leaf_form] + lemma)
    lemma = tree.lemma and "lem=" + tree.lemma.replace("|", ESCAPED_BAR)
    morphology = leaf_spelling("|".join(filter(None, (lemma, tree.features))))
    return Tree(Label(f"{tree.label.text}##{morphology}##"), (), tree.word)


def tokens(tree: Tree, label_text: LabelText | None = None) -> str:
    return " ".join(node.word for node in tree.nodes() if node.word)


def tagged(tree: Tree, label_text: LabelText | None = None) -> str:
    return " ".join(
        f"{node.word}/{label_text(node.label) if label_text else node.label.text}"
        for node in tree.nodes()
        if node.word
    )
