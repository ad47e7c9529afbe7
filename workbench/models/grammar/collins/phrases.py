"""Treebank trees as the model sees them: with heads, complements and base noun phrases."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.transforms.columns import Mask, zipped
from workbench.transforms.nodes import ABSENT, Nodes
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
    """Each phrase shows its head word and tag, and each complement has a mark."""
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

    def phrases(self, nodes: Nodes) -> Iterator[HeadedPhrase]:
        """A tree without words gives a phrase without children."""
        labels = self._annotations.labels(nodes).tolist()
        nodes = nodes.merged(self._annotations.merges)
        words = nodes.word.tolist()
        first_child = nodes.first_child.tolist()
        child_count = nodes.child_count.tolist()
        head_index = (nodes.head_child - nodes.first_child).tolist()
        base_nps = _is_base(nodes) & self._base_nps
        is_base = base_nps.tolist()
        needs_own_np = _needs_own_np(nodes, base_nps).tolist()
        is_complement = (_is_complement(nodes) & self._complements).tolist()

        def phrase(row: int) -> HeadedPhrase:
            label = labels[row]
            if not child_count[row]:
                return HeadedPhrase(label, label, words[row], is_complement=is_complement[row])
            first = first_child[row]
            children = [phrase(child) for child in range(first, first + child_count[row])]
            head = head_index[row]
            tag = children[head].tag
            word = children[head].word
            base = label._replace(marks=(*label.marks, BASE)) if is_base[row] else label
            if needs_own_np[row]:
                inner = HeadedPhrase(base, tag, word, children, head)
                return HeadedPhrase(label, tag, word, [inner], 0, is_complement[row])
            return HeadedPhrase(base, tag, word, children, head, is_complement[row])

        return map(phrase, nodes.roots.tolist())


def _is_base(nodes: Nodes) -> Mask:
    """A noun phrase that has no other as a child, possessors apart; and the nominals inside one."""
    is_np = (nodes.category == "NP") & ~nodes.is_tag
    is_possessor = nodes.category[nodes.last_child] == "POS"
    is_nominal = nodes.category.among({"NP", "NML"}) & ~nodes.is_tag
    return is_nominal & ~nodes.has_child(is_np & ~is_possessor)


def _needs_own_np(nodes: Nodes, is_base: Mask) -> Mask:
    """Every base NP is under an NP that could have taken postmodifiers."""
    is_np = nodes.category == "NP"
    is_inner = nodes.follows(nodes.is_head) & (nodes.right_sibling != ABSENT)
    is_coordinated = nodes.has_child(is_inner & nodes.category.among(CONJUNCTIONS))
    takes_modifiers = is_np & ~is_coordinated & (nodes.child_count > 1)
    has_one = nodes.is_head & takes_modifiers[nodes.parent]
    return is_base & is_np & ~is_base[nodes.parent] & ~has_one


def _is_complement(nodes: Nodes) -> Mask:
    parent = nodes.category[nodes.parent]
    head = nodes.head_child[nodes.parent]
    is_after_preposition = (
        (parent == "PP")
        & nodes.is_tag[head]
        & nodes.follows(nodes.is_head)
        & ~nodes.category.among({"PRN", *PUNCTUATION})
    )
    is_wanted = zipped(parent, nodes.category).test(_is_complement_category)
    is_conjunct = np.equal(nodes.category.codes[head], parent.codes)
    is_argument = is_wanted & ~nodes.is_head & nodes.functions.test(_ADVERBIAL.isdisjoint)
    return (is_after_preposition & ~nodes.follows(is_after_preposition)) | (
        is_argument & ~is_conjunct
    )


def _is_complement_category(categories: tuple[str, ...]) -> bool:
    parent, child = categories
    return child in _COMPLEMENTS.get(parent, ())
