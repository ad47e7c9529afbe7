"""The trees that models are trained on."""

import hashlib
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from workbench.clock import Shared, shared_property
from workbench.corpora.corpus import Corpus
from workbench.formats.conll import conll_text
from workbench.formats.text import Place
from workbench.formats.tokens.conventions import TokenConventions
from workbench.formats.tokens.learning import learn_conventions
from workbench.formats.writing import Fingerprint, with_visible_cut
from workbench.problems import WorkbenchError, counted, notice
from workbench.transforms.nodes import Nodes
from workbench.transforms.transform import report_uncovered_nodes
from workbench.trees.dependencies import BLANK
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

Item = TypeVar("Item")
Result = TypeVar("Result")


class Provenance(NamedTuple):
    """What a model was trained on."""

    fingerprint: str
    trees: int
    tokens: int


class TrainingData:
    """The usable trees of a corpus, prepared once for any number of variants."""

    def __init__(self, corpus: Corpus, heads: HeadRules) -> None:
        self.heads = heads
        self.structure = corpus.structure
        self.dialect = corpus.given_dialect.text if corpus.given_dialect else ""
        self.leaf_form = corpus.dialect.leaf if corpus.dialect else "word"
        self.house_style = corpus.subset(range(min(len(corpus), 1))).house_style
        self.trees: list[Tree] = []
        unusable = []
        for tree, place in zip(corpus.trees, corpus.places, strict=True):
            if tree.has_words() and not tree.is_fallback:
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
        self.dependency_trees = corpus.dependency_trees
        self.nodes = Nodes(self.trees, heads)
        self._remembered: dict[str, tuple[Hashable, Shared[Any]]] = {}
        tokens = int(self.nodes.is_tag.sum())
        fingerprint = Fingerprint(self.trees, with_visible_cut)
        self.provenance = Provenance(str(fingerprint), len(self.trees), tokens)

    @shared_property
    def sentences(self) -> list[Sentence]:
        """The sentences have their gold tags."""
        return [Sentence.of_tree(tree, with_tags=True) for tree in self.trees]

    @cached_property
    def token_conventions(self) -> TokenConventions:
        return learn_conventions([tree.words() for tree in self.trees])

    @cached_property
    def word_sequences(self) -> set[tuple[str, ...]]:
        """Sentences whose text is missing are left out."""
        sequences = {tuple(tree.words()) for tree in self.trees}
        return {words for words in sequences if set(words) != {BLANK}}

    @cached_property
    def morphology_digest(self) -> str:
        """The fingerprint of bracketed trees leaves out their lemmas and features."""
        digest = hashlib.sha256(self.leaf_form.encode())
        for tree in self.trees:
            fields = [f"{node.lemma}\t{node.features}\n" for node in tree.nodes() if node.word]
            digest.update("".join(fields).encode())
        return digest.hexdigest()

    @cached_property
    def text_digest(self) -> str:
        """That of dependency trees leaves out their spacing, multiword tokens and comments."""
        digest = hashlib.sha256()
        for tree in self.dependency_trees:
            digest.update(conll_text(tree).encode())
        return digest.hexdigest()

    def report_uncovered_nodes(self) -> None:
        if self.structure.uses_head_rules:
            report_uncovered_nodes(self.nodes)

    def remembered(self, purpose: str, key: Hashable, compute: Callable[[], Result]) -> Result:
        """The last result for each purpose is kept, for the next variant with this key."""
        known = self._remembered.pop(purpose, None)
        if known is None or known[0] != key:
            known = None  # its memory is needed
            known = key, Shared(compute)
        self._remembered[purpose] = known
        return cast(Result, known[1].use())

    def without(self, held_out: range) -> "TrainingData":
        trees = outside(held_out, self.trees)
        return TrainingData(
            Corpus("training trees", trees, [Place("", 0)] * len(trees)), self.heads
        )


def jackknife(count: int, folds: int) -> list[range]:
    """Runs of neighbouring trees, so that a document's rare words are new to the other folds."""
    folds = min(folds, count)
    return [range(count * fold // folds, count * (fold + 1) // folds) for fold in range(folds)]


def outside(fold: range, items: Sequence[Item]) -> list[Item]:
    """The other folds' items. A treebank of one tree has no other fold, and gets its own."""
    return [*items[: fold.start], *items[fold.stop :]] or list(items)
