"""The rules and tagged words of a tree, with their counts and probabilities in a PCFG."""

import json
import math
from collections.abc import Sequence

from workbench.chart.rules import NO_CHILD
from workbench.learning.factors import Factor
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.word_cache import Tags
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Tree


class TreeFactors:
    def __init__(self, counts: Counts) -> None:
        self._number = {symbol_text(label): number for number, label in enumerate(counts.symbols)}
        self._totals = counts.totals.tolist()
        self._rules = {tuple(rule): count for *rule, count in counts.rules.tolist()}
        self._entries = {
            (counts.words[word], tag): count for word, tag, count in counts.entries.tolist()
        }

    def of(self, tree: Tree, word_tags: Sequence[Tags]) -> list[Factor]:
        """The factors of an annotated, binarized tree. What the grammar lacks has -inf."""
        tags = iter(word_tags)
        return [
            self._word(node, next(tags)) if node.word else self._rule(node)
            for node in tree.nodes()
            if node.word or node.children
        ]

    def _word(self, leaf: Tree, tags: Tags) -> Factor:
        symbol = self._number.get(symbol_text(leaf.label))
        weights = dict(zip(tags.symbols.tolist(), tags.weights.tolist(), strict=True))
        text = f"{symbol_text(leaf.label)} → {json.dumps(leaf.word, ensure_ascii=False)}"
        seen = self._entries.get((leaf.word, symbol), 0)
        return Factor(text, seen, weights.get(symbol, -math.inf), lexical=True)

    def _rule(self, node: Tree) -> Factor:
        labels = [node.label, *(child.label for child in node.children)]
        numbers = [self._number.get(symbol_text(label)) for label in labels]
        seen = self._rules.get((*numbers, NO_CHILD)[:3], 0)
        weight = math.log(seen / self._totals[numbers[0]]) if seen else -math.inf
        parent, *children = map(symbol_text, labels)
        return Factor(f"{parent} → {' '.join(children)}", seen, weight)
