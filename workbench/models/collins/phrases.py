"""Treebank trees as the model sees them: with heads, complements and base noun phrases."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.transforms.node import Node
from workbench.transforms.transform import Transform
from workbench.trees.tree import ROOT, Label, Mark, Tree

BASE = Mark("base-np", ("base",))

# After Collins (2003), a child is a complement if it has one of these categories under
# its parent and no adverbial function tag, or if it comes next after a preposition.
_COMPLEMENTS = {
    **dict.fromkeys(["S", "SINV", "SQ", "IP"], frozenset({"NP", "SBAR", "S"})),
    "VP": frozenset({"NP", "SBAR", "S", "VP"}),
    "SBAR": frozenset({"S"}),
}
_ADVERBIAL = frozenset({"ADV", "VOC", "BNF", "DIR", "EXT", "LOC", "MNR", "TMP", "CLR", "PRP"})
CONJUNCTIONS = frozenset({"CC", "CONJP", "CONJ"})
PUNCTUATION = frozenset({",", ":"})


class HeadedPhrase(NamedTuple):
    """A tag is a phrase without children."""

    label: Label
    tag: Label
    word: str
    children: Sequence["HeadedPhrase"] = ()
    head: int = 0
    is_complement: bool = False


def as_tree(phrase: HeadedPhrase) -> Tree:
    """With the head word and tag of each phrase, and a mark on each complement."""
    marks = [Mark("subcat", ("C",))] if phrase.is_complement else []
    if phrase.children and phrase.label != ROOT:
        marks += [Mark("head-tag", (phrase.tag.category,)), Mark("head-word", (phrase.word,))]
    label = phrase.label._replace(marks=(*phrase.label.marks, *marks))
    children = [as_tree(child) for child in phrase.children]
    return Tree(label, children, "" if children else phrase.word)


class PhraseMaker:
    def __init__(self, annotations: Transform, base_nps: bool, complements: bool) -> None:
        self._annotations = annotations
        self._base_nps = base_nps
        self._complements = complements

    def phrase(self, node: Node) -> HeadedPhrase:
        label = self._annotations.label(node)
        if node.word:
            return HeadedPhrase(label, label, node.word)
        children = [self.phrase(child) for child in node.children]
        head = node.head_index
        tag = children[head].tag
        word = children[head].word
        if self._base_nps and _is_base(node):
            base = HeadedPhrase(
                label._replace(marks=(*label.marks, BASE)), tag, word, children, head
            )
            return HeadedPhrase(label, tag, word, [base]) if _needs_own_np(node) else base
        for index in _complements(node) if self._complements else ():
            children[index] = children[index]._replace(is_complement=True)
        return HeadedPhrase(label, tag, word, children, head)


def _is_base(node: Node) -> bool:
    """A noun phrase that has no other as a child, possessors apart; and the nominals inside one."""
    return node.category in ("NP", "NML") and not any(
        child.category == "NP" and child.children and child.children[-1].category != "POS"
        for child in node.children
    )


def _needs_own_np(node: Node) -> bool:
    """Every base NP is under an NP that could have taken postmodifiers."""
    parent = node.parent
    if node.category != "NP" or parent is None or _is_base(parent):
        return False
    return (
        parent.category != "NP"
        or not node.is_head
        or _is_coordinated(parent)
        or len(parent.children) == 1
    )


def _is_coordinated(node: Node) -> bool:
    return any(child.category in CONJUNCTIONS for child in node.children[node.head_index + 1 : -1])


def _complements(node: Node) -> list[int]:
    head = node.head_index
    children = node.children
    if node.category == "PP" and children[head].word:
        after = range(head + 1, len(children))
        skipped = {"PRN", *PUNCTUATION}
        return [index for index in after if children[index].category not in skipped][:1]
    wanted = _COMPLEMENTS.get(node.category)
    if not wanted or children[head].category == node.category:  # the others are conjuncts
        return []
    return [
        index
        for index, child in enumerate(children)
        if index != head and child.category in wanted and _ADVERBIAL.isdisjoint(child.functions)
    ]
