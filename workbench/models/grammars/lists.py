"""Quick lists of a forest's best trees, with their scores."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from workbench.chart.forests.decoding import best_edges
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, SYMBOL, Forest
from workbench.chart.forests.sidetracks import HIDDEN, best_derivations
from workbench.chart.rules import Floats
from workbench.models.grammars.derivations import build_tree
from workbench.models.interface import Prediction
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label


def best_trees(
    forest: Forest, weights: Floats, labels: Sequence[Label | None], sentence: Sentence, count: int
) -> Prediction | None:
    """By the sum of their edges' weights. A cycle must have a weight below 0."""
    best_scores, _ = best_edges(forest, weights)
    if best_scores[forest.root] == -np.inf:
        return None
    numbers: dict[Label | None, int] = {None: HIDDEN}
    symbols = forest.items[:, SYMBOL].tolist()
    of_items = np.array([numbers.setdefault(labels[symbol], len(numbers)) for symbol in symbols])
    edges, bounds, scores = best_derivations(forest, weights, best_scores, of_items, count)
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
