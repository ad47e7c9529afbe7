"""What the parser can look at: the top of its stack, and the words to come."""

from workbench.learning.atoms import DEPENDENCY_ATTRIBUTES, Atoms

# Each of the top two items has these, in this order.
OF_AN_ITEM = ("", "-1", "+1", "l", "r", "m", "e", "s")
FACTS_OF_AN_ITEM = ("fragment", "kind", "left", "right", "filled")
FILLED = tuple(
    "+".join(f"ARG{n}" for n in range(3) if bits >> n & 1) or "(none)" for bits in range(8)
)

ATOMS = Atoms(
    "amr",
    places=(
        *(f"s{depth}{place}" for depth in range(2) for place in OF_AN_ITEM),
        *("s2", "q-2", "q-1", "q0", "q1", "q2"),
    ),
    facts=(
        *(f"s{depth}.{fact}" for depth in range(2) for fact in FACTS_OF_AN_ITEM),
        *("s2.kind", "gap", "height", "action"),
    ),
    attributes=DEPENDENCY_ATTRIBUTES,
    meanings=(
        "s0 to s2 are the words on the stack, from the top, q0 to q2 those still to come, and q-1 "
        "the one just read. s0-1 is a neighbour in the sentence. s0l and s0r are the latest "
        "dependents on each side, and s0.left and s0.right their roles. s0m and s0e are the first "
        "and the last of the skipped words before s0's phrase, and s0s is its subject. s0.fragment "
        "is the shape that it was shifted with, s0.kind the sort of that, and s0.filled its core "
        "roles. gap is how far apart s0 and s1 are, height that of the stack, and action the last "
        "one. A word's attributes are guesses from training: tag is its usual shape, upos the sort "
        "of that, inflection how sure that is, features its second shape, and lemma its concept."
    ),
)
