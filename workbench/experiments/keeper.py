"""What one run of an experiment keeps in memory for the next, in a watch."""

import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

from workbench.inputs import Stamps, note_stamps, stamping

Result = TypeVar("Result")


class _Kept(NamedTuple):
    result: Any
    sources: Sequence[object]
    files: Stamps


class Keeper:
    def __init__(self) -> None:
        self._kept: dict[Hashable, _Kept] = {}
        self._used: set[Hashable] = set()

    def find(self, key: Hashable) -> Any:
        """It gives what `keep` was given, or None."""
        return self.keep(key, self._kept[key].result) if key in self._kept else None

    def keep(self, key: Hashable, result: Result) -> Result:
        return self.get(key, lambda: result)

    def get(self, key: Hashable, compute: Callable[[], Result], *sources: object) -> Result:
        """It is computed again if a file that it read has changed, or a source is a new object."""
        kept = self._kept.get(key)
        if not kept or kept.files.changed() or not all(map(operator.is_, kept.sources, sources)):
            with stamping() as files:
                kept = self._kept[key] = _Kept(compute(), sources, files)
        note_stamps(kept.files)
        self._used.add(key)
        return kept.result

    def forget_unused(self) -> None:
        """Only what was asked for since the last call is kept."""
        self._kept = {key: self._kept[key] for key in self._used}
        self._used = set()
