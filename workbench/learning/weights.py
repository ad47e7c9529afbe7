"""A linear model's weights: a hash table from each feature to a short row of entries.

An entry is the feature's weight for one choice, such as a tag or an action. A model whose features
name what they score has only the choice 0. A feature gets an entry when it is first updated.
A long row gets every choice in order, since adding whole vectors is then quicker than looking.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.lanes import LANES
from workbench.chart.rules import Ints, Scores
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.intrinsics import add_vectors, prefetch_element

NO_ENTRY = -1
FEATURES, ENTRIES = range(2)  # in `Weights.used`

_ENTRY_COLUMNS = ("choice", "weight", "notes")
_LONG_ROW = 8  # entries, and one choice in so many
_ROWS_AHEAD = 16  # whose slots are asked for while a table is filled
_SLOT = np.dtype([("key", np.int64), ("first", np.uint32), ("count", np.uint32)])
_SPREAD = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplier: 2**64 over the golden ratio
_ZERO = cast(int, np.int64(0))  # adding it makes a signed number
_ONE = np.uint64(1)
_HALF = np.uint64(32)


class Weights(NamedTuple):
    slots: NDArray[Any]  # a power of two of them, probed in order; the key 0 marks a free one
    choice: NDArray[np.uint32]  # [entries] a row that grows has space to the next power of two
    weight: Scores  # [entries]
    notes: Scores  # [entries, 2] what a learner keeps for each; none in a finished model
    used: Ints
    choices: int


class Entries(NamedTuple):
    """The entries, sorted by key."""

    keys: Ints
    choices: NDArray[np.int32]
    weights: Scores


@helper
def _home(weights: Weights, key: int) -> np.uint64:
    return (np.uint64(key) * _SPREAD >> _HALF) & np.uint64(len(weights.slots) - 1)


@helper
def _is_another(found: int, key: int) -> bool:
    """It is one test and not two, since the processor cannot guess whether a feature is known."""
    return bool(min(np.uint64(found ^ key), np.uint64(found)))


@helper
def _slot_of(weights: Weights, key: int) -> np.uint64:
    """The key's own, or the free one that it would get."""
    slot = _home(weights, key)
    while _is_another(weights.slots[slot]["key"], key):
        slot = (slot + _ONE) & np.uint64(len(weights.slots) - 1)
    return slot


