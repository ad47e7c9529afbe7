"""What the parser can look at: the top of its stack, and the front of its queue."""

from workbench.learning.atoms import Atoms

NODES = (
    *("s0", "s1", "s2", "s3"),
    *("s0l", "s0r", "s0u", "s1l", "s1r", "s1u"),
    *("s0ll", "s0lr", "s0rl", "s0rr", "s1ll", "s1lr", "s1rl", "s1rr"),
)
QUEUE = ("q0", "q1", "q2", "q3")
EDGES = ("s0-first", "s0-last", "s1-first", "s1-last", "s1-before")


def _with_labels(*nodes: str) -> list[str]:
    return [*nodes, *(f"{node}.label" for node in nodes)]


_OF_S1 = _with_labels(*(node for node in NODES if node.startswith("s1")))

ATOMS = Atoms(
    "shift-reduce",
    places=(*NODES, *QUEUE, *EDGES),  # a subtree's place is its head word's
    facts=(*(f"{node}.label" for node in NODES), "s0.length", "s1.length"),
    blocks=(
        (*_OF_S1, *_with_labels("s2", "s3"), "s1-before", *QUEUE),
        (*_with_labels("s0"), *QUEUE),
        (*_with_labels("s0", "s1", "s2", "s3"), *QUEUE),
    ),
    meanings=(
        "s0 to s3 are the subtrees on the stack, from the top, and q0 to q3 the words still to "
        "come. A subtree as a place is its head word. l, r and u go down to a left, right or only "
        "child, so s0lr is a grandchild. s0-first and the like are words at a subtree's edge."
    ),
)
