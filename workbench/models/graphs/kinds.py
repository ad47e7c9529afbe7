"""The kind of a graph parser, given its decoder. This is read to parse any variant."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.dependencies.kinds import Maker, dependency_kind
from workbench.models.graphs.atoms import ARC_ATOMS, GROUPS, LABEL_ATOMS
from workbench.models.interface import Kind, Model
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings

if TYPE_CHECKING:
    from workbench.models.graphs.biaffine import BiaffineParser
    from workbench.models.graphs.model import Decoder, GraphParser


class _WithDecoder(NamedTuple):
    parser: "type[GraphParser | BiaffineParser]"
    decoder: "Decoder"

    def train(self, settings: Settings, data: TrainingData, context: Context) -> Model:
        return self.parser.train(settings, data, context, self.decoder)

    def load(self, settings: Settings, archive: Archive) -> Model:
        return self.parser.load(settings, archive, self.decoder)


def graph_kind(name: str, description: str, imported_decoder: Callable[[], "Decoder"]) -> Kind:
    def maker(with_network: bool) -> Maker:
        if with_network:
            from workbench.models.graphs.biaffine import BiaffineParser

            return _WithDecoder(BiaffineParser, imported_decoder())
        from workbench.models.graphs.model import GraphParser

        return _WithDecoder(GraphParser, imported_decoder())

    return dependency_kind(name, description, maker, GROUPS, [ARC_ATOMS, LABEL_ATOMS])
