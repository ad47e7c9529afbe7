"""The mapping between two graphs' variables under which they share most triples.

Finding it is NP-hard, so Smatch climbs hills (Cai and Knight 2013): once from a mapping of equal
concepts, and four times from a random one. Published scores rest on that very effort, so a large
graph gets no more. A small one gets many further climbs, each from the best mapping with a few
variables moved. Work is bounded by a count of steps, so the result is the same on any machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.rules import Ints

UNMAPPED = -1

_RESTARTS = 5
_SHAKES = 150
_MOST_MOVED = 4  # in a shake
_MOST_STEPS = 30_000_000  # each looks at one pair of variables
_MOST_FOR_STEEPEST = 40_000  # pairs; with more, each move that gains is made at once

Counts = NDArray[np.int32]


class _Neighbours(NamedTuple):
    """Each edge is here twice, once for each of its ends."""

    first: Ints  # [variables + 1]
    role: Ints  # even for an edge that leaves the variable, and odd for one that comes to it
    other: Ints


class _Search(NamedTuple):
    ours: _Neighbours
    theirs: _Neighbours
    gains: Counts  # [ours, theirs] the triples that a pair would share, with the others as they are
    mapped: Ints  # [ours]
    owner: Ints  # [theirs]
    state: Ints  # at these places:


_SHARED, _STEPS, _RANDOM = range(3)


@kernel
def best_mapping(
    own: Counts,
    alike: Counts,
    our_edges: Ints,
    their_edges: Ints,
    most: int,
    seed: int,
    shakes: bool,
) -> Ints:
    """`own` counts the triples that each pair shares by itself, and `alike` only its concept.

    Edges are rows of source, role and target. No mapping shares more than `most` triples.
    """
    best = np.full(own.shape[0], UNMAPPED)
    search = _Search(
        _neighbours(our_edges, own.shape[0]),
        _neighbours(their_edges, own.shape[1]),
        own.copy(),
        best.copy(),
        np.full(own.shape[1], UNMAPPED),
        np.array([0, 0, seed]),
    )
    shared = 0
    for climb in range(_RESTARTS + _SHAKES * shakes):
        if shared == most or search.state[_STEPS] >= _MOST_STEPS:
            break
        if climb < _RESTARTS:
            _start_anew(search, own, alike, climb == 0)
        else:
            _shake(search, best)
        _climb(search, climb < _RESTARTS and own.size <= _MOST_FOR_STEEPEST)
        if search.state[_SHARED] >= shared:
            shared = search.state[_SHARED]
            for ours in range(len(best)):
                best[ours] = search.mapped[ours]
    return best


@kernel
def _neighbours(edges: Ints, variables: int) -> _Neighbours:
    first = np.zeros(variables + 2, np.int64)
    for end in range(2 * len(edges)):
        first[edges[end // 2, 2 * (end % 2)] + 2] += 1
    for variable in range(variables):
        first[variable + 2] += first[variable + 1]
    found = _Neighbours(
        first[:-1], np.zeros(2 * len(edges), np.int64), np.zeros(2 * len(edges), np.int64)
    )
    for end in range(2 * len(edges)):
        edge, side = edges[end // 2], end % 2
        place = first[edge[2 * side] + 1]
        first[edge[2 * side] + 1] += 1
        found.role[place] = 2 * edge[1] + side
        found.other[place] = edge[2 - 2 * side]
    return found


@helper
def _below(search: _Search, bound: int) -> int:
    """A random number, from Knuth's linear congruential generator."""
    search.state[_RANDOM] = search.state[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((search.state[_RANDOM] >> 32) & 0x7FFFFFFF) % bound


@subroutine
def _set(search: _Search, ours: int, theirs: int, sign: int) -> None:
    """Map a pair, or with the sign -1 part it."""
    if ours == UNMAPPED or theirs == UNMAPPED:
        return
    search.mapped[ours] = theirs if sign > 0 else UNMAPPED
    search.owner[theirs] = ours if sign > 0 else UNMAPPED
    search.state[_SHARED] += sign * search.gains[ours, theirs]
    for edge in range(search.ours.first[ours], search.ours.first[ours + 1]):
        search.state[_STEPS] += search.theirs.first[theirs + 1] - search.theirs.first[theirs]
        for twin in range(search.theirs.first[theirs], search.theirs.first[theirs + 1]):
            if search.ours.role[edge] == search.theirs.role[twin]:
                search.gains[search.ours.other[edge], search.theirs.other[twin]] += sign


@subroutine
def _move(search: _Search, ours: int, theirs: int) -> None:
    """Whatever had `theirs` gets in exchange what `ours` had."""
    old = search.mapped[ours]
    if old != theirs:
        rival = UNMAPPED if theirs == UNMAPPED else search.owner[theirs]
        _set(search, ours, old, np.int64(-1))
        _set(search, rival, theirs, np.int64(-1))
        _set(search, ours, theirs, np.int64(1))
        _set(search, rival, old, np.int64(1))


@helper
def _gain(search: _Search, ours: int, theirs: int) -> int:
    return 0 if ours == UNMAPPED or theirs == UNMAPPED else int(search.gains[ours, theirs])


@helper
def _worth(search: _Search, ours: int, theirs: int) -> int:
    """It is what a move would gain. An edge between the two that change places counts apart."""
    old = search.mapped[ours]
    rival = search.owner[theirs]
    worth = _gain(search, ours, theirs) - _gain(search, ours, old)
    if rival == UNMAPPED:
        return worth
    worth += _gain(search, rival, old) - _gain(search, rival, theirs)
    for edge in range(search.ours.first[ours], search.ours.first[ours + 1] if old >= 0 else 0):
        if search.ours.other[edge] == rival:
            for twin in range(search.theirs.first[old], search.theirs.first[old + 1]):
                has_role = search.theirs.role[twin] // 2 == search.ours.role[edge] // 2
                worth += has_role and search.theirs.other[twin] == theirs
    return worth


@subroutine
def _climb(search: _Search, is_steepest: bool) -> None:
    before = -1
    while search.state[_SHARED] > before and (before < 0 or search.state[_STEPS] < _MOST_STEPS):
        before = search.state[_SHARED]
        search.state[_STEPS] += search.gains.size
        best = best_ours = best_theirs = 0
        for ours in range(len(search.mapped)):
            for theirs in range(len(search.owner)):
                if search.gains[ours, theirs] and theirs != search.mapped[ours]:
                    worth = _worth(search, ours, theirs)
                    if worth > best and is_steepest:
                        best, best_ours, best_theirs = worth, ours, theirs
                    elif worth > best:
                        _move(search, ours, theirs)
        if best:
            _move(search, best_ours, best_theirs)


@helper
def _could_share(search: _Search, own: Counts, ours: int, theirs: int) -> bool:
    found = own[ours, theirs] > 0
    for edge in range(search.ours.first[ours], search.ours.first[ours + 1]):
        for twin in range(search.theirs.first[theirs], search.theirs.first[theirs + 1]):
            found |= search.ours.role[edge] == search.theirs.role[twin]
    return bool(found)


@subroutine
def _start_anew(search: _Search, own: Counts, alike: Counts, by_concepts: bool) -> None:
    for ours in range(len(search.mapped)):
        _set(search, ours, search.mapped[ours], np.int64(-1))
    for ours in range(len(search.mapped) if by_concepts else 0):
        for theirs in range(len(search.owner)):
            if alike[ours, theirs] and search.owner[theirs] == search.mapped[ours] == UNMAPPED:
                _set(search, ours, theirs, np.int64(1))
    for ours in range(len(search.mapped)):
        chosen, choices = search.mapped[ours], 0
        for theirs in range(len(search.owner) if chosen == UNMAPPED else 0):
            if search.owner[theirs] == UNMAPPED and _could_share(search, own, ours, theirs):
                choices += 1
                chosen = chosen if _below(search, choices) else theirs
        _move(search, ours, chosen)


@subroutine
def _shake(search: _Search, best: Ints) -> None:
    """From the best mapping, move a variable, and a few along its edges to where those fit."""
    for ours in range(len(best)):
        _move(search, ours, best[ours])
    ours = _below(search, len(search.mapped))
    theirs = _below(search, len(search.owner))
    for _ in range(1 + _below(search, _MOST_MOVED)):
        _move(search, ours, theirs)
        first, stop = search.ours.first[ours], search.ours.first[ours + 1]
        edge = first + _below(search, max(stop - first, 1))
        twins = range(search.theirs.first[theirs], search.theirs.first[theirs + 1])
        ours = search.ours.other[edge] if first < stop else _below(search, len(search.mapped))
        theirs = _below(search, len(search.owner))
        for twin in twins:
            if first < stop and search.theirs.role[twin] == search.ours.role[edge]:
                theirs = search.theirs.other[twin]
