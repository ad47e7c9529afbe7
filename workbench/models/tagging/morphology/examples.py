"""From a tree of either kind to the analyses of its words, and back."""

from collections.abc import Mapping

from workbench.trees.dependencies import BLANK, leaf_spelling
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree


def analysed_in(tree: Tree, merges: Mapping[str, str] = {}) -> Sentence:
    analyses = tree.analyses()
    return Sentence(
        tree.words(),
        [merges.get(tag, tag) for tag, _, _ in analyses],
        lemmas=[leaf_spelling(lemma) for _, lemma, _ in analyses],
        features=[features or BLANK for _, _, features in analyses],
    )


def with_analyses(tree: Tree, analysed: Sentence) -> Tree:
    pairs = zip(analysed.lemmas or (), analysed.features or (), strict=True)
    return tree.with_morphology(["" if own == BLANK else own for own in pair] for pair in pairs)
