"""Restoring empty elements in two steps: filling the gaps, and then finding antecedents."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.interface import Model, TrainBase
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.empty.antecedents import Linker
from workbench.models.wrappers.empty.gaps import GapFiller
from workbench.models.wrappers.restoring.model import BASE_SHARE, Restoring
from workbench.models.wrappers.restoring.outline import Conventions
from workbench.problems import notice
from workbench.transforms.settings import Settings
from workbench.trees.traces import empty_elements, is_empty_element, kind_of
from workbench.trees.tree import Label, Tree, plain_label, with_functions

_GAPS_SHARE = 0.8  # of the training time


@lru_cache(maxsize=1 << 12)
def _without_index(label: Label) -> Label:
    return Label(label.category, with_functions("", label.functions))


def _unindexed(node: Tree, keeps_functions: bool) -> Tree:
    """A treebank's tree as the first step should leave it."""
    if is_empty_element(node):
        return Tree(node.label, (), kind_of(node.word))
    if node.word:
        return Tree(plain_label(node.label.category), (), node.word) if node.label.suffix else node
    label = _without_index(node.label) if keeps_functions else plain_label(node.label.category)
    return Tree(label, [_unindexed(child, keeps_functions) for child in node.children])


def _flattened(node: Tree) -> Tree:
    """The inner phrase of (NP (NP it) (S *EXP*)) is removed, since few parsers would find it."""
    children = [child if child.word else _flattened(child) for child in node.children]
    inner = plain_label(node.label.category)
    if any(child.children and child.label == inner for child in children) and len(children) > 1:
        with_words = [index for index, child in enumerate(children) if child.has_words()]
        if len(with_words) == 1 and (only := children[with_words[0]]).label == inner:
            children[with_words[0] : with_words[0] + 1] = only.children or [only]
    return node if children == list(node.children) else Tree(node.label, children)


class EmptyRestorer(Restoring):
    restores = "empty"

    def __init__(
        self, base: Model, conventions: Conventions, filler: GapFiller, linker: Linker
    ) -> None:
        self.base = base
        self._conventions = conventions
        self._filler = filler
        self._linker = linker

    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context, train_base: TrainBase
    ) -> "EmptyRestorer":
        base = train_base(data, context.stage("", 0, BASE_SHARE))
        has_functions = isinstance(base, Restoring) and base.restores == "functions"
        context = context.stage("empty elements", BASE_SHARE, 1)
        conventions = Conventions.for_parses(data.heads, settings.merges)
        flattened = [flat for tree in data.trees if (flat := _flattened(tree)) is not tree]
        examples = [*data.trees, *flattened]
        trees = [_unindexed(tree, has_functions) for tree in examples]
        elements = list(map(empty_elements, examples))
        if not any(elements):
            notice("add-empty: the training trees have no empty elements to learn from")
        stage = context.stage("", 0, _GAPS_SHARE)
        filler = GapFiller.train(trees, elements, conventions, settings, stage)
        stage = context.stage("antecedents", _GAPS_SHARE, 1)
        linker = Linker.train(trees, elements, conventions, settings, stage)
        return cls(base, conventions, filler, linker)

    def restored(self, trees: Sequence[Tree]) -> list[Tree]:
        filled = self._filler.filled(trees, self._conventions)
        changed = [index for index, tree in enumerate(filled) if tree is not trees[index]]
        linked = self._linker.linked([filled[index] for index in changed], self._conventions)
        for index, tree in zip(changed, linked, strict=True):
            filled[index] = tree
        return filled

    def describe(self) -> Mapping[str, float]:
        return {**self.base.describe(), "empty_insertions": len(self._filler.insertions) - 1}

    def save(self, archive: Archive) -> None:
        self._conventions.save(archive)
        self._filler.save(archive.member("gaps"))
        self._linker.save(archive.member("antecedents"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive, base: Model) -> "EmptyRestorer":
        return cls(
            base,
            Conventions.load(archive, settings.merges),
            GapFiller.load(archive.member("gaps")),
            Linker.load(archive.member("antecedents")),
        )
