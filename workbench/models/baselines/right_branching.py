"""The trivial baseline: every word starts a phrase that runs to the end of the sentence."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.learning.context import Context
from workbench.models.interface import Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT, Tree, plain_label
from workbench.variants.kinds import Kind


@dataclass(frozen=True)
class RightBranching:
    top: str  # the commonest label of a whole sentence
    phrase: str  # and of any other phrase
    tag: str

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "RightBranching":
        trees = [clean(tree) for tree in data.trees]
        tops = [child for tree in trees for child in tree.children if child.children]
        phrases = (
            node for top in tops for node in top.nodes() if node.children and node is not top
        )
        leaves = (leaf for tree in trees for leaf in tree.leaves())
        return cls(_commonest(tops), _commonest(phrases), _commonest(leaves))

    def predict(self, sentences: Sequence[Sentence], search: Search) -> list[Prediction]:
        return [Prediction(self._tree(sentence)) for sentence in sentences]

    def _tree(self, sentence: Sentence) -> Tree:
        tags = sentence.with_open_tags([self.tag] * len(sentence.words)).tags or ()
        pairs = zip(tags, sentence.words, strict=True)
        leaves = [Tree(plain_label(tag), (), word) for tag, word in pairs]
        children = leaves[-2:]
        for leaf in reversed(leaves[:-2]):
            children = [leaf, Tree(plain_label(self.phrase), children)]
        return Tree(ROOT, [Tree(plain_label(self.top), children)])

    def save(self, archive: Archive) -> None:
        archive.values.update(asdict(self))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "RightBranching":
        return cls(*strings([archive.values[name] for name in ("top", "phrase", "tag")]))

    def describe(self) -> dict[str, int]:
        return {"symbols": len({self.top, self.phrase, self.tag})}


def _commonest(nodes: Iterable[Tree]) -> str:
    counts = Counter(node.label.category for node in nodes)
    return min(counts, key=lambda label: (-counts[label], label), default="X")


KIND = Kind(
    "right-branching",
    "The trivial baseline: every phrase branches right.",
    "baselines.right_branching:RightBranching",
)
