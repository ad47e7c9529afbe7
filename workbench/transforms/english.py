"""Annotations for Penn-style English.

Up to `right-rec-np` they follow Klein and Manning (2003), "Accurate Unlexicalized Parsing".
"""

from workbench.transforms.node import Node
from workbench.transforms.options import annotation

_BE = frozenset({"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m"})
_HAVE = frozenset({"have", "has", "had", "having", "'ve", "'d"})
_FINITE = frozenset({"VBZ", "VBP", "VBD", "MD"})
_NUMBER = {"NN": "sg", "NNP": "sg", "NNS": "pl", "NNPS": "pl"}
_COMPLEMENTS = frozenset({"NP", "S", "SBAR", "VP", "ADJP", "PRT"})
_ADVERBIAL = frozenset({"ADV", "TMP", "LOC", "MNR", "PRP", "DIR", "EXT", "VOC", "BNF"})


def _is_verb(node: Node) -> bool:
    return bool(node.word) and (node.category.startswith("VB") or node.category == "MD")


def _is_only_child(node: Node) -> bool:
    return node.parent is not None and len(node.parent.children) == 1


@annotation("unary-dt", "tags", only="DT")
def unary_dt(node: Node, _: bool) -> str | None:
    """Mark a determiner that stands alone, like a pronoun."""
    return "alone" if _is_only_child(node) else None


@annotation("unary-rb", "tags", only="RB")
def unary_rb(node: Node, _: bool) -> str | None:
    """Mark an adverb that stands alone."""
    return "alone" if _is_only_child(node) else None


@annotation("split-in", "tags", only="IN")
def split_in(node: Node, _: bool) -> str | None:
    """Split IN six ways, by its parent and grandparent: prepositions, conjunctions and more."""
    parent = node.ancestor_category(1)
    above = node.ancestor_category(2)
    if parent == "QP":
        return "quantity"
    if parent == "SBAR":
        return "subordinator" if above == "S" else "complementizer"
    if above.startswith("N"):
        return "of-noun"
    return "of-clause" if above == "S" else None


@annotation("split-aux", "tags", only="VB VBD VBG VBN VBP VBZ")
def split_aux(node: Node, _: bool) -> str | None:
    """Mark the forms of be and have."""
    word = node.word.lower().replace("’", "'")
    return "be" if word in _BE else "have" if word in _HAVE else None


@annotation("split-cc", "tags", only="CC")
def split_cc(node: Node, _: bool) -> str | None:
    """Set but and & apart from the other conjunctions."""
    return node.word.lower() if node.word.lower() in ("but", "&") else None


@annotation("split-percent", "tags")
def split_percent(node: Node, _: bool) -> str | None:
    """Give the percent sign its own tag."""
    return "percent" if node.word == "%" else None


@annotation("tmp-np", "all")
def tmp_np(node: Node, _: bool) -> str | None:
    """Mark a temporal noun phrase (NP-TMP), and its heads down to the tag."""
    while node.category != "NP" or "TMP" not in node.source.label.suffix:
        if node.parent is None or node.parent.category != "NP" or not node.is_head:
            return None
        node = node.parent
    return "tmp"


@annotation("gapped-s", "phrases", only="S")
def gapped_s(node: Node, _: bool) -> str | None:
    """Mark a clause whose subject is empty or absent."""
    categories = [child.category for child in node.children]
    if "VP" not in categories:
        return None
    before = node.children[: categories.index("VP")]
    has_subject = any(child.category == "NP" or "SBJ" in child.functions for child in before)
    return None if has_subject else "gapped"


@annotation("poss-np", "phrases", only="NP")
def poss_np(node: Node, _: bool) -> str | None:
    """Mark a possessive noun phrase."""
    return "poss" if node.children[-1].category == "POS" else None


@annotation("split-vp", "phrases", only="VP")
def split_vp(node: Node, _: bool) -> str | None:
    """Mark a verb phrase with the form of its head verb; the finite forms are one."""
    head = node.head_leaf
    if head.category in _FINITE:
        return "finite"
    return head.category if _is_verb(head) or head.category == "TO" else None


@annotation("base-np", "phrases", only="NP")
def base_np(node: Node, _: bool) -> str | None:
    """Mark a noun phrase that has only tags, and nominals (NML) of tags, as children."""
    is_base = all(child.word or child.category == "NML" for child in node.children)
    return "base" if is_base else None


@annotation("dominates-v", "phrases")
def dominates_v(node: Node, _: bool) -> str | None:
    """Mark a phrase that has a verb somewhere inside."""
    return "v" if any(map(_is_verb, node.nodes())) else None


@annotation("right-rec-np", "phrases", only="NP")
def right_rec_np(node: Node, _: bool) -> str | None:
    """Mark a noun phrase that ends in another noun phrase."""
    while node.children:
        node = node.children[-1]
        if node.category == "NP":
            return "right"
    return None


@annotation("np-number", "phrases", only="NP VP")
def np_number(node: Node, _: bool) -> str | None:
    """Agreement: mark noun phrases, and verb phrases in the present, as singular or plural."""
    tag = node.head_leaf.category
    if node.category == "VP":
        return {"VBZ": "sg", "VBP": "pl"}.get(tag)
    return "pl" if any(child.word.lower() == "and" for child in node.children) else _NUMBER.get(tag)


@annotation("subcat", "tags", only="VB VBD VBG VBN VBP VBZ")
def subcat(node: Node, _: bool) -> str | None:
    """Mark a verb with its subcategorization frame: the complements that follow it."""
    if node.parent is None or node.parent.category != "VP":
        return None
    following = node.parent.children[node.parent.children.index(node) + 1 :]
    frame = [
        sibling.category
        for sibling in following
        if sibling.category in _COMPLEMENTS and _ADVERBIAL.isdisjoint(sibling.functions)
    ]
    return "+".join(frame) or "0"


@annotation("coordinated", "phrases")
def coordinated(node: Node, _: bool) -> str | None:
    """Mark a phrase that has a conjunction between its children."""
    inner = node.children[1:-1]
    return "cc" if any(child.category in ("CC", "CONJP") for child in inner) else None
