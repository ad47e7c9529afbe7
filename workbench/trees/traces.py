"""Empty elements, and the indices that join them to their antecedents.

Treebanks write an index in two ways. Penn's is on the element, as in (NP (-NONE- *T*-1)). CRAFT's
is on the phrase around it, as in (NP-1 (-NONE- *T*)), and a whole chain then has the same one.
"""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from workbench.trees.tree import EMPTY_TAG, Label, Tree

_ON_WORD = re.compile(r"(?<=.)(?:[-=]\d+)+$")
_INDEX = re.compile(r"-(\d+)(?![^-=;])")  # =1 marks gapping, and is no antecedent's


class Placed(NamedTuple):
    """A node, with its span in words. Empty elements are not words."""

    node: Tree
    start: int
    end: int
    number: int  # among its tree's nodes, parents first
    last: int  # the number of its last descendant


class EmptyElement(NamedTuple):
    leaf: Placed
    kind: str
    coindex: str  # "" if it has none
    holder: Placed | None  # the phrase that has that index, if the element itself has not
    partners: list[Placed]  # the other nodes with the index
    antecedent: Placed | None


@lru_cache(maxsize=1 << 12)
def kind_of(word: str) -> str:
    """*T* for *T*-1."""
    return _ON_WORD.sub("", word)


@lru_cache(maxsize=1 << 12)
def index_of(label: Label) -> str:
    found = _INDEX.search(label.suffix)
    return found[1] if found else ""


def index_of_word(word: str) -> str:
    found = _INDEX.search(word, len(kind_of(word)))
    return found[1] if found else ""


def is_empty_element(node: Tree) -> bool:
    return bool(node.word) and node.label.category == EMPTY_TAG


def placed_nodes(tree: Tree) -> list[Placed]:
    """Parents first, left to right."""
    placed: list[Placed] = []

    def place(node: Tree, start: int) -> int:
        number = len(placed)
        placed.append(Placed(node, start, start, number, number))
        end = start + (bool(node.word) and not is_empty_element(node))
        for child in node.children:
            end = place(child, end)
        placed[number] = Placed(node, start, end, number, len(placed) - 1)
        return end

    place(tree, 0)
    return placed


def empty_elements(tree: Tree) -> list[EmptyElement]:
    if not any(map(is_empty_element, tree.nodes())):
        return []
    placed = placed_nodes(tree)
    by_index = defaultdict(list)
    for each in placed:
        if each.node.label.suffix and (index := index_of(each.node.label)):
            by_index[index].append(each)
    return [_element(leaf, placed, by_index) for leaf in placed if is_empty_element(leaf.node)]


def _element(leaf: Placed, placed: list[Placed], by_index: dict[str, list[Placed]]) -> EmptyElement:
    index = index_of_word(leaf.node.word)
    holder = None
    before = placed[leaf.number - 1]
    is_only_child = before.number + 1 == leaf.number == before.last
    if not index and is_only_child and (index := index_of(before.node.label)):
        holder = before
    partners = [
        each
        for each in by_index.get(index, ())
        if each.start < each.end or not each.number <= leaf.number <= each.last
    ]
    # A chain's antecedent is its phrase with words, or else its first member.
    with_words = [each for each in partners if each.start < each.end]
    without = [each for each in partners if holder is None or each.number < leaf.number]
    antecedent = next(iter(with_words or without), None)
    return EmptyElement(leaf, kind_of(leaf.node.word), index, holder, partners, antecedent)
