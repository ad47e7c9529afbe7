"""Sums over all paths of a weighted graph, such as chains of unary rules or of left corners."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel, subroutine
from workbench.chart.rules import Floats, Indices, Ints, firsts

Flags = NDArray[np.bool_]

_NEGLIGIBLE = 1e-16  # beside what a node has already
_MOST_SWEEPS = 20_000


class Graph(NamedTuple):
    sources: Indices  # the nodes that have an edge
    first_edge: Indices  # [nodes + 1]
    target: Indices
    weight: Floats
    loops: Floats  # [nodes] the sum over going round a node's own loop any number of times


def graph_of(source: Ints, target: Ints, weight: Floats, nodes: int) -> Graph:
    """Parallel edges become one."""
    is_loop = source == target
    keys, edge = np.unique((source * nodes + target)[~is_loop], return_inverse=True)
    loop = np.bincount(source[is_loop], weight[is_loop], nodes)
    return Graph(
        np.unique(source).astype(np.uint32),
        firsts(keys // nodes, nodes),
        (keys % nodes).astype(np.uint32),
        np.bincount(edge, weight[~is_loop], len(keys)).astype(float),
        1 / np.maximum(1.0 - loop, 1e-300),
    )


@subroutine
def spread(graph: Graph, waiting: Floats, allowed: Flags, sums: Floats) -> None:
    """Send what is waiting along all paths through allowed nodes, and add up what reaches each.

    Nothing is subtracted, so small sums are as exact as large ones. `waiting` is left empty.
    """
    for _ in range(_MOST_SWEEPS):
        has_moved = False
        for node in graph.sources:
            if allowed[node] and waiting[node] > _NEGLIGIBLE * sums[node]:
                held = waiting[node] * graph.loops[node]
                waiting[node] = 0
                sums[node] += held
                has_moved = True
                for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
                    waiting[graph.target[edge]] += held * graph.weight[edge]
        if not has_moved:
            break
    for node in range(len(sums)):
        sums[node] += waiting[node] if allowed[node] else 0.0
        waiting[node] = 0


@kernel
def path_sums(graph: Graph, waiting: Floats, allowed: Flags, sums: Floats) -> None:
    spread(graph, waiting, allowed, sums)


def closure(graph: Graph, values: Floats) -> Floats:
    """It is values (I + W + W² + ...), for the graph's matrix W."""
    sums = np.zeros(len(values))
    path_sums(graph, values.astype(float), np.ones(len(values), bool), sums)
    return sums
