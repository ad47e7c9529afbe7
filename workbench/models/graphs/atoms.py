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
)

GROUPS = built_in_groups(__file__, needs=BY_FEATURES)
