"""What tagging can look at."""

from workbench.learning.atoms import WORD_ATTRIBUTES, Atoms, built_in_groups

ATOMS = Atoms(
    "tagging",
    places=("w-2", "w-1", "w0", "w+1", "w+2"),
    facts=("t-2", "t-1"),
    attributes=tuple(name for name in WORD_ATTRIBUTES if name != "tag"),
    meanings=(
        "w0 is the word to tag, and the other places are its neighbours. t-1 and t-2 are the tags "
        "before it."
    ),
)
GROUPS = built_in_groups(__file__)
WIDTH = 2  # of the beam
