"""Annotations for Penn-style English.

Up to `right-rec-np` they follow Klein and Manning (2003), "Accurate Unlexicalized Parsing".
"""

import numpy as np

from workbench.transforms.columns import Column, Mask, cases
from workbench.transforms.nodes import ABSENT, Nodes, along, reaches
from workbench.transforms.options import Verdict, annotation

_BE = frozenset({"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m"})
_HAVE = frozenset({"have", "has", "had", "having", "'ve", "'d"})
_FINITE = frozenset({"VBZ", "VBP", "VBD", "MD"})
_COMPLEMENTS = frozenset({"NP", "S", "SBAR", "VP", "ADJP", "PRT"})
_ADVERBIAL = frozenset({"ADV", "TMP", "LOC", "MNR", "PRP", "DIR", "EXT", "VOC", "BNF"})


def _is_verb(nodes: Nodes) -> Mask:
    return nodes.is_tag & nodes.category.test(lambda tag: tag.startswith("VB") or tag == "MD")


def _is_only_child(nodes: Nodes) -> Mask:
    return nodes.child_count[nodes.parent] == 1


@annotation("unary-dt", "tags", only="DT")
def unary_dt(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a determiner that stands alone, like a pronoun."""
    return cases({"alone": _is_only_child(nodes)})


@annotation("unary-rb", "tags", only="RB")
def unary_rb(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark an adverb that stands alone."""
    return cases({"alone": _is_only_child(nodes)})


@annotation("split-in", "tags", only="IN")
def split_in(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Split IN six ways, by its parent and grandparent: prepositions, conjunctions and more."""
    parent = nodes.category[nodes.parent]
    grandparent = parent[nodes.parent]
    return cases(
        {
            "quantity": parent == "QP",
            "subordinator": (parent == "SBAR") & (grandparent == "S"),
            "complementizer": parent == "SBAR",
            "of-noun": grandparent.test(lambda category: category.startswith("N")),
            "of-clause": grandparent == "S",
        }
    )


@annotation("split-aux", "tags", only="VB VBD VBG VBN VBP VBZ")
def split_aux(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark the forms of be and have."""
    word = nodes.lower_word.map(lambda word: word.replace("’", "'"))
    return cases({"be": word.among(_BE), "have": word.among(_HAVE)})


@annotation("split-cc", "tags", only="CC")
def split_cc(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Set but and & apart from the other conjunctions."""
    return cases({"but": nodes.lower_word == "but", "&": nodes.word == "&"})


@annotation("split-percent", "tags")
def split_percent(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Give the percent sign its own tag."""
    return cases({"percent": nodes.word == "%"})


@annotation("tmp-np", "all")
def tmp_np(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a temporal noun phrase (NP-TMP), and its heads down to the tag."""
    is_np = nodes.category == "NP"
    is_temporal = is_np & nodes.label.test(lambda label: "TMP" in label.suffix)
    headed_np = np.where(nodes.is_head & is_np[nodes.parent], nodes.parent, ABSENT)
    return cases({"tmp": is_temporal | reaches(is_temporal, headed_np)})


@annotation("gapped-s", "phrases", only="S")
def gapped_s(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a clause whose subject is empty or absent."""
    is_subject = (nodes.category == "NP") | nodes.functions.test(lambda tags: "SBJ" in tags)
    return cases({"gapped": nodes.has_child((nodes.category == "VP") & ~nodes.follows(is_subject))})


@annotation("poss-np", "phrases", only="NP")
def poss_np(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a possessive noun phrase."""
    return cases({"poss": nodes.category[nodes.last_child] == "POS"})


@annotation("split-vp", "phrases", only="VP")
def split_vp(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a verb phrase with the form of its head verb; the finite forms are one."""
    form = nodes.category.map(lambda tag: "finite" if tag in _FINITE else tag)
    return form.where(_is_verb(nodes) | (nodes.category == "TO"))[nodes.head_leaf]


@annotation("base-np", "phrases", only="NP")
def base_np(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a noun phrase that has only tags, and nominals (NML) of tags, as children."""
    return cases({"base": ~nodes.has_child(~nodes.is_tag & (nodes.category != "NML"))})


@annotation("dominates-v", "phrases")
def dominates_v(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a phrase that has a verb somewhere inside."""
    return cases({"v": nodes.dominates(_is_verb(nodes))})


@annotation("right-rec-np", "phrases", only="NP")
def right_rec_np(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a noun phrase that ends in another noun phrase."""
    return cases({"right": reaches(nodes.category == "NP", nodes.last_child)})


@annotation("np-number", "phrases", only="NP VP")
def np_number(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Agreement: mark noun phrases, and verb phrases in the present, as singular or plural."""
    tag = nodes.category[nodes.head_leaf]
    is_vp = nodes.category == "VP"
    is_plural_np = tag.among({"NNS", "NNPS"}) | nodes.has_child(nodes.lower_word == "and")
    return cases(
        {
            "pl": np.where(is_vp, tag == "VBP", is_plural_np),
            "sg": np.where(is_vp, tag == "VBZ", tag.among({"NN", "NNP"})),
        }
    )


@annotation("subcat", "tags", only="VB VBD VBG VBN VBP VBZ")
def subcat(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a verb with its subcategorization frame: the complements that follow it."""
    is_complement = nodes.category.among(_COMPLEMENTS) & nodes.functions.test(_ADVERBIAL.isdisjoint)
    is_in_vp = nodes.category[nodes.parent] == "VP"
    next_in_vp = np.where(is_in_vp, nodes.right_sibling, ABSENT)
    following = along(nodes.category.where(is_complement), next_in_vp, next_in_vp)
    return following.map(lambda frame: "+".join(filter(None, frame)) or "0").where(is_in_vp)


@annotation("coordinated", "phrases")
def coordinated(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a phrase that has a conjunction between its children."""
    is_inner = (nodes.left_sibling != ABSENT) & (nodes.right_sibling != ABSENT)
    return cases({"cc": nodes.has_child(is_inner & nodes.category.among({"CC", "CONJP"}))})
