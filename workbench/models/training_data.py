"""The trees that models are trained on."""

from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.formats.writing import Fingerprint
from workbench.problems import WorkbenchError, counted, notice
from workbench.transforms.nodes import Nodes
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree, is_failed_parse


class Provenance(NamedTuple):
    """What a model was trained on."""

    fingerprint: str
    trees: int
    tokens: int


class TrainingData:
    """The usable trees of a corpus, prepared once for any number of variants."""

    def __init__(self, corpus: Corpus, heads: HeadRules) -> None:
        self.heads = heads
        self.dialect = corpus.given_dialect.text if corpus.given_dialect else ""
        self.trees: list[Tree] = []
        unusable = []
        for tree, place in zip(corpus.trees, corpus.places, strict=True):
            if tree.has_words() and not is_failed_parse(tree):
                self.trees.append(tree)
            else:
                unusable.append(place)
        if not self.trees:
            raise WorkbenchError(f"{corpus.name}: no tree has any words to train on")
        if unusable:
            notice(
                f"left {counted(len(unusable), 'tree')} out of training, as failed parses or "
                f"without words; the first is at {unusable[0]}"
            )
        self.nodes = Nodes(self.trees, heads)
        tokens = int(self.nodes.is_tag.sum())
        self.provenance = Provenance(str(Fingerprint(self.trees)), len(self.trees), tokens)
