"""Where a sentence comes from, and what its file says about it."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.formats.text import Place


class Source(NamedTuple):
    file: str
    line: int
    identifier: str = ""
    comments: tuple[str, ...] = ()  # as they are written


class _SourcedPlace(Place):
    """A plain `Place` takes less memory, and serves a sentence of which no more is known."""

    source: Source


def placed(place: Place, source: Source) -> Place:
    """The source is in another file where a run folder has a copy of the sentence."""
    sourced = _SourcedPlace(*place)
    sourced.source = source
    return sourced


def described(place: Place, identifier: str, comments: Sequence[str]) -> Place:
    if not identifier and not comments:
        return place
    return placed(place, Source(*place, identifier, tuple(comments)))


def source_at(place: Place) -> Source:
    return place.source if isinstance(place, _SourcedPlace) else Source(*place)
