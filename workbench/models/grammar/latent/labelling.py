"""Labelling treebank trees with their likeliest subsymbols."""

from itertools import chain, repeat
from typing import Any

import numpy as np

from workbench.chart.forests.tensors import pack, unpack
from workbench.learning.vocabulary import Vocabulary
from workbench.models.grammar.latent import em
from workbench.models.grammar.latent.describe import subsymbol_label
from workbench.models.grammar.latent.em import expect
from workbench.models.grammar.latent.grammar import LatentGrammar
from workbench.models.grammar.latent.nodes import (
    Vocabularies,
    counts_for,
    flatten,
    vectors_for,
)
from workbench.models.grammar.latent.words import Spellings, SubsymbolLexicon
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.lexicon import KnownWords
from workbench.transforms.columns import Column, zipped
from workbench.transforms.notation import symbol_text
from workbench.transforms.transform import GrammarTrees
from workbench.trees.tree import Label


def with_subsymbols(
    trees: GrammarTrees, counts: Counts, grammar: LatentGrammar, smoothing: float
) -> GrammarTrees:
    """What the grammar lacks gives no evidence either way."""
    symbols = Vocabulary(map(symbol_text, counts.symbols))
    rules = Vocabulary(map(tuple, grammar.tensors.rules.tolist()))
    entries = Vocabulary[tuple[str, int]]([])
    vocabularies = Vocabularies(
        lambda label: symbols[symbol_text(label)], rules.__getitem__, entries.__getitem__
    )
    nodes, shards, position = flatten(trees, vocabularies, shares_subtrees=False)

    known = len(counts.symbols)
    size = np.append(grammar.size, np.ones(len(symbols) - known, np.int64))
    priors = [
        grammar.totals[symbol, :subsymbols] / counts.totals[symbol]
        for symbol, subsymbols in enumerate(grammar.size)
    ]
    priors += [np.ones(1)] * (len(symbols) - known + 1)
    learned = chain(unpack(grammar.tensors), repeat(0))
    arrays = (
        next(learned) + 1e-9 * np.outer(priors[left], priors[right]) * np.ones((size[parent], 1, 1))
        for parent, left, right in rules
    )
    tensors = pack(np.array(list(rules)), size, arrays)

    spellings = Spellings(counts, KnownWords(counts.words))
    tags = np.array([tag for _, tag in entries])
    has_tag = np.flatnonzero(tags < known)
    tagged = spellings.tagged([word for word, _ in entries], has_tag, tags[has_tag])
    scores = np.ones((len(entries), size.max()), np.float32)
    scores[has_tag] = SubsymbolLexicon(spellings, grammar, smoothing).ratios(tagged) + 1e-9
    vectors = vectors_for(nodes, size)
    (rule_counts,) = counts_for(tensors, 1)
    for shard in shards:
        expect(tensors, scores, nodes, vectors, shard, rule_counts)
    subsymbols = em.likeliest_subsymbols(tensors.size, nodes, vectors)[position]
    subsymbol = Column(np.append(subsymbols, 0), range(size.max()))

    def labelled(choice: tuple[Any, ...]) -> Label:
        label, subsymbol = choice
        symbol = symbols[symbol_text(label)]
        return subsymbol_label(label, grammar.paths[symbol][subsymbol]) if symbol < known else label

    return trees._replace(label=zipped(trees.label, subsymbol).map(labelled))
