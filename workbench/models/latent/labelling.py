"""Labelling treebank trees with their likeliest subsymbols."""

from collections.abc import Sequence

import numpy as np

from workbench.chart import fixed_trees
from workbench.models.counts import Counts
from workbench.models.latent.describe import subsymbol
from workbench.models.latent.grammar import LatentGrammar, pack, unpack
from workbench.models.latent.nodes import flatten, room_for
from workbench.models.latent.words import PartLexicon, Spellings
from workbench.models.numbering import Numbering
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Tree


def with_subsymbols(
    trees: Sequence[Tree], counts: Counts, grammar: LatentGrammar, smoothing: float
) -> list[Tree]:
    """`trees` are annotated and binarized. What the grammar lacks gives no evidence either way."""
    symbols = Numbering(map(symbol_text, counts.symbols))
    rules, entries = (
        Numbering(map(tuple, grammar.tensors.rules.tolist())),
        Numbering[tuple[str, int]]([]),
    )
    usable = [tree for tree in trees if tree.children]
    if not usable:
        return list(trees)
    nodes, _, position = flatten(
        usable, lambda label: symbols[symbol_text(label)], rules.__getitem__, entries.__getitem__
    )

    known = len(counts.symbols)
    size = np.append(grammar.size, np.ones(len(symbols) - known, np.int64))
    priors = [
        grammar.totals[symbol, :parts] / counts.totals[symbol]
        for symbol, parts in enumerate(grammar.size)
    ]
    priors += [np.ones(1)] * (len(symbols) - known + 1)
    learned = unpack(grammar.tensors)
    arrays = [
        (learned[number] if number < len(learned) else 0)
        + 1e-9 * np.outer(priors[left], priors[right])
        for (_, left, right), number in rules.items()
    ]
    tensors = pack(np.array(list(rules)), size, arrays)

    lexicon, scores = (
        PartLexicon(Spellings(counts), grammar, smoothing),
        np.ones((len(entries), size.max()), np.float32),
    )
    for (word, tag), entry in entries.items():
        if tag < known:
            scores[entry] = lexicon.ratios(word, [tag])[0] + 1e-9
    vectors = room_for(nodes, size)
    fixed_trees.expect(tensors, scores, nodes, vectors, 0, len(nodes.symbol))
    parts = fixed_trees.likeliest_parts(tensors.size, nodes, vectors)[position].tolist()
    paths = [*grammar.paths, *[[""]] * (len(symbols) - known)]
    found = (
        paths[symbol][part]
        for symbol, part in zip(nodes.symbol[position].tolist(), parts, strict=True)
    )

    def relabelled(tree: Tree) -> Tree:
        built: list[Tree] = []
        for node in reversed(list(tree.nodes())):
            built.append(
                Tree(
                    subsymbol(node.label, next(found)),
                    [built.pop() for _ in node.children],
                    node.word,
                )
            )
        return built[0]

    return [relabelled(tree) if tree.children else tree for tree in trees]
