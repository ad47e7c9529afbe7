"""Quick lists of a forest's best trees, with their scores."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.decoding import best_edges
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, SYMBOL, Forest
from workbench.chart.forests.sidetracks import HIDDEN, best_derivations
from workbench.chart.rules import Floats
from workbench.models.grammar.shared.derivations import build_tree
from workbench.models.interface import Prediction, Search
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label


def best_trees(
    forest: Forest,
    weights: Floats,
    labels: Sequence[Label | None],
    sentence: Sentence,
    search: Search,
) -> Prediction | None:
    """Trees are ranked by the sum of their edges' weights. A cycle must weigh less than 0."""
    best_scores, _ = best_edges(forest, weights)
    if best_scores[forest.root] == -np.inf:
        return None
    numbers: dict[Label | None, int] = {None: HIDDEN}
    symbols = forest.items[:, SYMBOL].tolist()
    of_items = np.array([numbers.setdefault(labels[symbol], len(numbers)) for symbol in symbols])
    if search.quick_lists:  # or most of a list would be the same brackets over other tags
        is_tag = np.ones(len(symbols), bool)
        is_tag[forest.edges[forest.edges[:, RIGHT] != NONE, PARENT]] = False
        of_items[is_tag] = HIDDEN
        weights = _with_best_tags_only(forest, weights, best_scores, is_tag)
    edges, bounds, scores = best_derivations(forest, weights, best_scores, of_items, search.kbest)
    taken = forest.edges[edges]
    child_counts = (taken[:, LEFT] != NONE).astype(int) + (taken[:, RIGHT] != NONE)
    nodes = list(
        zip(forest.items[taken[:, PARENT], SYMBOL].tolist(), child_counts.tolist(), strict=True)
    )
    best, *others = (
        Prediction(
            build_tree(nodes[first:stop], labels, sentence),
            derivation=edges[first:stop],
            score=score,
        )
        for (first, stop), score in zip(pairwise(bounds.tolist()), scores.tolist(), strict=True)
    )
    return best._replace(runners_up=others)


def _with_best_tags_only(
    forest: Forest, weights: Floats, best_scores: Floats, is_tag: NDArray[np.bool_]
) -> Floats:
    """Of the edges that differ only in their children's tags, only the best stays possible."""
    parent, left, right = forest.edges[:, [PARENT, LEFT, RIGHT]].T.astype(np.int64)
    count = len(is_tag)
    alike = np.append(np.where(is_tag, count, np.arange(count)), count + 1)
    keys = (parent * (count + 2) + alike[left]) * (count + 2) + alike[right]
    order = np.argsort(-(weights + best_scores[left] + best_scores[right]), kind="stable")
    best = order[np.unique(keys[order], return_index=True)[1]]
    kept = np.full_like(weights, -np.inf)
    kept[best] = weights[best]
    return kept
