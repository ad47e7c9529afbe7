"""Quick lists of a forest's best trees, with their scores."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.decoding import best_edges
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, START, SYMBOL, Forest
from workbench.chart.forests.sidetracks import HIDDEN, best_derivations, distinct_subtrees
from workbench.chart.rules import Floats, Ints
from workbench.models.grammar.shared.derivations import build_leaf
from workbench.models.interface import Prediction, Search
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree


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
    trees = _trees(forest, edges, bounds, labels, sentence)
    found = zip(trees, pairwise(bounds.tolist()), scores.tolist(), strict=True)
    best, *others = (
        Prediction(tree, derivation=edges[first:stop], score=score)
        for tree, (first, stop), score in found
    )
    return best._replace(runners_up=others)


def _trees(
    forest: Forest, edges: Ints, bounds: Ints, labels: Sequence[Label | None], sentence: Sentence
) -> list[Tree]:
    """The trees share the subtrees that they have in common."""
    subtrees, roots = distinct_subtrees(forest, edges, bounds)
    items = forest.items[forest.edges[subtrees[:, 0], PARENT]]
    columns = items[:, SYMBOL], items[:, START], subtrees[:, 1], subtrees[:, 2]
    built: list[list[Tree]] = [[]]  # what each subtree adds to its parent's children
    for symbol, start, left, right in np.column_stack(columns).tolist():
        label = labels[symbol]
        children = built[left] + built[right]
        if label is None:
            built.append(children)
        else:
            built.append([Tree(label, children) if right else build_leaf(label, sentence, start)])
    return [built[root][0] for root in roots.tolist()]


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
