"""The items and edges of a lexicalized chart: adding them, finding them again, and the beam."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.forests.forest import NONE
from workbench.chart.rules import Ints
from workbench.models.grammar.collins.smoothing import Keys, key_of, scatter

# An item's fields. Those from HEAD_CHILD on are 0 in a complete item, apart from DEPTH.
LIST, LABEL, ENTRY, HAS_VERB = range(4)  # ENTRY is the head word with its tag
HEAD_LABEL, LAST_LABEL, LAST_ENTRY, VERB_PASSED, WANTED = range(4, 9)
DEPTH, IS_EXTRA = range(9, 11)  # unary rules below; whether it is an NP added over a base NP
FIELDS = 11


class Items(NamedTuple):
    fields: Ints  # [capacity, FIELDS]
    score: NDArray[np.float64]  # the best derivation's
    best: Ints  # its last edge
    following: Ints  # in the item's list
    first: Ints  # [lists]
    slots: NDArray[np.int32]  # a hash table of items, each stored as its number plus 1
    form: Keys
    edges: NDArray[np.int32]  # [capacity, 4] as in a Forest; the rule is 1 for a complement
    weights: NDArray[np.float64]
    counts: Ints  # of items and of edges; and 1 if either ran out of capacity
    new: Ints  # [FIELDS] the item about to be added


@helper
def add(items: Items, left: int, right: int, is_complement: int, weight: float) -> None:
    """Add an edge to the item `items.new`, and that item if it is not there."""
    if weight == -np.inf:
        return
    item = items.counts[0]
    edge = items.counts[1]
    if item == len(items.score) or edge == len(items.weights):
        items.counts[2] = 1
        return
    slot = scatter(key_of(items.form, items.new), len(items.slots))
    while items.slots[slot] and not _is_same(items, items.slots[slot] - 1):
        slot = (slot + 1) & (len(items.slots) - 1)
    if items.slots[slot]:
        item = items.slots[slot] - 1
    else:
        items.slots[slot] = items.counts[0] = item + 1
        for field in range(FIELDS):
            items.fields[item, field] = items.new[field]
        items.score[item] = -np.inf
        items.following[item] = items.first[items.new[LIST]]
        items.first[items.new[LIST]] = item
    items.edges[edge, 0] = item
    items.edges[edge, 1] = left
    items.edges[edge, 2] = right
    items.edges[edge, 3] = is_complement
    items.weights[edge] = weight
    items.counts[1] = edge + 1
    score = weight + (0.0 if left == NONE else items.score[left])
    score += 0.0 if right == NONE else items.score[right]
    if score > items.score[item]:
        items.score[item] = score
        items.best[item] = edge


@helper
def _is_same(items: Items, item: int) -> bool:
    same = True
    for field in range(FIELDS):
        same &= items.fields[item, field] == items.new[field]
    return same


@helper
def start_from(items: Items, item: int, in_list: int, fields: int) -> None:
    """Begin a new item with the first `fields` fields of another."""
    for field in range(FIELDS):
        items.new[field] = items.fields[item, field] if field < fields else 0
    items.new[LIST] = in_list
