"""Phrases with gaps, cut into parts that any parser can learn, and joined again (Boyd 2007).

The first part of an NP is an NP... and each later one a ...NP. A later part continues the sister
with its category that began last. Each further dot passes over one such sister, so nothing is lost.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count, pairwise
from typing import NamedTuple

from workbench.trees.tree import Label, Tree, leaf_of

MARK = "..."

_PUNCTUATION = re.compile(r"[\W_]+|-[LR]RB-")


class Node(NamedTuple):
    """A phrase or a tag of a joined tree. Children are in the order of their first words."""

    label: Label
    children: Sequence["Node"]
    positions: Sequence[int]  # of its words, in order
    leaf: Tree | None = None

    @classmethod
    def of_leaf(cls, leaf: Tree, position: int) -> "Node":
        return cls(leaf.label, (), (position,), leaf)

    @classmethod
    def of_phrase(cls, label: Label, children: Sequence["Node"]) -> "Node":
        """Each child must have a word."""
        positions = sorted(position for child in children for position in child.positions)
        return cls(label, sorted(children, key=lambda child: child.positions[0]), positions)

    def every(self) -> Iterator["Node"]:
        """Parents come first."""
        yield self
        for child in self.children:
            yield from child.every()

    def leaves(self) -> list[Tree]:
        """They are in the order of the sentence."""
        found = {node.positions[0]: node.leaf for node in self.every() if node.leaf}
        return [found[position] for position in self.positions]

    def as_tree(self, leaf_for: Callable[[Tree, int], Tree] = lambda leaf, _: leaf) -> Tree:
        """Its words are not in the order of the sentence, if it has a gap."""
        if self.leaf:
            return leaf_for(self.leaf, self.positions[0])
        return Tree(self.label, [child.as_tree(leaf_for) for child in self.children])


def gap_count(positions: Sequence[int]) -> int:
    return sum(later - earlier > 1 for earlier, later in pairwise(positions))


class _Mark(NamedTuple):
    category: str  # of the whole phrase
    is_first: bool = False
    passed_over: int | None = None  # sisters, if it is a later part


@lru_cache(maxsize=1 << 12)
def _mark_of(category: str) -> _Mark:
    whole = category.strip(".")
    if whole and category == whole + MARK:
        return _Mark(whole, is_first=True)
    if whole and category.startswith(MARK) and category.endswith(whole):
        return _Mark(whole, passed_over=len(category) - len(whole) - len(MARK))
    return _Mark(category)


def whole_category(category: str) -> str:
    return _mark_of(category).category


def merged_category(category: str, merges: Mapping[str, str]) -> str:
    """A part is renamed with its phrase."""
    whole = whole_category(category)
    return merges.get(category) or category.replace(whole, merges.get(whole, whole))


def is_part(label: Label) -> bool:
    return MARK in label.category and whole_category(label.category) != label.category


def has_parts(tree: Tree) -> bool:
    return any(node.children and is_part(node.label) for node in tree.nodes())


class _Part(NamedTuple):
    start: int
    end: int
    tree: Tree


def cut(root: Node) -> Tree:
    return Tree(root.label, [part.tree for part in _parts_of_children(root)])


def _parts_of(node: Node) -> list[_Part]:
    """They are not yet marked."""
    if node.leaf:
        return [_Part(node.positions[0], node.positions[0] + 1, node.leaf)]
    blocks: list[list[_Part]] = []
    for part in _parts_of_children(node):
        if not blocks or blocks[-1][-1].end < part.start:
            blocks.append([])
        blocks[-1].append(part)
    return [
        _Part(block[0].start, block[-1].end, Tree(node.label, [part.tree for part in block]))
        for block in blocks
    ]


def _parts_of_children(node: Node) -> list[_Part]:
    of_children = list(map(_parts_of, node.children))
    owned = [(part, index) for index, parts in enumerate(of_children) for part in parts]
    begun: dict[str, list[int]] = defaultdict(list)  # by category: children with gaps
    marked = []
    for part, index in sorted(owned, key=lambda pair: pair[0].start):
        if len(of_children[index]) > 1:
            category, suffix = part.tree.label[:2]
            if index in begun[category]:
                text = MARK + "." * begun[category][::-1].index(index) + category
            else:
                begun[category].append(index)
                text = category + MARK
            part = part._replace(tree=part.tree.relabelled(Label(text, suffix)))
        marked.append(part)
    return marked


def joined(tree: Tree) -> Node:
    """Any tree can be joined. A part that a parser has left without a partner stands alone."""
    positions = count()

    def placed(node: Tree) -> Node:
        if node.word:
            return Node.of_leaf(node, next(positions))
        return Node(node.label, [placed(child) for child in node.children], ())

    return _joined(placed(tree))


def _joined(node: Node) -> Node:
    if node.leaf:
        return node
    phrases: list[Node] = []
    begun: dict[str, list[list[Node]]] = defaultdict(list)  # by category: each one's children
    whole: dict[str, list[Node]] = {}  # likewise, of the last sister without a mark
    for child in node.children:
        category, is_first, passed_over = _mark_of("" if child.leaf else child.label.category)
        if passed_over is not None and begun[category]:
            begun[category][max(-1 - passed_over, -len(begun[category]))].extend(child.children)
        elif passed_over is not None and category in whole:
            whole[category].extend(child.children)
        elif child.leaf:
            phrases.append(child)
        else:
            children = list(child.children)
            phrases.append(Node(Label(category, child.label.suffix), children, ()))
            if is_first:
                begun[category].append(children)
            else:
                whole[category] = children
    done = [child for child in map(_joined, phrases) if child.positions]
    return Node.of_phrase(node.label, done)


def numbered(tree: Tree) -> Tree:
    """It is the joined tree as discbracket has it, with leaves such as (NN 3=word)."""

    def leaf_for(leaf: Tree, position: int) -> Tree:
        return leaf_of(leaf.label, f"{position}={leaf.word}", leaf.lemma, leaf.features)

    return joined(tree).as_tree(leaf_for)


def recut(tree: Tree, punctuation: Container[str]) -> Tree:
    """A parser's parts become those that its joined tree would be read as."""
    return cut(with_marks_lowered(joined(tree), punctuation)) if tree.children else tree


