"""The maximum spanning tree with one root (Chu and Liu 1965; Edmonds 1967).

Each node takes its best incoming arc. A cycle is contracted to a new node, which does the same.
Arcs from the root are made so dear that the best tree has only one (Stanojević and Cohen 2021).
"""

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.rules import Ints


@kernel
def best_heads(scores: NDArray[np.float64]) -> Ints:
    """`scores` is by dependent and head. Words count from 1, and head 0 is the root."""
    size = len(scores)
    # [nodes, heads] the best arc from a word into a node, and the word at which that arc ends.
    incoming = np.empty((2 * size, size))
    ends = np.empty((2 * size, size), np.int32)
    widest = 0.0
    for word in range(1, size):
        for head in range(size):
            incoming[word, head] = scores[word, head]
            ends[word, head] = word
            widest = max(widest, abs(scores[word, head]))
    for word in range(1, size):
        incoming[word, 0] -= 1 + 2 * size * widest

    chosen = np.zeros(2 * size, np.int64)  # [nodes] the head of its arc
    outermost = np.arange(size)  # [words] the largest node that has it
    parents = np.zeros(2 * size, np.int64)  # [nodes] the cycle that it is in
    nodes = size
    node = 1
    while node < nodes:
        for head in range(1, size):
            if outermost[head] != node and incoming[node, head] > incoming[node, chosen[node]]:
                chosen[node] = head
        member = outermost[chosen[node]]
        while 0 < member < node:
            member = outermost[chosen[member]]
        if member == node:
            for head in range(size):
                incoming[nodes, head] = -np.inf
            while not parents[member]:
                parents[member] = nodes
                for head in range(size):
                    gain = incoming[member, head] - incoming[member, chosen[member]]
                    if gain >= incoming[nodes, head]:
                        incoming[nodes, head] = gain
                        ends[nodes, head] = ends[member, head]
                member = outermost[chosen[member]]
            for word in range(1, size):
                if parents[outermost[word]] == nodes:
                    outermost[word] = nodes
            nodes += 1
        node += 1

    # An arc into a cycle replaces the arcs of all the nodes that it enters on the way.
    heads = np.zeros(size - 1, np.int64)
    is_replaced = np.zeros(nodes, np.bool_)
    for node in range(nodes - 1, 0, -1):
        if not is_replaced[node]:
            member = np.int64(ends[node, chosen[node]])
            heads[member - 1] = chosen[node]
            while member != node:
                is_replaced[member] = True
                member = parents[member]
    return heads
