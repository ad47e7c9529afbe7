"""The steps that a head-outward forest allows a lexicalized chart.

A group is a category over a span. It has three lists of lexicalized items: phrases still taking
right modifiers, those taking left ones, and complete phrases or tags. A head child that has no
modifiers yet is put under a parent only when a step asks, in a further pair of lists.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.forest import END, NONE, START, SYMBOL, Forest
from workbench.chart.rules import Ints
from workbench.models.grammar.collins.features import LEFT_SIDE, RIGHT_SIDE

COMPLETE = 2  # a group's lists are RIGHT_SIDE, LEFT_SIDE and this
LISTS = 3


class Plan(NamedTuple):
    groups: Ints  # [groups, 3] category, start and end; in the forest's order of spans
    can_complete: NDArray[np.bool_]  # [groups]
    bonus: NDArray[np.float64]  # [groups] added to the score of each complete phrase
    entries: Ints  # [entries, 2] group and entry of LexicalEntries, sorted
    attachments: Ints  # [steps, 4] group, host, modifier's group and side, sorted
    projections: Ints  # [projections, 2] a head child's group, and the parent's category
    unaries: Ints  # [steps, 2] group and child's group, sorted
    root: int

    # A host under len(groups) is a group; one from there up is a projection.


def _distinct_rows(*columns: Ints) -> tuple[Ints, Ints]:
    """The rows, sorted and each once; and where each given row is among them."""
    shape = [int(column.max(initial=0)) + 1 for column in columns]
    keys, inverse = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
    return np.column_stack(np.unravel_index(keys, shape)), inverse


def plan_of(
    forest: Forest, category: Ints, is_partial: NDArray[np.bool_], entry_places: Ints
) -> tuple[Plan, Ints]:
    """The plan, and each forest item's group.

    `category` and `is_partial` are by symbol; `entry_places` has rows of position and category.
    """
    items = forest.items.astype(np.int64)
    parent, left, right, _ = forest.edges.T
    length = items[:, END].max()
    partial = is_partial[items[:, SYMBOL]]
    rows, group = _distinct_rows(
        items[:, END], length - items[:, START], category[items[:, SYMBOL]]
    )
    groups = np.column_stack([rows[:, 2], length - rows[:, 1], rows[:, 0]])
    can_complete = np.zeros(len(groups), bool)
    can_complete[group[parent[(right != NONE) & ~partial[parent]]]] = True

    binary = np.flatnonzero(left != NONE)
    side = np.repeat([RIGHT_SIDE, LEFT_SIDE], len(binary))
    host = np.append(left[binary], right[binary])
    modifier = np.append(right[binary], left[binary])
    whole = ~partial[modifier]
    side = side[whole]
    host = host[whole]
    modifier = modifier[whole]
    target = group[np.tile(parent[binary], 2)[whole]]
    projections, projection = _distinct_rows(group[host], groups[target, 0])
    hosts = np.where(partial[host], group[host], len(groups) + projection)
    attachments, _ = _distinct_rows(target, hosts, group[modifier], side)

    # Any phrase may stand over one of its own category: an NP does over a base NP.
    unary = (left == NONE) & (right != NONE)
    own = np.flatnonzero(can_complete)
    unaries, _ = _distinct_rows(
        np.append(group[parent[unary]], own), np.append(group[right[unary]], own)
    )

    tags = group[parent[right == NONE]]
    matches = (groups[tags, 1, None] == entry_places[:, 0]) & (
        groups[tags, 0, None] == entry_places[:, 1]
    )
    tag, entry = np.nonzero(matches)
    entries, _ = _distinct_rows(tags[tag], entry)
    bonus = np.zeros(len(groups))
    root = int(group[forest.root])
    return Plan(
        groups, can_complete, bonus, entries, attachments, projections, unaries, root
    ), group