def with_marks_lowered(root: Node, punctuation: Container[str]) -> Node:
    """Punctuation that hangs from the root goes to the least phrase around its two neighbours."""

    def is_mark(leaf: Tree) -> bool:
        return leaf.label.category in punctuation or bool(_PUNCTUATION.fullmatch(leaf.word))

    marks = [child for child in root.children if child.leaf and is_mark(child.leaf)]
    others = [child for child in root.children if not (child.leaf and is_mark(child.leaf))]
    words = sorted(position for child in others for position in child.positions)

    def neighbours(mark: Node) -> set[int]:
        index = bisect(words, mark.positions[0])
        return set(words[index - 1 : index + 1]) if 0 < index < len(words) else {-1}

    def filled(node: Node, waiting: list[Node]) -> Node:
        children = []
        for child in node.children:
            inside = [mark for mark in waiting if neighbours(mark).issubset(child.positions)]
            waiting = [mark for mark in waiting if mark not in inside]
            children.append(filled(child, inside) if inside else child)
        return Node.of_phrase(node.label, [*children, *waiting])

    return filled(root._replace(children=others), marks)


def raised(tree: Tree, head_of: Callable[[Tree], int]) -> Tree:
    """Each phrase keeps the part that has its head, and its other children go to its parent."""

    def continuous(node: Node) -> list[Node]:
        """The first is what is left of the node, and the others are raised."""
        if node.leaf:
            return [node]
        of_children = list(map(continuous, node.children))
        index = head_of(Tree(node.label, [Tree(child.label) for child in node.children]))
        head = of_children[index][0]
        sisters = Node.of_phrase(node.label, [each for own in of_children for each in own]).children
        first = stop = sisters.index(head)
        while first and sisters[first - 1].positions[-1] + 1 == sisters[first].positions[0]:
            first -= 1
        while (
            sisters[stop + 1 :]
            and sisters[stop].positions[-1] + 1 == sisters[stop + 1].positions[0]
        ):
            stop += 1
        kept = Node.of_phrase(node.label, sisters[first : stop + 1])
        return [kept, *sisters[:first], *sisters[stop + 1 :]]

    return continuous(joined(tree))[0].as_tree() if has_parts(tree) else tree
