"""The textbook CKY loop in numba, as a yardstick: a dense chart; for each span, split and live
left child, every rule with that child."""

import numba
import numpy as np

from workbench.chart.rules import NO_CHILD
from workbench.models.grammar.pcfg.model import Pcfg
from workbench.models.grammar.shared.counts import START
from workbench.trees.sentence import Sentence

DEAD = np.float32(-1e30)


@numba.njit
def _best_score(first_rule, parent, right, weight, unaries, unary_weight, word_scores):
    length, symbols = word_scores.shape
    chart = np.full((length, length + 1, symbols), DEAD, np.float32)
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            end = start + width
            cell = chart[start, end]
            if width == 1:
                cell[:] = word_scores[start]
            for split in range(start + 1, end):
                left_cell, right_cell = chart[start, split], chart[split, end]
                for left in range(symbols):
                    left_score = left_cell[left]
                    if left_score > DEAD:
                        for rule in range(first_rule[left], first_rule[left + 1]):
                            score = left_score + right_cell[right[rule]] + weight[rule]
                            if score > cell[parent[rule]]:
                                cell[parent[rule]] = score
            improved = True
            while improved:
                improved = False
                for rule in range(len(unaries)):
                    score = cell[unaries[rule, 1]] + unary_weight[rule]
                    if score > cell[unaries[rule, 0]]:
                        cell[unaries[rule, 0]] = score
                        improved = True
    return chart[0, length, START]


class TextbookParser:
    def __init__(self, model: Pcfg) -> None:
        self._model = model
        self._symbols = len(model.counts.symbols)
        rules = model.counts.relative_frequencies()
        unary, binary = rules.where(rules.right == NO_CHILD), rules.where(rules.right != NO_CHILD)
        binary = binary.where(np.argsort(binary.left, kind="stable"))
        self._arrays = (
            np.searchsorted(binary.left, np.arange(self._symbols + 1)).astype(np.uint32),
            binary.parent.astype(np.uint32),
            binary.right.astype(np.uint32),
            binary.weight.astype(np.float32),
            np.column_stack([unary.parent, unary.left]).astype(np.uint32),
            unary.weight.astype(np.float32),
        )

    def best_score(self, sentence: Sentence) -> float:
        word_scores = np.full((len(sentence.words), self._symbols), DEAD, np.float32)
        for position, (tags, weights) in enumerate(self._model.grammar.word_tags([sentence])[0]):
            word_scores[position, tags] = weights
        return float(_best_score(*self._arrays, word_scores))
