"""CKY's sums and maxima, over a forest whose every edge comes after its children's."""

import numpy as np

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, Forest
from workbench.chart.rules import Floats


@helper
def _log_add(first: float, second: float) -> float:
    larger = max(first, second)
    return larger + np.log1p(np.exp(min(first, second) - larger))


@kernel
def marginals(forest: Forest, scores: Floats) -> tuple[Floats, float]:
    """Each edge's posterior, and the log partition."""
    edges = forest.edges
    inside = np.full(len(forest.items) + 1, -np.inf)
    inside[NONE] = 0
    through = np.empty(len(edges))
    for edge in range(len(edges)):
        through[edge] = scores[edge] + inside[edges[edge, LEFT]] + inside[edges[edge, RIGHT]]
        inside[edges[edge, PARENT]] = _log_add(inside[edges[edge, PARENT]], through[edge])
    of_items = np.zeros(len(inside))
    of_items[forest.root] = 1
    of_edges = np.empty(len(edges))
    for edge in range(len(edges) - 1, -1, -1):
        parent = edges[edge, PARENT]
        of_edges[edge] = of_items[parent] * np.exp(through[edge] - inside[parent])
        of_items[edges[edge, LEFT]] += of_edges[edge]
        of_items[edges[edge, RIGHT]] += of_edges[edge]
    return of_edges, inside[forest.root]


@kernel
def best_tree(forest: Forest, scores: Floats) -> Floats:
    """1 for each edge of the tree with the highest score, and 0 for the others."""
    edges = forest.edges
    best = np.full(len(forest.items) + 1, -np.inf)
    best[NONE] = 0
    best_edge = np.full(len(best), NONE)
    for edge in range(len(edges)):
        score = scores[edge] + best[edges[edge, LEFT]] + best[edges[edge, RIGHT]]
        if score > best[edges[edge, PARENT]]:
            best[edges[edge, PARENT]] = score
            best_edge[edges[edge, PARENT]] = edge
    is_used = np.zeros(len(best), np.bool_)
    is_used[forest.root] = True
    chosen = np.zeros(len(edges))
    for edge in range(len(edges) - 1, -1, -1):
        if is_used[edges[edge, PARENT]] and best_edge[edges[edge, PARENT]] == edge:
            chosen[edge] = 1
            is_used[edges[edge, LEFT]] = is_used[edges[edge, RIGHT]] = True
    return chosen
