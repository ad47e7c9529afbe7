"""A linear model's weights: a hash table from each feature to a short row of entries.

An entry is the feature's weight for one choice, such as a tag or an action. A model whose features
name what they score has only the choice 0. A feature gets an entry when it is first updated.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.rules import Ints, Scores
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.prefetch import prefetch_element

NO_ENTRY = -1
FEATURES, ENTRIES = range(2)  # in `Weights.used`

_SLOT = np.dtype([("key", np.int64), ("first", np.uint32), ("count", np.uint32)])
_ENTRY = np.dtype([("choice", np.uint32), ("weight", np.float32)])
_SPREAD = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplier: 2**64 over the golden ratio
_ONE = np.uint64(1)
_HALF = np.uint64(32)


class Weights(NamedTuple):
    slots: NDArray[Any]  # a power of two of them, probed in order; the key 0 marks a free one
    entries: NDArray[Any]  # a row that grows has space up to the next power of two
    notes: Scores  # [entries, 2] what a learner keeps for each; none in a finished model
    used: Ints


class Listed(NamedTuple):
    """The entries, sorted by key."""

    keys: Ints
    choices: NDArray[np.int32]
    weights: Scores


@helper
def _home(weights: Weights, key: int) -> np.uint64:
    return (np.uint64(key) * _SPREAD >> _HALF) & np.uint64(len(weights.slots) - 1)


@helper
def _slot_of(weights: Weights, key: int) -> np.uint64:
    """The key's own, or the free one that it would get."""
    slot = _home(weights, key)
    while weights.slots[slot]["key"] != key and weights.slots[slot]["key"] != 0:
        slot = (slot + _ONE) & np.uint64(len(weights.slots) - 1)
    return slot


@helper
def find_slots(weights: Weights, keys: Ints, count: int) -> None:
    """Turn the first keys into their slots."""
    for index in range(count):
        prefetch_element(weights.slots, _home(weights, keys[index]))
    for index in range(count):
        slot = _slot_of(weights, keys[index])
        prefetch_element(weights.entries, np.uint64(weights.slots[slot]["first"]))
        keys[index] = slot


@helper
def add_scores(weights: Weights, keys: Ints, count: int, scores: Scores) -> None:
    """Add the features' weights to each choice's score. The keys are used up."""
    find_slots(weights, keys, count)
    for index in range(count):
        slot = weights.slots[np.uint64(keys[index])]
        for entry in range(np.uint64(slot["first"]), np.uint64(slot["first"] + slot["count"])):
            scores[weights.entries[entry]["choice"]] += weights.entries[entry]["weight"]


@helper
def total_weight(weights: Weights, keys: Ints, count: int) -> float:
    """In a model with one choice. The keys are used up."""
    find_slots(weights, keys, count)
    total = 0.0
    for index in range(count):
        slot = weights.slots[np.uint64(keys[index])]
        total += weights.entries[slot["first"]]["weight"]  # a free slot has entry 0, which is 0
    return total


@helper
def entry_of(weights: Weights, key: int, choice: int) -> int:
    slot = weights.slots[_slot_of(weights, key)]
    for entry in range(np.int64(slot["first"]), np.int64(slot["first"] + slot["count"])):
        if weights.entries[entry]["choice"] == choice:
            return entry
    return NO_ENTRY


@subroutine
def new_entry(weights: Weights, key: int, choice: int) -> int:
    """NO_ENTRY if the table is full, which `with_space` sees to it that it is not."""
    slot = weights.slots[_slot_of(weights, key)]
    count = np.int64(slot["count"])
    if count & (count - 1) == 0:  # the row is full, or there is none
        first = weights.used[ENTRIES]
        if first + 2 * count >= len(weights.entries):
            return NO_ENTRY
        if count == 0 and 8 * weights.used[FEATURES] > 7 * len(weights.slots):
            return NO_ENTRY
        for index in range(count):
            weights.entries[first + index] = weights.entries[slot["first"] + index]
            weights.notes[first + index, 0] = weights.notes[slot["first"] + index, 0]
            weights.notes[first + index, 1] = weights.notes[slot["first"] + index, 1]
        weights.used[FEATURES] += count == 0
        weights.used[ENTRIES] += max(2 * count, 1)
        slot["key"] = key
        slot["first"] = first
    slot["count"] = count + 1
    weights.entries[slot["first"] + count]["choice"] = choice
    return int(slot["first"] + count)


