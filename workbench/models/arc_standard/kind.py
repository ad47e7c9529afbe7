"""The parser's options."""

from dataclasses import replace

from workbench.learning.atoms import built_in_groups
from workbench.learning.networks.options import BY_FEATURES
from workbench.models.arc_standard.atoms import ATOMS
from workbench.models.dependencies.kinds import Maker, dependency_kind
from workbench.models.featured.options import BEAM, UPDATE


def _maker(with_network: bool) -> Maker:
    if with_network:
        from workbench.models.arc_standard.network import NetworkArcStandard

        return NetworkArcStandard
    from workbench.models.arc_standard.model import ArcStandard

    return ArcStandard


KIND = dependency_kind(
    "arc-standard",
    "A dependency parser that makes its arcs by actions on a stack, with a beam.",
    _maker,
    options=(
        replace(BEAM, default=8),
        replace(UPDATE, needs=BY_FEATURES),
        *built_in_groups(__file__, needs=BY_FEATURES),
    ),
    atoms=[ATOMS],
)
