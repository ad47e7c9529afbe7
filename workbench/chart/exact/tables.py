"""A binarized grammar without empty rules, laid out for exact sums."""

from typing import NamedTuple

import numpy as np

from workbench.chart.exact.closure import Flags, Graph, closure, graph_of
from workbench.chart.rules import NO_CHILD, Floats, Indices, Ints, Rules, firsts

_NEWTON_STEPS = 60


class ExactTables(NamedTuple):
    """Binary rules are sorted by their pair of children. Symbol 0 is the start symbol."""

    first_pair: Indices  # [symbols + 1] by the left child
    first_with_tag: Indices  # [symbols] its pairs whose right child is never a phrase come last
    right: Indices  # [pairs]
    first_rule: Indices  # [pairs + 1]
    parent: Indices  # [binary rules]
    probability: Floats  # [binary rules]
    unary_parent: Indices
    unary_child: Indices
    unary_probability: Floats
    order: Ints  # where each of those rules, the binary ones first, was among the given ones
    upward: Graph  # of the unary rules
    downward: Graph
    left_corners: Graph  # from a symbol to its first child, whatever the second one derives
    may_cross: Flags  # [symbols] whether a given bracket does not bind the symbol

    @property
    def symbols(self) -> int:
        return len(self.may_cross)


def exact_tables(rules: Rules, masses: Floats, may_cross: Flags | None = None) -> ExactTables:
    """`masses` has each symbol's probability of deriving some finite string of words."""
    symbols = len(masses)
    is_unary = rules.right == NO_CHILD
    is_tag = np.bincount(rules.parent, minlength=symbols) == 0
    keys = (2 * rules.left + is_tag[rules.right]) * symbols + rules.right
    binary = np.flatnonzero(~is_unary)
    binary = binary[np.argsort(keys[binary], kind="stable")]
    pairs, pair_of_rule = np.unique(keys[binary], return_inverse=True)
    first_pair = firsts(pairs // symbols, 2 * symbols)
    probability = np.exp(rules.weight)
    unary = rules.where(is_unary)
    of_corner = probability * np.where(is_unary, 1, masses[rules.right])
    return ExactTables(
        first_pair=first_pair[::2].copy(),
        first_with_tag=first_pair[1::2].copy(),
        right=(pairs % symbols).astype(np.uint32),
        first_rule=firsts(pair_of_rule, len(pairs)),
        parent=rules.parent[binary].astype(np.uint32),
        probability=probability[binary],
        unary_parent=unary.parent.astype(np.uint32),
        unary_child=unary.left.astype(np.uint32),
        unary_probability=probability[is_unary],
        order=np.append(binary, np.flatnonzero(is_unary)),
        upward=graph_of(unary.left, unary.parent, probability[is_unary], symbols),
        downward=graph_of(unary.parent, unary.left, probability[is_unary], symbols),
        left_corners=graph_of(rules.parent, rules.left, of_corner, symbols),
        may_cross=np.zeros(symbols, bool) if may_cross is None else may_cross,
    )


def finite_masses(rules: Rules, of_words: Floats) -> Floats:
    """Each symbol's probability of deriving some finite string; infinite if weights are too large.

    `of_words` has its probability of being one word. The masses are the least solution of
    polynomial equations, which Newton's method reaches from 0 (Etessami and Yannakakis 2009).
    """
    symbols = len(of_words)
    probability = np.exp(rules.weight)
    is_binary = rules.right != NO_CHILD
    child = np.append(rules.left, rules.right[is_binary])
    parent = np.append(rules.parent, rules.parent[is_binary])
    masses = np.zeros(symbols)
    for _ in range(_NEWTON_STEPS):
        left = masses[rules.left]
        by_left = probability * np.where(is_binary, masses[rules.right], 1)
        residual = of_words + np.bincount(rules.parent, by_left * left, symbols) - masses
        if (residual <= 1e-15 * masses).all():
            break
        slopes = np.append(by_left, (probability * left)[is_binary])
        masses += closure(graph_of(child, parent, slopes, symbols), np.maximum(residual, 0))
        if not masses.max() < 1e9:
            return np.full(symbols, np.inf)
    return masses