def empty_weights() -> Weights:
    notes = np.zeros((1, 2), np.float32)
    return Weights(np.zeros(2, _SLOT), np.zeros(1, _ENTRY), notes, np.array([0, 1]))


def with_space(weights: Weights, features: int) -> Weights:
    """With space for so many more features, and for rows to grow."""
    if 2 * weights.used[FEATURES] + features > len(weights.slots):
        grown = weights._replace(slots=_slots_for(weights.used[FEATURES] + features))
        _rehash(weights, grown)
        weights = grown
    used = weights.used[ENTRIES]
    if used + used // 8 + 4 * features > len(weights.entries):
        entries = np.zeros(2 * used + 8 * features, _ENTRY)
        notes = np.zeros((len(entries), 2), np.float32)
        entries[:used] = weights.entries[:used]
        notes[:used] = weights.notes[:used]
        weights = weights._replace(entries=entries, notes=notes)
    return weights


def _slots_for(features: int) -> NDArray[Any]:
    return np.zeros(2 << int(features).bit_length(), _SLOT)


@kernel
def _rehash(old: Weights, new: Weights) -> None:
    for slot in old.slots:
        if slot["key"]:
            new.slots[_slot_of(new, slot["key"])] = slot


@kernel
def weights_of(weights: Weights, keys: Ints, choices: Ints) -> Scores:
    found = np.zeros(len(keys), np.float32)
    for index in range(len(keys)):
        entry = entry_of(weights, keys[index], choices[index])
        if entry != NO_ENTRY:
            found[index] = weights.entries[entry]["weight"]
    return found


def listed(weights: Weights, least: float = 0.0) -> Listed:
    """Without the weights that are no further from 0 than `least`."""
    slots = weights.slots[weights.slots["key"] != 0]
    slots = slots[np.argsort(slots["key"])]
    counts = slots["count"].astype(np.int64)
    offsets = slots["first"] - (np.cumsum(counts) - counts)
    entries = weights.entries[np.arange(counts.sum()) + np.repeat(offsets, counts)]
    kept = np.abs(entries["weight"]) > least
    keys = np.repeat(slots["key"], counts)
    return Listed(keys[kept], entries["choice"][kept].astype(np.int32), entries["weight"][kept])


def from_listed(found: Listed) -> Weights:
    """For scoring only: the rows have no space to grow."""
    entries = np.zeros(1 + len(found.keys), _ENTRY)
    entries["choice"][1:] = found.choices
    entries["weight"][1:] = found.weights
    firsts = np.flatnonzero(np.diff(found.keys, prepend=0))
    rows = np.zeros(len(firsts), _SLOT)
    rows["key"] = found.keys[firsts]
    rows["first"] = 1 + firsts
    rows["count"] = np.diff(firsts, append=len(found.keys))
    used = np.array([len(rows), len(entries)])
    weights = Weights(_slots_for(len(rows)), entries, np.zeros((0, 2), np.float32), used)
    _rehash(weights._replace(slots=rows), weights)
    return weights


def save_weights(found: Listed, archive: Archive) -> None:
    """Differences between keys compress better than keys."""
    steps = np.diff(found.keys, prepend=0)
    archive.arrays.update(key_steps=steps, choices=found.choices, weights=found.weights)


def load_weights(archive: Archive, stop_key: int, choices: int) -> Listed:
    steps, choice, weights = (archive.arrays[name] for name in ("key_steps", "choices", "weights"))
    require(steps.ndim == 1 and steps.shape == choice.shape == weights.shape, "uneven weights")
    require(steps.dtype.kind == choice.dtype.kind == "i", "keys are not whole numbers")
    keys = np.cumsum(steps, dtype=np.int64)
    require(((steps >= 0) & (keys > 0) & (keys < stop_key)).all(), "a key is out of range")
    require(((choice >= 0) & (choice < choices)).all(), "a choice is out of range")
    require((np.abs(weights) < 1e12).all(), "a weight is out of range")
    return Listed(keys, choice.astype(np.int32), weights.astype(np.float32))
