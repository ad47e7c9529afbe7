"""A given tree's best derivation: the likeliest subsymbols for all its nodes together."""

import json
import math
from typing import NamedTuple

import numpy as np

from workbench.chart.forests.forest import padded
from workbench.chart.forests.tensors import unpack
from workbench.chart.rules import Floats
from workbench.learning.factors import Factor
from workbench.models.grammar.latent.describe import subsymbol_label
from workbench.models.grammar.latent.grammar import LatentGrammar
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.word_cache import Tags
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Tree


class _Scored(NamedTuple):
    node: Tree
    symbol: int | None  # None if the grammar lacks it
    own: Floats | None  # log P [subsymbols, left, right] of its rule or word, if the grammar has it
    best: Floats  # [subsymbols] of all that is under it
    children: list["_Scored"]

    def totals(self, subsymbols: int | slice) -> Floats:
        """[..., left, right] A word has neither child, and a unary rule only the right one."""
        left, right = [np.zeros(1), np.zeros(1), *(child.best for child in self.children)][-2:]
        own = np.zeros((len(self.best), 1, 1)) if self.own is None else self.own
        return own[subsymbols] + left[:, None] + right


class BestDerivations:
    def __init__(self, counts: Counts, grammar: LatentGrammar) -> None:
        self._grammar = grammar
        self._symbols = {symbol_text(label): number for number, label in enumerate(counts.symbols)}
        rules = map(tuple, grammar.tensors.rules.tolist())
        self._rules = dict(zip(rules, unpack(grammar.tensors), strict=True))
        self._entries = {
            (counts.words[word], tag): entry
            for entry, (word, tag, _) in enumerate(counts.entries.tolist())
        }

    def events(self, tree: Tree, word_tags: list[Tags]) -> list[Factor]:
        """The tree must be annotated and binarized. What the grammar lacks gets -inf."""
        if not tree.children:
            return []
        events = []
        pending = [(self._scored(tree, word_tags[::-1]), 0)]
        while pending:
            scored, subsymbol = pending.pop()
            totals = scored.totals(subsymbol)
            left, right = map(int, np.unravel_index(totals.argmax(), totals.shape))
            below = list(zip(scored.children[::-1], (right, left), strict=False))
            events.append(self._event(scored, subsymbol, left, right, below[::-1]))
            pending += below
        return events

    def _scored(self, node: Tree, unread: list[Tags]) -> _Scored:
        symbol = self._symbols.get(symbol_text(node.label))
        size = 1 if symbol is None else self._grammar.size.item(symbol)
        children = [self._scored(child, unread) for child in node.children]
        own = None
        if node.word:
            tags = unread.pop()
            own = None if symbol is None else self._word_scores(symbol, tags)
        else:
            rule = symbol, *padded([child.symbol for child in children])
            if rule in self._rules:
                own = np.log(np.maximum(self._rules[rule], 1e-30), dtype=float)
        scored = _Scored(node, symbol, own, np.zeros(size), children)
        return scored._replace(best=scored.totals(slice(None)).max(axis=(1, 2)))

    def _word_scores(self, symbol: int, tags: Tags) -> Floats | None:
        first, stop = self._grammar.first_subsymbol[symbol : symbol + 2]
        is_own = (first <= tags.symbols) & (tags.symbols < stop)
        scores = np.full((stop - first, 1, 1), -math.inf)
        scores[tags.symbols[is_own] - first, 0, 0] = tags.weights[is_own]
        return scores if is_own.any() else None

    def _name(self, scored: _Scored, subsymbol: int) -> str:
        path = "" if scored.symbol is None else self._grammar.paths[scored.symbol][subsymbol]
        return symbol_text(subsymbol_label(scored.node.label, path))

    def _event(
        self,
        scored: _Scored,
        subsymbol: int,
        left: int,
        right: int,
        below: list[tuple[_Scored, int]],
    ) -> Factor:
        node = scored.node
        word = json.dumps(node.word, ensure_ascii=False)
        if scored.own is None or scored.symbol is None:
            expansion = " ".join(symbol_text(child.label) for child in node.children) or word
            return Factor(f"{symbol_text(node.label)} → {expansion}", 0, -math.inf, bool(node.word))
        weight = scored.own.item(subsymbol, left, right)
        if not node.word:
            uses = math.exp(weight) * self._grammar.totals[scored.symbol, subsymbol]
        elif (entry := self._entries.get((node.word, scored.symbol))) is not None:
            uses = self._grammar.word_counts[entry, subsymbol]
        else:
            uses = 0
        expansion = " ".join(self._name(*each) for each in below) or word
        text = f"{self._name(scored, subsymbol)} → {expansion}"
        return Factor(text, round(uses), weight, bool(node.word))
