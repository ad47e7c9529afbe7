"""Reading the best tree off a Viterbi chart, which keeps no backpointers.

Each node's rule and split are found again as the first whose sum equals the node's score. The
sums repeat the kernel's float32 operations in its order, so equality is exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.lanes import lowest_bit
from workbench.chart.rules import NO_CHILD, Ints, Kept, Scores, Words
from workbench.chart.viterbi.kernel import fill_chart
from workbench.chart.viterbi.layout import Expansions, ViterbiTables
from workbench.chart.viterbi.tiles import (
    ALIVE_ABOVE,
    Chart,
    block_of,
    is_written,
    score_at,
    score_of_whole,
)


class BestTree(NamedTuple):
    nodes: Ints  # [nodes, 2] each one's symbol and number of children, parents first
    log_probability: float


def best_tree(
    tables: ViterbiTables, words: Words, sentence: range, buffer: Scores, keep: Kept
) -> BestTree | None:
    """The sentence is a range of the words."""
    chart = fill_chart(tables, words, sentence.start, len(sentence), buffer, keep)
    score = score_of_whole(chart, tables.start)
    if score <= ALIVE_ABOVE:
        return None
    return BestTree(_best_nodes(tables, words, sentence.start, chart), score)


@kernel
def _best_nodes(tables: ViterbiTables, words: Words, first: int, chart: Chart) -> Ints:
    nodes = [(0, 0)]  # the first entry only tells numba the type
    rules = tables.expansions
    pending = [(tables.start, chart.shift, chart.shift + chart.length)]
    while pending:
        top, start, end = pending.pop()
        # Breadth first through unary rules, since rounding can make a cycle look free.
        chain, step = [(top, -1)], 0  # a symbol, and the step that led to it
        while True:
            symbol = chain[step][0]
            score = score_at(chart, symbol, start, end)
            rule, split = _binary_rule(tables, chart, symbol, score, start, end)
            word = first + start - chart.shift
            if rule >= 0 or (end == start + 1 and _is_tag(words, word, symbol, score)):
                break
            for rule in range(np.int64(rules.first_rule[symbol]), rules.first_rule[symbol + 1]):
                child = rules.left[rule]
                is_unary = rules.right[rule] == NO_CHILD
                if is_unary and score_at(chart, child, start, end) + rules.weight[rule] == score:
                    is_new = True
                    for seen, _ in chain:
                        is_new &= seen != child
                    if is_new:
                        chain.append((child, step))
            step += 1
        above = len(nodes)
        nodes.append((symbol, 2 if rule >= 0 else 0))
        while step > 0:
            step = chain[step][1]
            nodes.insert(above, (chain[step][0], 1))
        if rule >= 0:
            pending.append((rules.right[rule], split, end))
            pending.append((rules.left[rule], start, split))
    return np.array(nodes, np.int64)[1:]


@helper
def _binary_rule(
    tables: ViterbiTables, chart: Chart, symbol: int, score: np.float32, start: int, end: int
) -> tuple[int, int]:
    """A rule and split that give the score; -1 for the rule if no binary one does."""
    rules = tables.expansions
    block = block_of(chart, end)
    in_one_block = block_of(chart, start + 1) == block
    if end == start + 1:
        return -1, 0
    for rule in range(np.int64(rules.first_rule[symbol]), rules.first_rule[symbol + 1]):
        left = rules.left[rule]
        right = rules.right[rule]
        if right == NO_CHILD or (in_one_block and not is_written(chart, block, left, start)):
            continue
        latest = 0
        for group in range((start + 1) >> 6, ((end - 1) >> 6) + 1):
            splits = chart.starts[block, group, right] & (-1 << max(0, start + 1 - 64 * group))
            while splits:
                split = 64 * group + lowest_bit(splits)
                splits &= splits - 1
                if split >= end:
                    break
                left_score = score_at(chart, left, start, split)
                if left_score > ALIVE_ABOVE:
                    children = left_score + score_at(chart, right, split, end)
                    if children + rules.weight[rule] == score:
                        if not tables.later_split_wins:
                            return rule, split
                        latest = split
        if latest:
            return rule, latest
    return -1, 0


@helper
def _is_tag(words: Words, word: int, symbol: int, score: np.float32) -> bool:
    for entry in range(words.first_tag[word], words.first_tag[word + 1]):
        if words.tag[entry] == symbol and words.weight[entry] == score:
            return True
    return False


@kernel
def incoming_edges(
    rules: Expansions, chart: Chart, symbol: int, start: int, end: int
) -> NDArray[np.float64]:
    """[edges, 5] each rule and split that makes the symbol between two places.

    The columns are the best score through it, its weight, its children, and the split.
    """
    edges = [(0.0, 0.0, 0.0, 0.0, 0.0)]
    for rule in range(np.int64(rules.first_rule[symbol]), rules.first_rule[symbol + 1]):
        left = rules.left[rule]
        right = rules.right[rule]
        weight = np.float64(rules.weight[rule])
        for split in range(end, end + 1) if right == NO_CHILD else range(start + 1, end):
            score = weight + score_at(chart, left, start, split)
            if score > ALIVE_ABOVE and right != NO_CHILD:
                score += score_at(chart, right, split, end)
            if score > ALIVE_ABOVE:
                edges.append((score, weight, float(left), float(right), float(split)))
    return np.array(edges)[1:]
