"""The parser's options."""

from dataclasses import replace

from workbench.learning.atoms import built_in_groups
from workbench.learning.networks.options import BY_FEATURES
from workbench.learning.options import BEAM, FEATURE_DROPOUT, UPDATE
from workbench.models.dependencies.kind import DEPENDENCY_PARSER
from workbench.models.tagging import atoms as tagging
from workbench.models.transition.arc_standard.atoms import ATOMS

KIND = replace(
    DEPENDENCY_PARSER,
    name="arc-standard",
    description="A dependency parser that makes its arcs by actions on a stack, with a beam.",
    model="transition.parser:TransitionParser",
    network_model="transition.network:NetworkTransitionParser",
    algorithm="transition.arc_standard.system:ArcStandard",
    options=(
        *DEPENDENCY_PARSER.options,
        replace(BEAM, default=8),
        replace(UPDATE, needs=BY_FEATURES),
        replace(FEATURE_DROPOUT, needs=BY_FEATURES),
        *built_in_groups(__file__, needs=BY_FEATURES),
    ),
    atoms=[ATOMS, tagging.ATOMS],
)
