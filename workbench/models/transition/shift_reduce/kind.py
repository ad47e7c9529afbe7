"""The parser's options."""

from dataclasses import replace

from workbench.learning.atoms import built_in_groups
from workbench.learning.networks.options import (
    BY_FEATURES,
    SCORER_OPTIONS,
)
from workbench.learning.options import BEAM, EPOCHS, UPDATE
from workbench.models.tagging import atoms as tagging
from workbench.models.transition.shift_reduce.atoms import ATOMS
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

KIND = Kind(
    "shift-reduce",
    "A parser that builds its tree by actions on a stack, with a beam.",
    "transition.parser:TransitionParser",
    network_model="transition.network:NetworkTransitionParser",
    algorithm="transition.shift_reduce.system:ShiftReduce",
    options=(
        *(MODEL, *SCORER_OPTIONS, BEAM, replace(UPDATE, needs=BY_FEATURES), EPOCHS),
        *built_in_groups(__file__, needs=BY_FEATURES),
    ),
    is_iterative=True,
    uses_heads=True,
    atoms=[ATOMS, tagging.ATOMS],
    atoms_need=BY_FEATURES,
)
