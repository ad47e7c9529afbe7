"""Giving things numbers, in the order in which they are met."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


class Vocabulary(dict[Key, int]):
    """Numbers each new key, until it is closed; from then on a new key gets `unknown`."""

    def __init__(self, keys: Iterable[Key] = (), unknown: int | None = None) -> None:
        super().__init__((key, number) for number, key in enumerate(keys))
        self.unknown = unknown

    def __missing__(self, key: Key) -> int:
        return self.setdefault(key, len(self)) if self.unknown is None else self.unknown
