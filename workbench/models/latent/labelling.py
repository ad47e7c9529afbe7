"""Labelling treebank trees with their likeliest subsymbols."""

from collections.abc import Sequence

import numpy as np

from workbench.learning.vocabulary import Vocabulary
from workbench.models.grammars.counts import Counts
from workbench.models.latent import em
from workbench.models.latent.describe import subsymbol_label
from workbench.models.latent.grammar import LatentGrammar, pack, unpack
from workbench.models.latent.nodes import flatten, vectors_for
from workbench.models.latent.words import Spellings, SubsymbolLexicon
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Tree


def with_subsymbols(
    trees: Sequence[Tree], counts: Counts, grammar: LatentGrammar, smoothing: float
) -> list[Tree]:
    """`trees` are annotated and binarized. What the grammar lacks gives no evidence either way."""
    symbols = Vocabulary(map(symbol_text, counts.symbols))
    rules = Vocabulary(map(tuple, grammar.tensors.rules.tolist()))
    entries = Vocabulary[tuple[str, int]]([])
    usable = [tree for tree in trees if tree.children]
    if not usable:
        return list(trees)
    nodes, _, position = flatten(
        usable, lambda label: symbols[symbol_text(label)], rules.__getitem__, entries.__getitem__
    )

    known = len(counts.symbols)
    size = np.append(grammar.size, np.ones(len(symbols) - known, np.int64))
    priors = [
        grammar.totals[symbol, :subsymbols] / counts.totals[symbol]
        for symbol, subsymbols in enumerate(grammar.size)
    ]
    priors += [np.ones(1)] * (len(symbols) - known + 1)
    learned = unpack(grammar.tensors)
    arrays = [
        (learned[number] if number < len(learned) else 0)
        + 1e-9 * np.outer(priors[left], priors[right])
        for (_, left, right), number in rules.items()
    ]
    tensors = pack(np.array(list(rules)), size, arrays)

    lexicon = SubsymbolLexicon(Spellings(counts), grammar, smoothing)
    scores = np.ones((len(entries), size.max()), np.float32)
    for (word, tag), entry in entries.items():
        if tag < known:
            scores[entry] = lexicon.ratios(word, [tag])[0] + 1e-9
    vectors = vectors_for(nodes, size)
    em.expect(tensors, scores, nodes, vectors, 0, len(nodes.symbol))
    subsymbols = em.likeliest_subsymbols(tensors.size, nodes, vectors)[position].tolist()
    paths = [*grammar.paths, *[[""]] * (len(symbols) - known)]
    found = (
        paths[symbol][subsymbol]
        for symbol, subsymbol in zip(nodes.symbol[position].tolist(), subsymbols, strict=True)
    )

    def relabelled(tree: Tree) -> Tree:
        built: list[Tree] = []
        for node in reversed(list(tree.nodes())):
            built.append(
                Tree(
                    subsymbol_label(node.label, next(found)),
                    [built.pop() for _ in node.children],
                    node.word,
                )
            )
        return built[0]

    return [relabelled(tree) if tree.children else tree for tree in trees]
