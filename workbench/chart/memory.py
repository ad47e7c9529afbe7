"""Room for charts, shared out so that all threads together stay within one budget."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from workbench.chart.lanes import VECTOR_BYTES, aligned_vectors
from workbench.chart.rules import Scores


class ChartMemory:
    """Lends out buffers. Small ones are kept for the next chart, since fresh pages are slow."""

    KEPT_BYTES = 1 << 27

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._lent = 0
        self._spare: list[Scores] = []
        self._returned = threading.Condition()

    @contextmanager
    def reserve(self, size: int) -> Iterator[None]:
        """Wait until this many bytes of the budget are free, and hold them."""
        with self._returned:
            self._returned.wait_for(lambda: not self._lent or self._lent + size <= self.budget)
            self._lent += size
        try:
            yield
        finally:
            with self._returned:
                self._lent -= size
                self._returned.notify_all()

    @contextmanager
    def buffer(self, size: int) -> Iterator[Scores]:
        with self.reserve(size):
            with self._returned:
                room = self._spare.pop() if self._spare else None
            if room is None or room.nbytes < size:
                room = aligned_vectors(-(-size // VECTOR_BYTES))
            yield room
            if room.nbytes <= self.KEPT_BYTES:
                self._spare.append(room)
