"""What an arc's score can look at, and what the choice of its relation can."""

from workbench.learning.atoms import DEPENDENCY_ATTRIBUTES, LENGTHS, Atoms, built_in_groups
from workbench.learning.networks.options import BY_FEATURES

SIDES = ("root", "before-head", "after-head")
COUNTS = ("0", "1", "2", "more")
BETWEEN = "between"  # a template with this place fires once for each UPOS between the two words

_AROUND = ("", "-1", "+1", "-2", "+2", "-link")
ARC_FACTS = {
    "direction": SIDES,
    "distance": LENGTHS,
    **dict.fromkeys(("like-head", "like-dependent", "verbs-between", "marks-between"), COUNTS),
}
ARC_ATOMS = Atoms(
    "arcs",
    places=(*(end + each for end in ("head", "dependent") for each in _AROUND), BETWEEN),
    facts=tuple(ARC_FACTS),
    attributes=DEPENDENCY_ATTRIBUTES,
    meanings=(
        "head and dependent are the arc's two words, and head-1 and "
        "the like their neighbours. head-link and dependent-link are the nearest adposition, "
        "conjunction, punctuation mark or verb within six words before. between stands for each "
        "UPOS between the two words, once. like-head, like-dependent, verbs-between and "
        "marks-between count the words in between that have the UPOS of either end, or are verbs "
        "or punctuation marks."
    ),
)

LABEL_FACTS = {"side": SIDES, "reach": LENGTHS, "children": COUNTS, "nearer-sisters": COUNTS}
LABEL_ATOMS = Atoms(
    "the relations of arcs",
    places=(
        *("word", "word-1", "word+1", "mother", "grandmother"),
        *("first-child", "second-child", "last-child"),
        *("left-sister", "right-sister", "first-sister"),
    ),
    facts=(*LABEL_FACTS, "left-sister.relation"),
    attributes=DEPENDENCY_ATTRIBUTES,
    meanings=(
        "word is the dependent, mother its head, and grandmother that one's head. Its children "
        "are its own dependents, and its sisters are the other dependents of its head. side and "
        "reach are its side of the head and its distance. children counts its dependents, and "
        "nearer-sisters the sisters that are nearer to the head."
    ),
)

GROUPS = built_in_groups(__file__, needs=BY_FEATURES)
