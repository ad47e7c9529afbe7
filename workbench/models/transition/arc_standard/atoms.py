"""What the parser can look at: the top of its stack, and the front of its queue."""

from workbench.learning.atoms import DEPENDENCY_ATTRIBUTES, Atoms

STACK = ("s0", "s1", "s2")  # s0 is the top
QUEUE = ("q0", "q1", "q2")
# l is a word's outermost left dependent so far, and l2 the one before that.
DEPENDENTS = tuple(top + side for top in STACK[:2] for side in ("l", "l2", "r", "r2"))
NEIGHBOURS = ("s0-1", "s0+1", "s1-1", "s1+1")  # in the sentence

COUNTS = ("0", "1", "2", "3", "4", "more")
ORDERS = ("in-order", "swapped")
VALENCIES = ("s0.lefts", "s0.rights", "s1.lefts", "s1.rights")
FACTS = (*(f"{place}.relation" for place in DEPENDENTS), *VALENCIES, "gap", "order")


def _below(top: str) -> list[str]:
    return [name for name in (*DEPENDENTS, *FACTS) if name.startswith(top)]


ATOMS = Atoms(
    "arc-standard",
    places=(*STACK, *QUEUE, *DEPENDENTS, *NEIGHBOURS),
    facts=FACTS,
    attributes=DEPENDENCY_ATTRIBUTES,
    blocks=(
        ("s0", "s1", *NEIGHBOURS, "gap", "order"),
        (*STACK, *QUEUE),
        ("s0", "s1", *_below("s1")),
        ("s0", "s1", "q0", *_below("s0")),
    ),
    meanings=(
        "s0 to s2 are the words on the stack, from the top, and q0 to q2 those still to come. "
        "s0-1 is a neighbour in the sentence. s0l and s0r are the outermost dependents so far on "
        "each side, and s0l2 is the next one in. s0.lefts counts the dependents on the left. gap "
        "is how far apart s0 and s1 are, and order says whether they were swapped."
    ),
)
