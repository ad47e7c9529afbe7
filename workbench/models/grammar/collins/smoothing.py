"""Conditional distributions, interpolated across back-off levels by Witten-Bell.

An event is a row of whole-number features. A level's context, and a context with its outcome,
are keyed by random linear forms of the row modulo 2^64, so that two different ones share a key
with a chance of about 2^-60.
"""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Ints

Keys = NDArray[np.uint64]


class Distribution(NamedTuple):
    outcome: Sequence[int]  # features
    levels: Sequence[Sequence[int]]  # the features that each level adds to the context
    has_base: bool = False  # the first level is smoothed too, toward a probability given with it
    diversity: float = 5.0  # a context's weight is n / (n + diversity * outcomes seen + constant)
    constant: float = 0.0


class Estimates(NamedTuple):
    first_level: Ints  # [distributions + 1]
    context_form: Keys  # [levels, features + 1]; the last term sets the levels apart
    outcome_form: Keys  # [distributions, features + 1]
    event_form: Keys  # of a whole row
    # Open addressing. A context has the weight of the levels below it; a context with an
    # outcome has its own weighted relative frequency.
    keys: Keys
    values: NDArray[np.float64]


def linear_form(name: str, features: Sequence[int], width: int) -> Keys:
    form = np.frombuffer(
        hashlib.shake_256(name.encode()).digest(8 * (width + 1)), "<u8"
    ) | np.uint64(1)
    return form * np.isin(np.arange(width + 1), [*features, width])


def estimate(
    distributions: Sequence[Distribution], events: Sequence[tuple[Ints, Ints]]
) -> Estimates:
    """`events` has the rows and their counts for each distribution."""
    width = events[0][0].shape[1]
    contexts = []
    outcomes = []
    keys = []
    values = []
    for number, (distribution, (rows, counts)) in enumerate(
        zip(distributions, events, strict=True)
    ):
        rows = np.column_stack([rows, np.ones(len(rows), np.int64)]).astype(np.uint64)
        outcomes.append(linear_form(f"outcome {number}", distribution.outcome, width))
        outcome_keys = rows @ outcomes[-1]
        features = list[int]()
        for level, added in enumerate(distribution.levels):
            features += added
            contexts.append(linear_form(f"context {number} {level}", features, width))
            context_keys = rows @ contexts[-1]
            joint, first, of_row = np.unique(context_keys + outcome_keys, True, True)
            distinct, of_joint = np.unique(context_keys[first], return_inverse=True)
            seen = np.bincount(of_row, counts)
            reserved = distribution.diversity * np.bincount(of_joint) + distribution.constant
            reserved *= bool(level or distribution.has_base)
            whole = np.bincount(of_joint, seen) + reserved
            keys += [distinct, joint]
            values += [reserved / whole, seen / whole[of_joint]]
    first_level = np.cumsum([0, *(len(distribution.levels) for distribution in distributions)])
    table = _hash_table(np.concatenate(keys), np.concatenate(values))
    return Estimates(
        first_level,
        np.array(contexts),
        np.array(outcomes),
        linear_form("event", range(width), width),
        *table,
    )


@helper
def scatter(key: np.uint64, size: int) -> int:
    """A slot in a table whose size is a power of two."""
    return np.int64(
        (key ^ key >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)
    ) & (size - 1)


@helper
def _slot(keys: Keys, key: np.uint64) -> int:
    slot = scatter(key, len(keys))
    while keys[slot] != key and keys[slot] != 0:
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@kernel
def _hash_table(keys: Keys, values: NDArray[np.float64]) -> tuple[Keys, NDArray[np.float64]]:
    size = 16
    while size < 2 * len(keys):
        size *= 2
    table = np.zeros(size, np.uint64)
    stored = np.zeros(size)
    for index in range(len(keys)):
        slot = _slot(table, keys[index])
        table[slot] = keys[index]
        stored[slot] = values[index]
    return table, stored


@helper
def key_of(form: Keys, row: Ints) -> np.uint64:
    key = form[len(row)]
    for feature in range(len(row)):
        key += form[feature] * np.uint64(row[feature])
    return key


@helper
def interpolated(estimates: Estimates, distribution: int, row: Ints, base: float) -> float:
    """`base` is 0 for a distribution without one."""
    outcome = key_of(estimates.outcome_form[distribution], row)
    for level in range(
        estimates.first_level[distribution], estimates.first_level[distribution + 1]
    ):
        context = key_of(estimates.context_form[level], row)
        slot = _slot(estimates.keys, context)
        if estimates.keys[slot] == 0:
            break  # nor can any context that adds to this one have been seen
        base = (
            estimates.values[slot] * base
            + estimates.values[_slot(estimates.keys, context + outcome)]
        )
        if base == 0:
            break
    return base


@kernel
def probability(estimates: Estimates, distribution: int, row: Ints, base: float) -> float:
    return interpolated(estimates, distribution, row, base)
