"""The parser's options."""

from dataclasses import replace

from workbench.learning.atoms import built_in_groups
from workbench.learning.networks.options import BY_FEATURES, SCORER_OPTIONS
from workbench.learning.options import BEAM, EPOCHS, FEATURE_DROPOUT, UPDATE
from workbench.models.transition.amr.atoms import ATOMS
from workbench.trees.structures import GRAPHS
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

KIND = Kind(
    "amr",
    "A parser that builds a sentence's meaning graph by actions on a stack, with a beam.",
    "transition.parser:TransitionParser",
    network_model="transition.network:NetworkTransitionParser",
    algorithm="transition.amr.system:Amr",
    options=(
        MODEL,
        *SCORER_OPTIONS,
        EPOCHS,
        replace(BEAM, default=8),
        replace(UPDATE, needs=BY_FEATURES),
        replace(FEATURE_DROPOUT, default=0.5, needs=BY_FEATURES),
        *built_in_groups(__file__, needs=BY_FEATURES),
    ),
    structure=GRAPHS,
    is_iterative=True,
    atoms=[ATOMS],
    atoms_need=BY_FEATURES,
)
