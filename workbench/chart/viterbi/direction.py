"""Whether the kernel is to read a grammar, and each sentence, backwards.

It is quickest with few symbols that are left children, and with short ones, since what is built
on a left child is built again whenever that child improves.
"""

import numpy as np

from workbench.chart.rules import NO_CHILD, Floats, Rules

_FAR_MORE = 2.0  # times as many symbols on one side as on the other
_DEPTH = 20  # of the trees that expectations are taken over


def has_more_left_children(rules: Rules) -> bool:
    """It decides which split wins a tie between best trees, so a change would change scores."""
    left_count, right_count = _distinct_children(rules)
    return left_count > right_count


def is_quicker_mirrored(rules: Rules, start: int, symbols: int) -> bool:
    left_count, right_count = _distinct_children(rules)
    if max(left_count, right_count) > _FAR_MORE * min(left_count, right_count):
        return left_count > right_count
    is_binary = rules.right != NO_CHILD
    uses = _expected_uses(rules, start, symbols)[is_binary]
    is_phrase = np.bincount(rules.parent, minlength=symbols) > 0
    return bool(uses @ is_phrase[rules.left[is_binary]] > uses @ is_phrase[rules.right[is_binary]])


def _distinct_children(rules: Rules) -> tuple[int, int]:
    binary = rules.where(rules.right != NO_CHILD)
    return len(np.unique(binary.left)), len(np.unique(binary.right))


def _expected_uses(rules: Rules, start: int, symbols: int) -> Floats:
    """[rules] in one tree."""
    probability = np.exp(rules.weight)
    is_binary = rules.right != NO_CHILD
    uses = np.zeros(len(probability))
    at_depth = np.bincount([start], [1.0], symbols)
    for _ in range(_DEPTH):
        used = at_depth[rules.parent] * probability
        uses += used
        at_depth = np.bincount(rules.left, used, symbols)
        at_depth += np.bincount(rules.right[is_binary], used[is_binary], symbols)
    return uses
