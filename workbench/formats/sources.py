"""Where a sentence comes from, and what its file says about it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from workbench.formats.text import Place

_NEW_DOCUMENT = re.compile(r"\W*newdoc\b")


class Source(NamedTuple):
    file: str
    line: int
    identifier: str = ""
    comments: tuple[str, ...] = ()  # as they are written


class _SourcedPlace(Place):
    """A plain `Place` takes less memory, and serves a sentence of which no more is known."""

    source: Source
    document: tuple[str, ...]  # the comments of its document's first sentence


def placed(place: Place, source: Source, document: tuple[str, ...] = ()) -> Place:
    """The source is in another file where a run folder has a copy of the sentence."""
    sourced = _SourcedPlace(*place)
    sourced.source = source
    sourced.document = document
    return sourced


def described(place: Place, identifier: str, comments: Sequence[str]) -> Place:
    if not identifier and not comments:
        return place
    return placed(place, Source(*place, identifier, tuple(comments)))


def source_at(place: Place) -> Source:
    return place.source if isinstance(place, _SourcedPlace) else Source(*place)


def document_at(place: Place) -> tuple[str, ...]:
    return place.document if isinstance(place, _SourcedPlace) else ()


def with_documents(places: Sequence[Place]) -> list[Place]:
    """A document starts with its file, or at a `# newdoc`."""
    found = []
    file = None
    document: tuple[str, ...] = ()
    for place in places:
        source = source_at(place)
        if source.file != file or any(map(_NEW_DOCUMENT.match, source.comments)):
            file = source.file
            document = source.comments
        found.append(placed(place, source, document) if document else place)
    return found
