"""From a tree of either kind to the analyses of its words, and back."""

from collections.abc import Mapping

from workbench.trees.dependencies import BLANK, DependencyTree, leaf_spelling, main_tag
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree, with_morphology


def analysed_in(tree: Tree, merges: Mapping[str, str] = {}) -> Sentence:
    """A lemma is spelled as a word of a bracketed tree would be."""
    if isinstance(tree, DependencyTree):
        tags = list(map(main_tag, tree.tokens))
        lemmas = [token.lemma for token in tree.tokens]
        features = [token.features for token in tree.tokens]
    else:
        leaves = tree.leaves()
        tags = [merges.get(leaf.label.category, leaf.label.category) for leaf in leaves]
        lemmas = [leaf.lemma for leaf in leaves]
        features = [leaf.features or BLANK for leaf in leaves]
    return Sentence(tree.words(), tags, lemmas=list(map(leaf_spelling, lemmas)), features=features)


def with_analyses(tree: Tree, analysed: Sentence) -> Tree:
    pairs = list(zip(analysed.lemmas or (), analysed.features or (), strict=True))
    if not isinstance(tree, DependencyTree):
        return with_morphology(tree, ([own * (own != BLANK) for own in pair] for pair in pairs))
    tokens = [
        token._replace(lemma=lemma, features=features)
        for token, (lemma, features) in zip(tree.tokens, pairs, strict=True)
    ]
    return DependencyTree(tokens, tree.other_lines)
