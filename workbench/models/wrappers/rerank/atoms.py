"""What the reranker can look at, at each tag and phrase of a tree."""

from workbench.learning.atoms import Atoms

PLACES = (
    *("node", "node-first", "node-last", "node-before", "node-after"),
    *("governor", "grand-governor", "sister", "object", "twin", "joiner"),
)
LABELS = (
    *("node.label", "mother.label", "grandmother.label", "head-child.label"),
    *("left1.label", "left2.label", "right1.label", "twin.label", "node.pos", "governor.pos"),
)
RULES = ("node.rule", "mother.rule")
LENGTH_FACTS = ("node.length", "node.to-end", "node.distance", "twin.difference")
OTHERS = {
    "node.side": ("head", "left-of-head", "right-of-head", "far-left", "far-right"),
    "twin.likeness": (
        "(none)",
        "unlike",
        "same-label",
        "same-head-tag",
        "same-rule",
        "same-length",
    ),
    "right-branch": ("no", "yes"),
    "rank": ("(none)", "1", "2", "3-4", "5-8", "9-16", "over-16"),
}

ATOMS = Atoms(
    "rerank",
    PLACES,
    (*LABELS, *RULES, *LENGTH_FACTS, *OTHERS),
    meanings=(
        "node, governor, grand-governor, sister and object are the head words of a node, its "
        "parent (mother), its grandparent, its left sibling and its last child. node-first and "
        "the like are words at its edge. In 'A and B', seen from B, twin is A and joiner is the "
        "single word between them; twin.likeness says how alike the two are, and twin.difference "
        "how much their lengths differ. node.pos is the head's tag in this tree. node.to-end is "
        "how far the node is from the sentence's end; node.distance and node.side say where it is "
        "from its parent's head. right-branch says whether it is on the tree's right edge, and "
        "rank is the tree's place in the list."
    ),
)
