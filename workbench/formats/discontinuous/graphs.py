"""A sentence as these formats have it: words, phrases, and an edge from each to its parent."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.trees.dependencies import leaf_spelling
from workbench.trees.gaps import Node
from workbench.trees.tree import MAX_DEPTH, ROOT, ROOT_NAMES, Label, Tree, leaf_of

NO_VALUE = "--"
ROOT_KEY = "the root"  # the parent, in an edge that only gives a function
SECONDARY_EDGES = "secondary edge"
INDEX_NODES = "index node"

_EMPTY_VALUES = ("", "-", NO_VALUE)


class BrokenGraph(Exception):
    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


class Word(NamedTuple):
    key: str
    form: str
    tag: str
    lemma: str = ""
    features: str = ""


@dataclass
class Graph:
    line: int
    identifier: str = ""
    comments: list[str] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)  # in the order of the sentence
    phrases: list[tuple[str, str]] = field(default_factory=list)  # each one's key and category
    edges: list[tuple[str, str, str]] = field(default_factory=list)  # parent, child and function
    left_out: Counter[str] = field(default_factory=Counter)
    is_failed_parse: bool = False
    fault: BrokenGraph | None = None  # the first that its reader met

    def fail(self, cause: str, line: int = 0) -> None:
        self.fault = self.fault or BrokenGraph(cause, line)

    def root(self) -> Node:
        """Whatever has no parent hangs from it."""
        if self.fault:
            raise self.fault
        keys = [*(word.key for word in self.words), *(key for key, _ in self.phrases)]
        children, functions = self._families(keys)
        categories = dict(self.phrases)
        words = {word.key: (word, position) for position, word in enumerate(self.words)}

        def node(key: str, depth: int) -> Node:
            reached.add(key)
            if key in words:
                word, position = words[key]
                return Node.of_leaf(_leaf(word, functions.get(key, "")), position)
            if not children[key] or depth > MAX_DEPTH:
                raise BrokenGraph(f"the phrase {key} is {'too deep' if children[key] else 'empty'}")
            label = _label(categories[key], functions.get(key, ""))
            return Node.of_phrase(label, [node(child, depth + 1) for child in children[key]])

        reached: set[str] = set()
        tops = [node(key, 1) for key in keys if key not in functions or key in children[ROOT_KEY]]
        if lost := [key for key in keys if key not in reached]:
            raise BrokenGraph(f"{lost[-1]} is in a cycle, or below one")
        return Node.of_phrase(ROOT, [each for top in tops for each in _without_root(top)])

    def _families(self, keys: list[str]) -> tuple[dict[str, list[str]], dict[str, str]]:
        """They are each phrase's children, and each child's function."""
        uses = Counter(keys)
        if not self.words:
            raise BrokenGraph("the sentence has no words")
        if repeated := [key for key, count in uses.items() if count > 1]:
            raise BrokenGraph(f"two nodes are called {repeated[0]}")
        phrases = {ROOT_KEY, *dict(self.phrases)}
        children = defaultdict(list)
        functions: dict[str, str] = {}
        for parent, child, function in self.edges:
            if parent not in phrases or child not in uses:
                raise BrokenGraph(f"there is no {parent if child in uses else child} for an edge")
            if child in functions:
                raise BrokenGraph(f"{child} has two parents")
            children[parent].append(child)
            functions[child] = function
        return children, functions


def _without_root(top: Node) -> list[Node]:
    is_root = top.children and top.label.category.upper() in ROOT_NAMES
    return list(top.children) if is_root else [top]


def value(text: str) -> str:
    return "" if text in _EMPTY_VALUES else text


def _name(text: str) -> str:
    """A label can have no round bracket, so $( becomes $[, as in disco-dop."""
    return re.sub(r"\s", "_", text).replace("(", "[").replace(")", "]")


def _label(category: str, function: str) -> Label:
    if not category:
        raise BrokenGraph("a word has no tag, or a phrase no category")
    return Label(_name(category), value(function) and f"-{_name(function)}")


def _leaf(word: Word, function: str) -> Tree:
    if not word.form.strip():
        raise BrokenGraph(f"the word {word.key} is empty")
    lemma = word.lemma if word.lemma == word.form else value(word.lemma)
    form, lemma = (text and leaf_spelling("_".join(text.split())) for text in (word.form, lemma))
    return leaf_of(_label(word.tag, function), form, lemma, _name(word.features))


def features_of(morphology: str) -> str:
    """A column such as Nom.Sg.Masc is the one feature morph."""
    return morphology if "=" in morphology else value(morphology) and f"morph={morphology}"
