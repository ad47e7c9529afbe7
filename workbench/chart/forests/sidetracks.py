"""The best trees of a forest in a kernel, for when thousands of lists are needed.

A derivation is an earlier one with one more sidetrack: at some node it takes a worse edge, and
after that node only best ones (Lawler 1972). kbest.py never repeats a tree, and has no limit;
here repeats are found and passed over, up to a limit.
"""

import heapq

import numpy as np

from workbench.chart.compile import allocating, kernel
from workbench.chart.forests.forest import END, LEFT, NONE, PARENT, RIGHT, START, Forest
from workbench.chart.rules import Floats, Ints

HIDDEN = -1  # the label of an item that leaves no node in a tree

_DERIVATIONS_A_TREE = 40


@kernel
def best_derivations(
    forest: Forest, weights: Floats, best_scores: Floats, labels: Ints, count: int
) -> tuple[Ints, Ints, Floats]:
    """The edges of each, parents first; where each one's edges start; and the scores.

    `best_scores` is by item, with a last one of 0. `labels` is by item too.
    """
    edges = forest.edges
    through = weights + best_scores[edges[:, LEFT]] + best_scores[edges[:, RIGHT]]
    ranked, first = _by_parent(forest, through)
    # Derivations lie one after another, as places in `ranked`. A candidate is its loss, the start
    # of the derivation that it leaves, the node at which it does, and that node's new edge.
    places = [0][:0]
    candidates = [(0.0, 0, 0, first[forest.root])]
    trees = set([0][:0])
    found = [0][:0]
    bounds = [0]
    scores = [0.0][:0]
    for _ in range(_DERIVATIONS_A_TREE * count):
        if not candidates or len(scores) == count:
            break
        loss, earlier, turn, sidetrack = heapq.heappop(candidates)
        start = len(places)
        tree = 0
        pending = [np.int64(forest.root)]
        while pending:
            item = pending.pop()
            node = len(places) - start
            place = places[earlier + node] if node < turn else first[item]
            place = sidetrack if node == turn else place
            places.append(place)
            edge = ranked[place]
            if node >= turn and place + 1 < first[item + 1]:
                further = through[edge] - through[ranked[place + 1]]
                if further < np.inf:
                    heapq.heappush(candidates, (loss + further, start, node, place + 1))
            for child in (edges[edge, RIGHT], edges[edge, LEFT]):
                if child != NONE:
                    pending.append(np.int64(child))
            if labels[item] != HIDDEN:
                span = forest.items[item, START] << 10 | forest.items[item, END]
                tree = (tree ^ tree >> 29) * 6364136223846793005 + (labels[item] << 20 | span)
        if tree not in trees:
            trees.add(tree)
            for place in places[start:]:
                found.append(ranked[place])
            bounds.append(len(found))
            scores.append(best_scores[forest.root] - loss)
    return np.array(found), np.array(bounds), np.array(scores)


@allocating
def _by_parent(forest: Forest, through: Floats) -> tuple[Ints, Ints]:
    """The edges by parent, each one's best first; and where each item's edges start."""
    first = np.zeros(len(forest.items) + 2, np.int64)
    for parent in forest.edges[:, PARENT]:
        first[parent + 2] += 1
    first = np.cumsum(first)
    ranked = np.empty(len(through), np.int64)
    # A stable sort puts an item's own edge before a unary cycle that costs nothing.
    for edge in np.argsort(-through, kind="mergesort"):
        parent = forest.edges[edge, PARENT]
        ranked[first[parent + 1]] = edge
        first[parent + 1] += 1
    return ranked, first


@kernel
def distinct_subtrees(forest: Forest, found: Ints, bounds: Ints) -> tuple[Ints, Ints]:
    """The derivations of a list differ in few nodes, and this gives each subtree of theirs once.

    The result is a row of an edge and two children for each subtree, and each derivation's root.
    Subtrees are numbered from 1, children first, and 0 is no child.
    """
    rows = np.zeros((len(found) + 1, 3), np.int64)
    latest = np.zeros(len(forest.edges), np.int64)  # of the subtrees with an edge on top
    earlier = np.zeros(len(rows), np.int64)  # the one before, with the same edge
    roots = np.zeros(len(bounds) - 1, np.int64)
    stack = np.zeros(len(rows), np.int64)
    count = 0
    for derivation in range(len(roots)):
        height = 0
        for place in range(bounds[derivation + 1] - 1, bounds[derivation] - 1, -1):
            edge = found[place]
            left = right = 0
            if forest.edges[edge, LEFT] != NONE:
                height -= 1
                left = stack[height]
            if forest.edges[edge, RIGHT] != NONE:
                height -= 1
                right = stack[height]
            subtree = latest[edge]
            while subtree and (rows[subtree, 1] != left or rows[subtree, 2] != right):
                subtree = earlier[subtree]
            if not subtree:
                subtree = count = count + 1
                rows[subtree, 0] = edge
                rows[subtree, 1] = left
                rows[subtree, 2] = right
                earlier[subtree] = latest[edge]
                latest[edge] = subtree
            stack[height] = subtree
            height += 1
        roots[derivation] = stack[0]
    return rows[1 : count + 1], roots
