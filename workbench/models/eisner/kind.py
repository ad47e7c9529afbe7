from typing import TYPE_CHECKING

from workbench.models.graphs.kinds import graph_kind

if TYPE_CHECKING:
    from workbench.models.graphs.model import Decoder


def _decoder() -> "Decoder":
    from workbench.models.eisner.search import best_heads

    return best_heads


KIND = graph_kind(
    "eisner",
    "A dependency parser that scores every arc, and finds the best tree without crossing ones.",
    _decoder,
)
