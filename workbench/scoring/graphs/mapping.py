"""The mapping between two graphs' variables under which they share most triples.

Finding it is NP-hard, so Smatch climbs hills (Cai and Knight 2013). Here each climb starts from the
best mapping so far, with a few variables moved at random. The work is bounded by a count of
steps, and not by the clock, so the result is the same on any machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.rules import Ints

UNMAPPED = -1

_CLIMBS = 400
_MOST_STEPS = 20_000_000  # each looks at one pair of variables
_MOST_MOVED = 4

Counts = NDArray[np.int32]


class Neighbours(NamedTuple):
    """Each edge is here twice, once for each of its ends."""

    first: Ints  # [variables + 1]
    role: Ints  # even for an edge that leaves the variable, and odd for one that comes to it
    other: Ints

    @classmethod
    def of(cls, edges: Ints, variables: int) -> "Neighbours":
        """`edges` is [edges, 3]: source, role and target."""
        source, role, target = edges.T
        ends = np.append(source, target)
        order = np.argsort(ends, kind="stable")
        first = np.searchsorted(ends[order], np.arange(variables + 1))
        return cls(
            first, np.append(2 * role, 2 * role + 1)[order], np.append(target, source)[order]
        )


class _Search(NamedTuple):
    ours: Neighbours
    theirs: Neighbours
    gains: Counts  # [ours, theirs] the triples that a pair would share, with the others as they are
    mapped: Ints  # [ours]
    owner: Ints  # [theirs]
    best: Ints  # [ours]
    random: Ints


def best_mapping(own: Counts, ours: Neighbours, theirs: Neighbours, most: int, seed: int) -> Ints:
    """`own` counts the triples that each pair shares by itself. No mapping shares over `most`."""
    mapped = np.full(len(own), UNMAPPED)
    random = np.random.default_rng(seed).integers(1 << 30, size=_CLIMBS * (2 * _MOST_MOVED + 1))
    owner = np.full(own.shape[1], UNMAPPED)
    search = _Search(ours, theirs, own.copy(), mapped, owner, mapped.copy(), random)
    if own.size:
        _iterate(search, most)
    return search.best


@subroutine
def _set(search: _Search, ours: int, theirs: int, sign: int) -> int:
    """Map a pair, or with the sign -1 part it. It gives the change in the shared triples."""
    if ours == UNMAPPED or theirs == UNMAPPED:
        return 0
    search.mapped[ours] = theirs if sign > 0 else UNMAPPED
    search.owner[theirs] = ours if sign > 0 else UNMAPPED
    for edge in range(search.ours.first[ours], search.ours.first[ours + 1]):
        for twin in range(search.theirs.first[theirs], search.theirs.first[theirs + 1]):
            if search.ours.role[edge] == search.theirs.role[twin]:
                search.gains[search.ours.other[edge], search.theirs.other[twin]] += sign
    return int(sign * search.gains[ours, theirs])


@subroutine
def _move(search: _Search, ours: int, theirs: int) -> int:
    """Whatever had `theirs` gets in exchange what `ours` had."""
    old = search.mapped[ours]
    if old == theirs:
        return 0
    rival = UNMAPPED if theirs == UNMAPPED else search.owner[theirs]
    change = _set(search, ours, old, np.int64(-1)) + _set(search, rival, theirs, np.int64(-1))
    return change + _set(search, ours, theirs, np.int64(1)) + _set(search, rival, old, np.int64(1))


@helper
def _gain(search: _Search, ours: int, theirs: int) -> int:
    return 0 if ours == UNMAPPED or theirs == UNMAPPED else int(search.gains[ours, theirs])


@helper
def _improve(search: _Search, ours: int) -> int:
    """Make each move of one variable that gains."""
    total = 0
    for theirs in range(len(search.owner)):
        old = search.mapped[ours]
        if search.gains[ours, theirs] == 0 or theirs == old:
            continue
        rival = search.owner[theirs]
        hope = _gain(search, ours, theirs) + _gain(search, rival, old)
        if hope > _gain(search, ours, old) + _gain(search, rival, theirs):
            change = _move(search, ours, theirs)
            total += change if change > 0 else change + _undo(search, ours, old, rival, theirs)
    return total


@helper
def _undo(search: _Search, ours: int, old: int, rival: int, theirs: int) -> int:
    return _move(search, ours, old) + (0 if rival == UNMAPPED else _move(search, rival, theirs))


@helper
def _shake(search: _Search, climb: int) -> int:
    """Move a variable, and a few along its edges: to where their edge fits, if there is a place."""
    random = search.random[climb * (2 * _MOST_MOVED + 1) :]
    ours = random[0] % len(search.mapped)
    theirs = random[1] % len(search.owner)
    change = _move(search, ours, theirs)
    for step in range(1, 1 + random[2 * _MOST_MOVED] % _MOST_MOVED):
        edges = search.ours.first[ours + 1] - search.ours.first[ours]
        edge = search.ours.first[ours] + random[2 * step] % max(edges, 1)
        twins = range(search.theirs.first[theirs], search.theirs.first[theirs + 1])
        ours = search.ours.other[edge] if edges else random[2 * step] % len(search.mapped)
        theirs = random[2 * step + 1] % len(search.owner)
        for twin in twins:
            if edges and search.theirs.role[twin] == search.ours.role[edge]:
                theirs = search.theirs.other[twin]
        change += _move(search, ours, theirs)
    return change


@kernel
def _iterate(search: _Search, most: int) -> None:
    shared = best = steps = 0
    for climb in range(_CLIMBS):
        change = 1
        while change and (steps < _MOST_STEPS or not best):
            change = 0
            for ours in range(len(search.mapped)):
                change += _improve(search, ours)
            shared += change
            steps += search.gains.size
        for ours in range(len(search.mapped)):
            if shared >= best:
                search.best[ours] = search.mapped[ours]
            else:
                _move(search, ours, search.best[ours])
        shared = best = max(shared, best)
        if best == most or steps >= _MOST_STEPS:
            break
        shared += _shake(search, climb)
