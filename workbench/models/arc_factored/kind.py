"""The two arc-factored parsers, which differ only in their decoders."""

from dataclasses import replace

from workbench.models.arc_factored.atoms import ARC_ATOMS, GROUPS, LABEL_ATOMS
from workbench.models.dependencies.kind import DEPENDENCY_PARSER
from workbench.models.tagging import atoms as tagging

_SCORES_ARCS = "A dependency parser that scores every arc, and finds"

EISNER = replace(
    DEPENDENCY_PARSER,
    name="eisner",
    description=f"{_SCORES_ARCS} the best tree without crossing ones.",
    model="arc_factored.model:ArcFactoredParser",
    network_model="arc_factored.biaffine:BiaffineParser",
    algorithm="arc_factored.eisner:best_heads",
    options=(*DEPENDENCY_PARSER.options, *GROUPS),
    atoms=[ARC_ATOMS, LABEL_ATOMS, tagging.ATOMS],
)
MST = replace(
    EISNER,
    name="mst",
    description=f"{_SCORES_ARCS} the maximum spanning tree.",
    algorithm="arc_factored.mst:best_heads",
)
