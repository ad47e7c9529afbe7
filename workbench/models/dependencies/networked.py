"""What the dependency parsers with a network do alike. They predict both tags jointly."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Self, TypeVar, cast

import torch
from torch import Tensor, nn

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.context import Context
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.recipes import FOR_DEPENDENCIES
from workbench.models.batching import Results
from workbench.models.dependencies.relations import Arcs, Relations, share_right
from workbench.models.dependencies.tags import TagColumns, coarse_tag
from workbench.models.interface import Prediction, Search
from workbench.models.networked import Examples, NetworkModel, TreeNetwork
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import DependencyTree
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_EPOCHS = 12


class Inventory(NamedTuple):
    """What the training trees have."""

    relations: Relations
    columns: TagColumns
    coarse_tags: list[str]

    @classmethod
    def of(cls, trees: Sequence[DependencyTree]) -> "Inventory":
        coarse_tags = {coarse_tag(token) for tree in trees for token in tree.tokens}
        return cls(Relations.of(trees), TagColumns.of(trees), sorted(coarse_tags))

    def save(self, archive: Archive) -> None:
        self.relations.save(archive)
        self.columns.save(archive)
        archive.values["coarse_tags"] = self.coarse_tags

    @classmethod
    def load(cls, archive: Archive) -> "Inventory":
        coarse_tags = strings(archive.values["coarse_tags"])
        require(coarse_tags and all(coarse_tags), "no tags")
        return cls(Relations.load(archive), TagColumns.load(archive), coarse_tags)


def word_vectors(encoded: Encoded) -> Tensor:
    """[words, size] of all the sentences in turn."""
    device = encoded.words.device
    positions = torch.arange(encoded.words.shape[1], device=device)
    lengths = torch.tensor(encoded.lengths, device=device)[:, None]
    return encoded.words[(positions > 0) & (positions <= lengths)]


class ArcNetwork(TreeNetwork):
    """The encoder predicts the fine tags, and this the coarse ones."""

    def __init__(self, encoder: Encoder, inventory: Inventory) -> None:
        super().__init__(encoder)
        self.inventory = inventory
        self._numbers = {tag: number for number, tag in enumerate(inventory.coarse_tags)}
        self.coarse_tagger = nn.Linear(encoder.output_size, len(inventory.coarse_tags))

    def arc_loss(self, encoded: Encoded, gold: Sequence[Arcs]) -> Tensor:
        raise NotImplementedError

    def arcs(self, encoded: Encoded) -> list[Arcs]:
        raise NotImplementedError

    def loss(self, encoded: Encoded, trees: Sequence[Tree]) -> Tensor:
        gold = cast(Sequence[DependencyTree], trees)
        scores = self.coarse_tagger(word_vectors(encoded)).float()
        numbers = [self._numbers[coarse_tag(token)] for tree in gold for token in tree.tokens]
        wanted = torch.tensor(numbers, device=scores.device)
        of_tags = nn.functional.cross_entropy(scores, wanted, reduction="sum")
        return of_tags + self.arc_loss(encoded, list(map(self.inventory.relations.arcs, gold)))

    def encoded(self, sentences: Sequence[Sentence]) -> Encoded:
        return self.encoder(list(map(self.inventory.columns.given_fine, sentences)))

    def tagged(self, encoded: Encoded, sentences: Sequence[Sentence]) -> list[Sentence]:
        fine = self.encoder.tagged(encoded, [Sentence(each.words) for each in sentences])
        coarse = self.coarse_tagger(encoded.words).argmax(-1).tolist()
        names = self.inventory.coarse_tags
        return [
            self.inventory.columns.completed(
                given, of_fine.tags, [names[number] for number in row[1 : 1 + len(given.words)]]
            )
            for given, of_fine, row in zip(sentences, fine, coarse, strict=True)
        ]

    def decode(self, encoded: Encoded, tagged: Sequence[Sentence], search: Search) -> Results:
        trees = map(self.inventory.relations.tree, self.arcs(encoded), tagged)
        return list(map(Prediction, trees))


Own = TypeVar("Own", bound=ArcNetwork)
OnTop = Callable[[Encoder, Inventory], Own]


class NetworkParser(NetworkModel[Own]):
    score_name = "held_out_las"
    recipe = FOR_DEPENDENCIES

    @classmethod
    def trained(
        cls,
        settings: Settings,
        trees: Sequence[DependencyTree],
        context: Context,
        on_top: OnTop[Own],
    ) -> Self:
        inventory = Inventory.of(trees)
        examples = Examples(list(trees), list(map(inventory.columns.fine, trees)))
        model = cls.untrained(settings, examples, lambda encoder: on_top(encoder, inventory))
        model.learn(settings, examples, _EPOCHS, context)
        return model

    def score_of(self, pairs: Iterable[tuple[Tree, Tree]]) -> float:
        def arcs(tree: Tree) -> list[tuple[int, str]]:
            return [(token.head, token.relation) for token in cast(DependencyTree, tree).tokens]

        return share_right((arcs(gold), arcs(parse)) for gold, parse in pairs)

    def knows_tag(self, tag: str) -> bool:
        return self.network.inventory.columns.knows(tag)

    def describe(self) -> Mapping[str, float]:
        return {"relations": len(self.network.inventory.relations), **super().describe()}

    def save(self, archive: Archive) -> None:
        self.network.inventory.save(archive)
        super().save(archive)

    @classmethod
    def opened(cls, settings: Settings, archive: Archive, on_top: OnTop[Own]) -> Self:
        inventory = Inventory.load(archive)
        return cls.restored(settings, archive, lambda encoder: on_top(encoder, inventory))
