"""Exact search at the speed of 16-bit scores, of which a vector holds twice as many.

Every weight is rounded up, so no tree scores less in the rounded chart than it really does. The
trees near the top of that chart are scored again with the real weights. If the best of them really
scores more than any that was left out could, it is the best of all.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.decoding import tree_nodes
from workbench.chart.forests.forest import (
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    RULE,
    START,
    Edges,
    Forest,
    is_unary,
)
from workbench.chart.rules import Ints, Kept, Scores, Words
from workbench.chart.viterbi.best_tree import BestTree
from workbench.chart.viterbi.kernel import fill_chart
from workbench.chart.viterbi.layout import CellBeam, ChildPairs, Expansions, Unaries, ViterbiTables
from workbench.chart.viterbi.near_best import near_best_forest
from workbench.chart.viterbi.tiles import score_of_whole

STEPS_A_NAT = 64
LONGEST = 160  # words; a longer sentence's best tree is seldom within the range of int16
EDGES_A_WORD = 256  # with more near the best, a chart of real weights is as quick

_BEAM_A_WORD = 2  # steps; a word has about three weights, each rounded by half a step on average
_LOWEST = -(2**15) + 1

Weighted = TypeVar("Weighted", ChildPairs, Unaries, Expansions, Words, CellBeam)


def _rounded_up(weighted: Weighted) -> Weighted:
    steps = np.clip(np.ceil(weighted.weight * STEPS_A_NAT), _LOWEST, 0)
    return weighted._replace(weight=steps.astype(np.int16))


def rounded_tables(tables: ViterbiTables) -> ViterbiTables:
    return tables._replace(
        feeding=_rounded_up(tables.feeding),
        closing=_rounded_up(tables.closing),
        unaries=_rounded_up(tables.unaries),
        expansions=_rounded_up(tables.expansions),
        cell_beam=rounded_beam(tables.cell_beam),
    )


def rounded_beam(beam: CellBeam) -> CellBeam:
    return _rounded_up(beam)._replace(width=beam.width * STEPS_A_NAT)


class RoundedWords(NamedTuple):
    real: Words
    rounded: Words  # each word's scores less its best, which saves range
    best: NDArray[np.float64]  # [words]


@kernel
def rounded_words(words: Words) -> RoundedWords:
    steps = np.empty(len(words.weight), np.int16)
    best = np.full(len(words.first_tag) - 1, -np.inf)
    for word in range(len(best)):
        entries = range(words.first_tag[word], words.first_tag[word + 1])
        for entry in entries:
            best[word] = max(best[word], words.weight[entry])
        for entry in entries:
            steps[entry] = max(np.ceil((words.weight[entry] - best[word]) * STEPS_A_NAT), _LOWEST)
    return RoundedWords(words, Words(words.first_word, words.first_tag, words.tag, steps), best)


class Rescored(NamedTuple):
    scores: Scores  # [items + 1] the best subtree's
    best_edge: Ints  # [items]
    losses: Scores  # [edges] how far the best subtree with it falls short of its parent's


@kernel
def rescore(
    forest: Forest, rule_weights: Scores, word_weights: Scores, later_split_wins: bool
) -> Rescored:
    """With float32 weights, sums and ties come out as in a chart of those (see best_tree.py)."""
    edges = forest.edges
    scores = np.full(len(forest.items) + 1, -np.inf, rule_weights.dtype)
    scores[NONE] = 0
    best_edge = np.full(len(forest.items), NONE, np.int64)
    losses = np.empty(len(edges), np.float32)
    first = 0
    while first < len(edges):
        stop = first + 1
        while is_unary(edges, first) and stop < len(edges) and is_unary(edges, stop):
            stop += 1
        improved = True
        while improved:  # a span's unary edges may need several rounds
            improved = False
            for edge in range(first, stop):
                parent = edges[edge, PARENT]
                score = _score(edges, edge, scores, rule_weights, word_weights)
                wins = score > scores[parent]
                if score == scores[parent]:
                    wins = _goes_first(forest, edge, best_edge[parent], later_split_wins)
                if wins:
                    scores[parent] = score
                    best_edge[parent] = edge
                    improved = stop > first + 1
        first = stop
    for edge in range(len(edges)):
        score = _score(edges, edge, scores, rule_weights, word_weights)
        losses[edge] = scores[edges[edge, PARENT]] - score
    return Rescored(scores, best_edge, losses)


@helper
def _score(
    edges: Edges, edge: int, scores: Scores, rule_weights: Scores, word_weights: Scores
) -> np.float32:
    if edges[edge, RIGHT] == NONE:
        return word_weights[edges[edge, RULE]]
    children = scores[edges[edge, LEFT]] + scores[edges[edge, RIGHT]]
    return children + rule_weights[edges[edge, RULE]]


@helper
def _goes_first(forest: Forest, edge: int, other: int, later_split_wins: bool) -> bool:
    """Of binary edges with one score, that with the likelier rule, and then by the split."""
    edges = forest.edges
    if edges[edge, LEFT] == NONE:
        return False
    if edges[edge, RULE] != edges[other, RULE]:
        return edges[edge, RULE] < edges[other, RULE]
    later_by = forest.items[edges[edge, RIGHT], START] - forest.items[edges[other, RIGHT], START]
    return later_by > 0 if later_split_wins else later_by < 0


def best_tree_by_rounding(
    tables: ViterbiTables,
    rule_weights: Scores,
    words: RoundedWords,
    sentence: range,
    buffer: Scores,
    keep: Kept,
) -> BestTree | None:
    """As `best_tree`, with rounded tables. A tree that is not sure to be the best is not given."""
    length = len(sentence)
    chart = fill_chart(tables, words.rounded, sentence.start, length, buffer, keep)
    top = score_of_whole(chart, tables.start)
    top += STEPS_A_NAT * sum(words.best[sentence.start : sentence.stop].tolist())
    beam = float(_BEAM_A_WORD * length + 8)
    while True:
        forest = near_best_forest(
            tables, words.rounded, sentence.start, chart, beam, EDGES_A_WORD * length
        )
        if forest.root < 0:
            return None
        found = rescore(forest, rule_weights, words.real.weight, tables.later_split_wins)
        score = found.scores.item(forest.root)
        # A further step or two allow for the rounding of float32 itself.
        needed = math.ceil(top - STEPS_A_NAT * score) + 2
        if needed <= beam:
            return BestTree(tree_nodes(forest, found.best_edge), score)
        beam = float(needed)