@helper
def _is_long(weights: Weights, count: int) -> bool:
    return count >= min(max(_LONG_ROW, weights.choices // _LONG_ROW), weights.choices)


@helper
def find_slots(weights: Weights, keys: Ints, count: int) -> None:
    """Turn the first keys into their slots."""
    for index in range(count):
        prefetch_element(weights.slots, _home(weights, keys[index]))
    for index in range(count):
        slot = _slot_of(weights, keys[index])
        first = np.uint64(weights.slots[slot]["first"])
        prefetch_element(weights.weight, first)
        if weights.choices > 1:
            prefetch_element(weights.choice, first)
        keys[index] = slot


@helper
def prefetch_notes(weights: Weights, keys: Ints, count: int) -> None:
    """Ask for what a learner is about to change, so that it waits once for all the features."""
    for index in range(count):
        prefetch_element(weights.slots, _home(weights, keys[index]))
    for index in range(count):
        first = np.uint64(weights.slots[_slot_of(weights, keys[index])]["first"])
        prefetch_element(weights.weight, first)
        prefetch_element(weights.notes, first + first)


@helper
def add_scores(weights: Weights, keys: Ints, count: int, scores: Scores) -> None:
    """Add the features' weights to each choice's score. The keys are used up."""
    find_slots(weights, keys, count)
    add_rows(weights, keys[:count], scores)


@helper
def add_rows(weights: Weights, slots: Ints, scores: Scores) -> None:
    for index in range(len(slots)):
        slot = weights.slots[np.uint64(slots[index])]
        first = np.uint64(slot["first"])
        if slot["count"] == weights.choices:
            add_vectors(scores, weights.weight, first, weights.choices)
        else:
            for entry in range(first, first + slot["count"]):
                scores[weights.choice[entry]] += weights.weight[entry]


@helper
def total_weight(weights: Weights, keys: Ints, count: int) -> float:
    """The model must have one choice. The keys are overwritten."""
    find_slots(weights, keys, count)
    return weight_in(weights, keys[:count])


@helper
def weight_in(weights: Weights, slots: Ints) -> float:
    total = 0.0
    for index in range(len(slots)):
        slot = weights.slots[np.uint64(slots[index])]
        total += weights.weight[slot["first"]]  # a free slot has entry 0, whose weight is 0
    return total


@helper
def entry_of(weights: Weights, key: int, choice: int) -> int:
    slot = weights.slots[_slot_of(weights, key)]
    first = int(slot["first"]) + _ZERO
    if slot["count"] == weights.choices:
        return first + choice
    for entry in range(first, first + slot["count"]):
        if weights.choice[entry] == choice:
            return entry
    return NO_ENTRY


@subroutine
def new_entry(weights: Weights, key: int, choice: int) -> int:
    """NO_ENTRY if the table is full, which `with_space` sees to it that it is not."""
    slot = weights.slots[_slot_of(weights, key)]
    count = int(slot["count"]) + _ZERO
    if count & (count - 1) == 0:  # the row is full, or there is none
        is_long = _is_long(weights, count + 1)
        size = weights.choices if is_long else max(2 * count, 1)
        first = weights.used[ENTRIES]
        if first + size + LANES > len(weights.weight):
            return NO_ENTRY
        if count == 0 and 8 * weights.used[FEATURES] > 7 * len(weights.slots):
            return NO_ENTRY
        for old in range(slot["first"], slot["first"] + count):
            new = first + (weights.choice[old] if is_long else old - slot["first"])
            weights.choice[new] = weights.choice[old]
            weights.weight[new] = weights.weight[old]
            weights.notes[new, 0] = weights.notes[old, 0]
            weights.notes[new, 1] = weights.notes[old, 1]
        weights.used[FEATURES] += count == 0
        weights.used[ENTRIES] += size
        slot["key"] = key
        slot["first"] = first
        if is_long:
            for each in range(size):
                weights.choice[first + each] = each
            slot["count"] = size
            return int(first + choice)
    slot["count"] = count + 1
    weights.choice[slot["first"] + count] = choice
    return int(slot["first"] + count)


def empty_weights(choices: int) -> Weights:
    return Weights(np.zeros(2, _SLOT), *_zero_entries(1), np.array([0, 1]), choices)


def _zero_entries(count: int) -> tuple[NDArray[np.uint32], Scores, Scores]:
    size = count + LANES  # a row's last vector may reach beyond it
    return np.zeros(size, np.uint32), np.zeros(size, np.float32), np.zeros((size, 2), np.float32)


def with_space(weights: Weights, features: int) -> Weights:
    """The table gets space for so many more features, and for its rows to grow."""
    if 2 * weights.used[FEATURES] + features > len(weights.slots):
        grown = weights._replace(slots=_slots_for(weights.used[FEATURES] + features))
        _rehash(weights, grown)
        weights = grown
    used = weights.used[ENTRIES]
    if used + used // 8 + 8 * features > len(weights.weight):
        choice, weight, notes = _zero_entries(2 * used + 16 * features)
        choice[:used] = weights.choice[:used]
        weight[:used] = weights.weight[:used]
        notes[:used] = weights.notes[:used]
        weights = weights._replace(choice=choice, weight=weight, notes=notes)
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
            found[index] = weights.weight[entry]
    return found


def sorted_entries(weights: Weights, least: float = 0.0) -> Entries:
    """Weights that are no further from 0 than `least` are left out."""
    slots = weights.slots[weights.slots["key"] != 0]
    most = np.count_nonzero(np.abs(weights.weight) >= least)  # NumPy may round `least` up
    found = Entries(np.empty(most, np.int64), np.empty(most, np.int32), np.empty(most, np.float32))
    count = _fill_entries(weights, slots.take(np.argsort(slots["key"])), least, found)
    return Entries(found.keys[:count], found.choices[:count], found.weights[:count])


@kernel
def _fill_entries(weights: Weights, slots: NDArray[Any], least: float, found: Entries) -> int:
    count = 0
    for slot in slots:
        for entry in range(slot["first"], slot["first"] + slot["count"]):
            if abs(weights.weight[entry]) > least:
                found.keys[count] = slot["key"]
                found.choices[count] = weights.choice[entry]
                found.weights[count] = weights.weight[entry]
                count += 1
    return count


def from_entries(found: Entries, choices: int) -> Weights:
    """The table serves only for scoring, since its rows have no space to grow."""
    bounds = np.flatnonzero(np.diff(found.keys, prepend=0, append=0))
    counts = np.diff(bounds)
    is_long = counts >= min(max(_LONG_ROW, choices // _LONG_ROW), choices)
    sizes = np.where(is_long, choices, counts)
    used = np.array([len(sizes), 1 + sizes.sum()])
    weights = Weights(_slots_for(len(sizes)), *_zero_entries(used[ENTRIES]), used, choices)
    _fill_rows(weights, found, bounds, sizes)
    return weights


@kernel
def _fill_rows(weights: Weights, found: Entries, bounds: Ints, sizes: Ints) -> None:
    first = 1
    for row in range(len(sizes)):
        soon = bounds[min(row + _ROWS_AHEAD, len(sizes) - 1)]
        prefetch_element(weights.slots, _home(weights, found.keys[soon]))
        key = found.keys[bounds[row]]
        slot = weights.slots[_slot_of(weights, key)]
        slot["key"] = key
        slot["first"] = first
        slot["count"] = sizes[row]
        for index in range(bounds[row], bounds[row + 1]):
            choice = found.choices[index]
            entry = first + (choice if sizes[row] == weights.choices else index - bounds[row])
            weights.choice[entry] = choice
            weights.weight[entry] = found.weights[index]
        first += sizes[row]


def save_weights(found: Entries, archive: Archive) -> None:
    """Differences between keys compress better than keys."""
    steps = np.diff(found.keys, prepend=0)
    archive.arrays.update(key_steps=steps, choices=found.choices, weights=found.weights)


def load_weights(archive: Archive, stop_key: int, choices: int) -> Entries:
    steps, choice, weights = (archive.arrays[name] for name in ("key_steps", "choices", "weights"))
    require(steps.ndim == 1 and steps.shape == choice.shape == weights.shape, "uneven weights")
    require(steps.dtype.kind == choice.dtype.kind == "i", "keys are not whole numbers")
    keys = np.cumsum(steps, dtype=np.int64)
    require(((steps >= 0) & (keys > 0) & (keys < stop_key)).all(), "a key is out of range")
    require(((choice >= 0) & (choice < choices)).all(), "a choice is out of range")
    require((np.abs(weights) < 1e12).all(), "a weight is out of range")
    return Entries(keys, choice.astype(np.int32), weights.astype(np.float32))


def save_table(weights: Weights, archive: Archive) -> None:
    """The table as it stands in training, with what the learner has noted."""
    archive.arrays.update(slots=weights.slots.view(np.int64), used=weights.used)
    for name in _ENTRY_COLUMNS:
        archive.arrays[name] = getattr(weights, name)[: weights.used[ENTRIES]]


def load_table(archive: Archive, stop_key: int, choices: int) -> Weights:
    """The rows are hashed anew, so a stored table cannot lead a search astray."""
    slots = archive.arrays["slots"].view(_SLOT)
    rows = slots[slots["key"] != 0]
    used = np.array([len(rows), len(archive.arrays["weight"])])
    require(np.array_equal(used, archive.arrays["used"]), "the table is not of its stated size")
    weights = Weights(_slots_for(len(rows)), *_zero_entries(used[ENTRIES]), used, choices)
    for name in _ENTRY_COLUMNS:
        stored = archive.arrays[name]
        column = getattr(weights, name)[: used[ENTRIES]]
        require((stored.dtype, stored.shape) == (column.dtype, column.shape), "uneven weights")
        require(np.isfinite(stored).all(), "a weight is out of range")
        column[:] = stored

    count = rows["count"].astype(np.int64)
    require(((count > 0) & (count <= choices)).all(), "a row has an impossible length")
    space = np.where(count == choices, count, 2 ** np.ceil(np.log2(count)))
    require(used[ENTRIES] and (rows["first"] + space <= used[ENTRIES]).all(), "a row is cut off")
    require(((rows["key"] > 0) & (rows["key"] < stop_key)).all(), "a key is out of range")
    require((weights.choice < choices).all(), "a choice is out of range")
    _rehash(weights._replace(slots=rows), weights)
    return weights
