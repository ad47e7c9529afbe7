"""Trees and their labels."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

MAX_DEPTH = 1000

# Walks over treebank trees recurse, a few frames to a level. Binarized trees have no bound
# on their depth, so whatever walks those keeps its own stack.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 8 * MAX_DEPTH))


class Mark(NamedTuple):
    """What one annotation says about one node."""

    annotation: str
    values: tuple[str, ...]


class Partial(NamedTuple):
    """The state of an intermediate symbol, which covers only some children of its phrase."""

    before: tuple[str, ...] = ()  # remembered siblings to the left of the covered ones
    after: tuple[str, ...] = ()  # and to their right
    head: str = ""  # category of the head child, in head-outward binarization


class Label(NamedTuple):
    """A node's label. Transforms add fields and never edit the category, so they undo exactly."""

    category: str
    suffix: str = ""  # function tags and indices as written: "-SBJ=2-1"
    marks: tuple[Mark, ...] = ()
    partial: Partial | None = None

    @property
    def functions(self) -> tuple[str, ...]:
        return tuple(tag for tag in re.split("[-=;]", self.suffix) if tag and not tag.isdigit())

    @property
    def text(self) -> str:
        """The label as a treebank writes it."""
        return self.category + self.suffix


class Tree:
    """A phrase with children, or a tag with a word. Never changed, so subtrees can be shared."""

    __slots__ = ("children", "label", "word")

    def __init__(self, label: Label, children: Sequence["Tree"] = (), word: str = "") -> None:
        self.label = label
        self.children = children
        self.word = word

    # A word's. Most treebanks have neither, so only a `WholeWord` has room for them.
    lemma = ""
    features = ""  # morphological ones, as in Case=Nom|Number=Sing

    has_relations = False  # whether it is the root of phrases that were made from dependencies

    def relabelled(self, label: Label) -> "Tree":
        return Tree(label, self.children, self.word)

    def nodes(self) -> Iterator["Tree"]:
        """Every node, parents first, left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            if node.children:
                stack += node.children[::-1]

    def leaves(self) -> list["Tree"]:
        """The tag nodes of the words, without empty elements."""
        return [node for node in self.nodes() if node.word and node.label.category != EMPTY_TAG]

    def has_words(self) -> bool:
        return any(node.word and node.label.category != EMPTY_TAG for node in self.nodes())

    def words(self) -> list[str]:
        return [leaf.word for leaf in self.leaves()]

    def universal_tags(self) -> list[str] | None:
        return None

    def analyses(self) -> list[tuple[str, str, str]]:
        """Each word has its main tag, its lemma and its features. What it lacks is empty."""
        return [(leaf.label.category, leaf.lemma, leaf.features) for leaf in self.leaves()]

    def with_morphology(self, morphology: Iterable[Sequence[str]]) -> "Tree":
        return with_morphology(self, morphology)

    def own_annotation(self) -> str | None:
        """It is the text of what the sentence has in place of brackets, if it has anything."""
        return None

    def own_record(self) -> dict[str, Any] | None:
        """Likewise, as JSON values."""
        return None

    @property
    def is_fallback(self) -> bool:
        """Whether it only stands for a parse that failed."""
        return is_failed_parse(self)


class WholeWord(Tree):
    __slots__ = ("features", "lemma")

    def __init__(self, label: Label, word: str, lemma: str, features: str) -> None:
        super().__init__(label, (), word)
        self.lemma = lemma
        self.features = features

    def relabelled(self, label: Label) -> Tree:
        return WholeWord(label, self.word, self.lemma, self.features)


def leaf_of(label: Label, word: str, lemma: str = "", features: str = "") -> Tree:
    return WholeWord(label, word, lemma, features) if lemma or features else Tree(label, (), word)


def with_morphology(tree: Tree, morphology: Iterable[Sequence[str]]) -> Tree:
    """Each word of the tree gets the next lemma and features."""
    remaining = iter(morphology)

    def rebuilt(node: Tree) -> Tree:
        if node.children:
            return Tree(node.label, list(map(rebuilt, node.children)))
        is_word = node.word and node.label.category != EMPTY_TAG
        return leaf_of(node.label, node.word, *next(remaining)) if is_word else node

    return rebuilt(tree)


def feature_names(features: str) -> list[str]:
    return re.findall(r"([^|=]+)=", features)


@lru_cache(maxsize=1 << 16)
def feature_values(features: str, name: str) -> tuple[str, ...]:
    """A word may have several values of one feature, as in Case=Acc,Nom."""
    for feature in features.split("|"):
        key, _, value = feature.partition("=")
        if key == name and value:
            return tuple(value.split(","))
    return ()


EMPTY_TAG = "-NONE-"
BARE = "bare"  # the features of an empty element that its file has without a tag, as in (NP *con*)
ID_TAG = "ID"  # of the leaf that names a sentence, in historical treebanks
ROOT = Label("ROOT")
ROOT_NAMES = frozenset({"", "ROOT", "TOP", "S1", "VROOT"})
NO_PARSE = Label("NOPARSE")
NO_TREE = Tree(ROOT)  # holds the place of a sentence for which a parser gave nothing


@lru_cache(maxsize=1 << 16)
def plain_label(category: str) -> Label:
    return Label(category)


@lru_cache(maxsize=1 << 16)
def phrase_label(text: str, separators: str = "-=") -> Label:
    """Split NP-SBJ-1 into category and suffix. Labels such as -LRB- stay whole."""
    cut = None if text.startswith("-") else re.compile(f"[{separators}]").search(text, 1)
    return Label(text[: cut.start()], text[cut.start() :]) if cut else Label(text)


def with_functions(category: str, functions: Iterable[str]) -> str:
    """NP-SBJ-TMP. Without a category, it is a label's suffix."""
    return "-".join([category, *functions])


def under_root(tree: Tree) -> Tree:
    """The tree under one ROOT, whatever wrappers it came in."""
    children: Sequence[Tree] = [tree]
    while len(children) == 1 and not children[0].word and children[0].label.category in ROOT_NAMES:
        children = children[0].children
    return Tree(ROOT, children)


def with_identifier(tree: Tree, identifier: str) -> Tree:
    """As the Penn historical corpora have it: beside the sentence, in a bracket without a label."""
    sentence = tree.children if tree.label == ROOT else [tree]
    return Tree(Label(""), [*sentence, Tree(plain_label(ID_TAG), (), identifier)])


def is_failed_parse(tree: Tree) -> bool:
    return not tree.children or tree.children[0].label.category == NO_PARSE.category
