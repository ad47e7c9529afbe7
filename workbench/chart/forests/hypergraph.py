"""Sums and maxima over any forest, in logarithms, also where items depend on each other.

Edges are rows of parent, left and right, grouped by parent; NONE indexes a last, constant entry.
"""

import numpy as np

from workbench.chart.compile import kernel
from workbench.chart.forests.forest import LEFT, NONE, RIGHT, Edges
from workbench.chart.rules import Floats, Ints

_MOST_SWEEPS = 20_000


@kernel
def children_first(edges: Edges, first_edge: Ints, root: int) -> tuple[Ints, bool]:
    """The items that the root is made of, in depth-first order; and whether there is a cycle."""
    state = np.zeros(len(first_edge), np.int8)  # 1 while open, then 2
    state[NONE] = 2
    state[root] = 1
    step = 2 * first_edge
    order = np.empty(len(first_edge), np.int64)
    path = [root]
    count = 0
    has_cycle = False
    while path:
        item = path[-1]
        if step[item] == 2 * first_edge[item + 1]:
            state[item] = 2
            order[count] = path.pop()
            count = count + 1
            continue
        child = np.int64(edges[step[item] // 2, LEFT + step[item] % 2])
        step[item] += 1
        has_cycle |= state[child] == 1
        if state[child] == 0:
            state[child] = 1
            path.append(child)
    return order[:count], has_cycle


@kernel
def inside_scores(
    edges: Edges, first_edge: Ints, weights: Floats, order: Ints, summing: bool
) -> Floats:
    scores = np.full(len(first_edge), -np.inf)
    scores[NONE] = 0
    for _ in range(_MOST_SWEEPS):
        changed = False
        for item in order:
            total = -np.inf
            for edge in range(first_edge[item], first_edge[item + 1]):
                score = weights[edge] + scores[edges[edge, LEFT]] + scores[edges[edge, RIGHT]]
                total = np.logaddexp(total, score) if summing else max(total, score)
            changed |= total > scores[item] + 1e-13
            scores[item] = total
        if not changed:
            break
    return scores


@kernel
def expected_counts(
    edges: Edges, first_edge: Ints, weights: Floats, order: Ints, inside: Floats
) -> Floats:
    """Of each edge. The root's count is passed down until none is left going round a cycle."""
    counts = np.zeros(len(edges))
    waiting = np.zeros(len(first_edge))
    waiting[order[-1]] = 1
    for _ in range(_MOST_SWEEPS):
        for item in order[::-1]:
            held = waiting[item]
            waiting[item] = 0.0
            for edge in range(first_edge[item], first_edge[item + 1] if held else 0):
                left = edges[edge, LEFT]
                right = edges[edge, RIGHT]
                share = held * np.exp(weights[edge] + inside[left] + inside[right] - inside[item])
                counts[edge] += share
                waiting[left] += share
                waiting[right] += share
        if waiting[:NONE].sum() < 1e-12:
            break
    return counts
