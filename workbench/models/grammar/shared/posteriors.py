"""A sentence's forest with its posteriors, and the trees and confidences to be had from it."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from operator import itemgetter

import numpy as np

from workbench.chart.forests.decoding import best_edges, best_spans, tree_nodes
from workbench.chart.forests.forest import (
    END,
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    START,
    SYMBOL,
    Forest,
    padded,
)
from workbench.chart.forests.kbest import Ranked, preorder, rank_forest
from workbench.chart.rules import Floats, Ints
from workbench.models.grammar.shared.derivations import build_tree
from workbench.models.grammar.shared.lists import best_trees
from workbench.models.interface import Prediction, Search
from workbench.trees.chains import Span, tree_of
from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT, Label, Tree

# max-brackets takes a bracket that is likelier than this. F1 is greatest at about half of the F1
# that can be had, and a little higher since a PCFG is overconfident.
LEAST_CONFIDENCE = 0.47

Rescorer = Callable[[Forest], float]  # gives the log probability of a forest's trees


class Posteriors:
    def __init__(
        self,
        forest: Forest,
        of_grammars: Sequence[Floats],
        log_probability: float,
        labels: Sequence[Label | None],
        labels_repeat: bool = False,
    ) -> None:
        """`of_grammars` has each edge's posterior under one grammar, or under each of several.

        `labels_repeat` says that several symbols may have one label.
        """
        self._forest = forest
        self._of_grammars = of_grammars
        self._labels = labels
        self._labels_repeat = labels_repeat
        self.log_probability = log_probability

    def parse(self, sentence: Sentence, search: Search, rescore: Rescorer) -> Prediction | None:
        if search.decode == "max-brackets":
            return self.by_brackets(sentence, search)
        if search.kbest == 1 and not search.details:
            nodes = self._max_rule()
            if not nodes:
                return None
            derivation = nodes if search.derivations else None
            return Prediction(build_tree(nodes, self._labels, sentence), derivation=derivation)
        if search.quick_lists:
            return best_trees(self._forest, self._conditionals(), self._labels, sentence, search)
        parses = [
            Prediction(
                build_tree(self._nodes(found), self._labels, sentence),
                rescore(self._tree_forest(found)),
            )
            for found in islice(self._ranked(), search.kbest)
        ]
        return (
            self.add_details(parses[0]._replace(runners_up=parses[1:]), search) if parses else None
        )

    def by_brackets(self, sentence: Sentence, search: Search) -> Prediction:
        return self.add_details(Prediction(self._max_brackets(sentence)), search)

    def pruned(self, least: float) -> tuple[Forest, Floats]:
        """The forest without its less likely edges, and each item's posterior as a phrase."""
        return self._forest.keeping(self._mean > least), self._as_phrase

    def add_details(self, parse: Prediction, search: Search) -> Prediction:
        if not search.details:
            return parse
        items = self._forest.items.tolist()
        as_phrase = self._as_phrase.tolist()
        confidences = {
            (label.category, start, end): min(posterior, 1.0)
            for (symbol, start, end), posterior in zip(items, as_phrase, strict=True)
            if posterior > 0 and (label := self._labels[symbol])
        }
        return parse._replace(
            sentence_log_probability=self.log_probability, confidences=confidences
        )

    @cached_property
    def _mean(self) -> Floats:
        return (
            self._of_grammars[0] if len(self._of_grammars) == 1 else np.mean(self._of_grammars, 0)
        )

    def _by_item(self, column: int, chosen: np.ndarray) -> Floats:
        items = self._forest.edges[:, column]
        bins = self._first_alike[items] if self._labels_repeat else np.maximum(items, 0)
        return np.asarray(np.bincount(bins, self._mean * chosen, len(self._forest.items)), float)

    @cached_property
    def _first_alike(self) -> Ints:
        """[items] items that differ only in annotations are one bracket, counted at the first."""
        symbol, start, end = self._forest.items.T.astype(np.int64)
        number = {label: index for index, label in enumerate(self._labels)}
        label = np.array([number[label] for label in self._labels])[symbol]
        _, first, inverse = np.unique((label << 20) + (start << 10) + end, True, True)
        return first[inverse]

    @cached_property
    def _as_phrase(self) -> Floats:
        """[items] the expected count as a phrase, apart from the root of the tree."""
        counts = self._by_item(PARENT, self._forest.edges[:, RIGHT] != NONE)
        counts[self._forest.root] = max(counts[self._forest.root] - 1, 0)
        return counts

    @cached_property
    def _weights(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.minimum(self._of_grammars, 1)).sum(axis=0))

    def _conditionals(self) -> Floats:
        """Log P(edge | its parent), which gives far better runners-up than max-rule's weights."""
        parent = self._forest.edges[:, PARENT]
        of_parents = np.bincount(parent, self._mean)[parent]
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(self._mean / np.maximum(of_parents, 1e-300)))

    def _max_rule(self) -> list[tuple[int, int]]:
        forest = self._forest
        scores, best = best_edges(forest, self._weights)
        return tree_nodes(forest, best).tolist() if scores[forest.root] > -math.inf else []

    def _ranked(self) -> Iterator[Ranked]:
        """Derivations in max-rule order. A vertex is an item."""
        forest = self._forest
        weights = self._weights
        scores = best_edges(forest, weights)[0]
        return rank_forest(
            forest.edges,
            weights,
            scores,
            lambda item: self._labels[forest.items[item, SYMBOL]],
            forest.root,
        )

    def _nodes(self, derivation: Ranked) -> list[tuple[int, int]]:
        items = self._forest.items
        return [
            (items.item(node.vertex, SYMBOL), len(node.children)) for node in preorder(derivation)
        ]

    def _tree_forest(self, derivation: Ranked) -> Forest:
        """A forest of this one tree, in which an item that it uses twice is two items."""
        items = self._forest.items
        nodes = list(preorder(derivation))[::-1]  # children first, in a unary chain too
        nodes.sort(key=lambda node: (items[node.vertex, END], -items[node.vertex, START]))
        number = {id(node): index for index, node in enumerate(nodes)}
        edges = [
            (index, *padded([number[id(child)] for child in node.children]), node.rule)
            for index, node in enumerate(nodes)
        ]
        return Forest(
            items[[node.vertex for node in nodes]], np.array(edges, np.int32), len(nodes) - 1
        )

    def _max_brackets(self, sentence: Sentence) -> Tree:
        items = self._forest.items
        edges = self._forest.edges
        gains: dict[Span, float] = defaultdict(float)
        phrases = defaultdict(list)
        is_unary = (edges[:, LEFT] == NONE) & (edges[:, RIGHT] != NONE)
        depth = self._by_item(RIGHT, is_unary) - self._by_item(PARENT, is_unary)
        (likely,) = (self._as_phrase > LEAST_CONFIDENCE).nonzero()
        columns = items[likely].tolist(), self._as_phrase[likely].tolist(), depth[likely].tolist()
        for (symbol, start, end), posterior, below in zip(*columns, strict=True):
            if label := self._labels[symbol]:
                gains[start, end] += posterior - LEAST_CONFIDENCE
                phrases[start, end].append((-below / posterior, label.category))
        chains = {}
        for span in best_spans(gains, len(sentence.words)):
            upward = sorted(phrases[span], key=itemgetter(0))
            chains[span] = [category for _, category in reversed(upward)]
        for _, start, end in sentence.brackets:
            if (start, end) not in chains:  # any label will do, and no one is likely enough
                chains[start, end] = [self._likeliest_category((start, end))]
        if not sentence.has_all_tags:
            sentence = sentence.with_open_tags(self._likeliest_tags())
        return tree_of(chains, sentence)

    def _likeliest_category(self, span: Span) -> str:
        items = self._forest.items
        here = np.flatnonzero((items[:, START:] == span).all(axis=1))
        ranked = items[here[np.argsort(-self._as_phrase[here], kind="stable")], SYMBOL]
        labels = (self._labels[symbol] for symbol in ranked)
        return next((label for label in labels if label and label != ROOT), ROOT).category

    def _likeliest_tags(self) -> list[str]:
        of_words = np.flatnonzero(self._forest.edges[:, RIGHT] == NONE)
        tagged = self._forest.items[
            self._forest.edges[of_words[np.argsort(self._mean[of_words])], PARENT]
        ]
        likeliest = {start: self._labels[symbol] or ROOT for symbol, start, _ in tagged.tolist()}
        return [likeliest[start].category for start in range(len(likeliest))]
