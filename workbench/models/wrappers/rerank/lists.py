"""A list of trees as the reranker holds it: the nodes in which the trees differ, each once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Floats, Ints
from workbench.learning.learners import Gradient, add_gradient, ascend
from workbench.learning.templates import Compiled, Rows, fill_keys
from workbench.learning.weights import Weights, total_weight
from workbench.models.interface import Prediction
from workbench.models.wrappers.rerank.contexts import BASE_SCORE, Contexts, Describer, Located
from workbench.transforms.nodes import ABSENT, Nodes

_FURTHEST = 10.0  # below the first tree, in units of the usual spread of scores


class Candidates(NamedTuple):
    contexts: Contexts
    nodes: NDArray[np.int32]  # [uses, 2] a tree, and one of its contexts
    base_scores: Floats  # [trees] less the first tree's


def members(first: Prediction) -> list[Prediction]:
    return [first._replace(runners_up=()), *first.runners_up]


def base_scores(predictions: Sequence[Prediction]) -> Floats:
    scores = [each.log_probability if each.score is None else each.score for each in predictions]
    found = np.array([score or 0.0 for score in scores])
    return found - found[0]


def candidates_of(
    lists: Sequence[Sequence[Prediction]], describer: Describer
) -> tuple[list[Candidates], Nodes, Located]:
    ranks = np.concatenate([np.arange(len(each)) for each in lists])
    trees = [prediction.tree for each in lists for prediction in each]
    contexts, nodes, where = describer.describe(trees, ranks)
    order = np.argsort(where.tree[:ABSENT], kind="stable")
    first_tree = np.cumsum([0, *map(len, lists)])
    bounds = np.searchsorted(where.tree[order], first_tree)
    found = []
    for index, each in enumerate(lists):
        rows = order[bounds[index] : bounds[index + 1]]
        distinct, uses = _differences(contexts[rows], where.tree[rows] - first_tree[index])
        found.append(Candidates(distinct, uses, base_scores(each)))
    return found, nodes, where


@kernel
def _differences(contexts: Contexts, tree: Ints) -> tuple[Contexts, NDArray[np.int32]]:
    """Leave out the contexts that every tree has just once. `tree` is sorted."""
    size = 16
    while size < 2 * len(contexts):
        size *= 2
    slots = np.full(size, -1, np.int64)
    first_alike = np.empty(len(contexts), np.int64)
    uses = np.zeros(len(contexts), np.int64)
    is_regular = np.ones(len(contexts), np.bool_)  # so far, once in each tree
    for row in range(len(contexts)):
        digest = 0
        for value in contexts[row]:
            digest = digest * 1000003 + value
        slot = (digest ^ digest >> 23 ^ digest >> 41) & (size - 1)
        while slots[slot] >= 0 and not _are_equal(contexts, slots[slot], row):
            slot = (slot + 1) & (size - 1)
        if slots[slot] < 0:
            slots[slot] = row
        first = first_alike[row] = slots[slot]
        is_regular[first] &= uses[first] == tree[row]
        uses[first] += 1
    varies = (uses > 0) & ~(is_regular & (uses == tree[-1] + 1))
    rows = np.flatnonzero(varies[first_alike])
    nodes = np.empty((len(rows), 2), np.int32)
    nodes[:, 0] = tree[rows]
    nodes[:, 1] = (np.cumsum(varies) - 1)[first_alike[rows]]
    return contexts[varies], nodes


@helper
def _are_equal(contexts: Contexts, one: int, other: int) -> bool:
    are_equal = True
    for column in range(contexts.shape[1]):
        are_equal &= contexts[one, column] == contexts[other, column]
    return are_equal


def scaled(candidates: Candidates, spread: float) -> Candidates:
    return candidates._replace(base_scores=np.maximum(candidates.base_scores / spread, -_FURTHEST))


@kernel
def tree_scores(
    templates: Compiled, weights: Weights, candidates: Candidates, tokens: Rows
) -> Floats:
    keys = np.full(len(templates.first_key) + 1, BASE_SCORE)
    scores = candidates.base_scores * total_weight(weights, keys, 1)
    of_contexts = np.empty(len(candidates.contexts))
    for row in range(len(of_contexts)):
        fill_keys(templates, candidates.contexts[row], tokens, keys)
        of_contexts[row] = total_weight(weights, keys, len(templates.first_key))
    for use in range(len(candidates.nodes)):
        scores[candidates.nodes[use, 0]] += of_contexts[candidates.nodes[use, 1]]
    return scores


@kernel
def learn_from(
    templates: Compiled,
    weights: Weights,
    gradient: Gradient,
    candidates: Candidates,
    tokens: Rows,
    costs: Floats,
    rate: float,
) -> None:
    """Raise the probability of the trees that cost nothing, all together."""
    scores = tree_scores(templates, weights, candidates, tokens) + costs
    expected = np.exp(scores - scores.max())
    observed = np.exp(np.where(costs == 0, scores - scores[costs == 0].max(), -np.inf))
    of_trees = observed / observed.sum() - expected / expected.sum()
    keys = np.full(len(templates.first_key) + 1, BASE_SCORE)
    add_gradient(weights, gradient, keys, 1, (of_trees * candidates.base_scores).sum())
    of_contexts = np.zeros(len(candidates.contexts))
    for use in range(len(candidates.nodes)):
        of_contexts[candidates.nodes[use, 1]] += of_trees[candidates.nodes[use, 0]]
    for row in range(len(of_contexts)):
        if abs(of_contexts[row]) > gradient.negligible:
            fill_keys(templates, candidates.contexts[row], tokens, keys)
            add_gradient(weights, gradient, keys, len(templates.first_key), of_contexts[row])
    ascend(weights, gradient, rate)
