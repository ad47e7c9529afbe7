"""The way that a treebank writes its trees, so that new ones can be written alike."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from workbench.formats.brackets import BracketParser, PieceCache
from workbench.formats.dialects import Dialect, dialect_from_text, known_dialect
from workbench.formats.labels import text_in
from workbench.formats.layout import Found, Layout
from workbench.formats.spaced_brackets import Bracket, read_brackets
from workbench.formats.text import peek_text
from workbench.formats.writing import indented, one_line, with_visible_morphology
from workbench.records import option
from workbench.trees.gaps import numbered
from workbench.trees.sourced import Interlude
from workbench.trees.traces import is_empty_element
from workbench.trees.tree import (
    ID_TAG,
    ROOT,
    ROOT_NAMES,
    Label,
    Tree,
    leaf_of,
    plain_label,
    under_root,
)

Value = TypeVar("Value")

_NO_ROOT = "none"
_TAB = 8  # columns


class Verbatim(Tree):
    """A node that is already as its file has it."""

    __slots__ = ()


@dataclass(frozen=True)
class HouseStyle:
    dialect_text: str = option("")
    root: str = option("ROOT")  # the label of the outermost bracket, or _NO_ROOT
    layout: str = option("line", choices=("line", "indented", "aligned"))
    has_tabs: bool = option(False)
    has_ids: bool = option(False)
    id_has_own_line: bool = option(False)
    ends_with_space: bool = option(False)  # before the last bracket
    has_blank_lines: bool = option(False)
    has_gaps: bool = option(False)  # and then its trees are written joined, as discbracket

    @classmethod
    def of_file(cls, file: str, dialect: Dialect | None) -> "HouseStyle":
        """The first trees decide. Those that came from no file have the product's own style."""
        plain = cls(dialect.text if dialect else "")
        text = peek_text(Path(file), None) if Path(file).is_file() else ""
        items = Layout(text, BracketParser(PieceCache())).items()
        spans = [item.span for item in items if isinstance(item, Found) and item.span[1]]
        trees = [tree for start, end in spans for tree in read_brackets(text[start:end]).children]
        if not trees:
            return plain
        root = _commonest(tree.label.text for tree in trees)
        ids = [last for tree in trees for last in tree.children[-1:] if last.label.text == ID_TAG]
        return replace(
            plain,
            root=root if root in ROOT_NAMES else _NO_ROOT,
            layout=_layout_of(trees),
            has_tabs="\n\t" in text,
            has_ids=2 * len(ids) > len(trees),
            id_has_own_line=bool(ids) and _commonest("\n" in each.before for each in ids),
            ends_with_space=_commonest(tree.closing == " " for tree in trees),
            has_blank_lines=bool(re.search(r"\)\s*\n\s*\n\s*\(", text)),
        )

    @cached_property
    def dialect(self) -> Dialect:
        if not self.dialect_text:
            return known_dialect("penn")
        return dialect_from_text(self.dialect_text, "the model's dialect")

    @property
    def has_lemmas(self) -> bool:
        return "lemma" in self.dialect.leaf

    def text(self, root: Tree, identifier: str = "") -> str:
        """It has no line end, but for that of a blank line after it."""
        own_ids = [child for child in root.children if child.label.text == ID_TAG]
        others: Sequence[Tree] = [child for child in root.children if child not in own_ids]
        if self.has_gaps:
            others = numbered(Tree(ROOT, others)).children
        others = list(map(self._spelled, others))
        ids = [Tree(plain_label(ID_TAG), (), identifier)] if identifier else own_ids
        if self.root == _NO_ROOT and len(others) == 1 and not ids:
            return self._laid_out(others[0]) + "\n" * self.has_blank_lines
        label = Label("" if self.root == _NO_ROOT else self.root)
        text = self._laid_out(Tree(label, others)).removesuffix(")")
        for each in ids:
            text += ("\n  " if self.id_has_own_line else " ") + one_line(each)
        return text + " " * self.ends_with_space + ")" + "\n" * self.has_blank_lines

    def as_written(self, tree: Tree) -> str:
        """The tree is as some file has it, and only its layout is this style's."""
        children = under_root(tree).children
        return self.text(Tree(ROOT, [Verbatim(c.label, c.children, c.word) for c in children]))

    def of_interlude(self, interlude: Interlude) -> str:
        return interlude if isinstance(interlude, str) else self.as_written(interlude)

    def _spelled(self, node: Tree) -> Tree:
        if isinstance(node, Verbatim):
            return node
        label = Label(text_in(self.dialect, node.label, is_tag=bool(node.word)))
        if node.word:
            # Among words that have lemmas, 1907-1908 would be read as a word and its lemma.
            needs_lemma = self.has_lemmas and not is_empty_element(node)
            lemma = node.lemma or (node.word if needs_lemma else "")
            leaf = leaf_of(label, node.word, lemma, node.features)
            return with_visible_morphology(leaf, self.dialect.leaf)
        only, *others = node.children
        if not others and is_empty_element(only) and self.dialect.is_empty(label.text, only.word):
            return Tree(label, (), only.word)
        return Tree(label, list(map(self._spelled, node.children)))

    def _laid_out(self, tree: Tree) -> str:
        if self.layout == "line":
            return one_line(tree)
        if self.layout == "indented":
            return indented(tree).removesuffix("\n")
        return self._aligned(tree, 0)

    def _aligned(self, node: Tree, column: int) -> str:
        """Each child stands under the first, as CorpusSearch has it."""
        if all(child.word and child.word[0] != "*" for child in node.children):
            return one_line(node)
        start = f"({node.label.text} "
        column += len(start)
        tabs, spaces = divmod(column, _TAB) if self.has_tabs else (0, column)
        children = (self._aligned(child, column) for child in node.children)
        return start + ("\n" + "\t" * tabs + " " * spaces).join(children) + ")"


def _commonest(values: Iterable[Value]) -> Value:
    return Counter(values).most_common(1)[0][0]


def _layout_of(trees: list[Bracket]) -> str:
    phrases = [node for tree in trees for node in tree.every() if node.children]
    broken = [node for node in phrases if any("\n" in child.before for child in node.children)]
    if not any(node.label.text not in ROOT_NAMES for node in broken):
        return "line"
    first_children = [node.children[0] for node in broken if node.children[0].children]
    on_next_line = sum("\n" in child.before for child in first_children)
    return "indented" if 2 * on_next_line > len(first_children) else "aligned"
