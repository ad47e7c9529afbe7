"""Memory for charts and forests, shared out so that all threads together keep to one budget.

A chart's size follows from the length of the sentence. A forest's is known only as it grows, so
such work runs on an allowance, and starts again on a larger one if that runs out. No thread waits
for more while it holds some, and whether a sentence fits never depends on the other threads.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn, TypeVar

from workbench.chart.lanes import VECTOR_BYTES, aligned_vectors
from workbench.chart.rules import Scores

Result = TypeVar("Result")

_FIRST_ALLOWANCE = 1 << 26  # bytes, beyond those known to be needed
_LARGEST_SPARE = 1 << 27


class OverBudget(Exception):
    """One sentence needs more than the whole budget."""


class _AllowanceSpent(Exception):
    pass


class ChartMemory:
    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._lent = 0
        self._spare: list[Scores] = []  # kept for the next chart, since fresh pages are slow
        self._returned = threading.Condition()

    @contextmanager
    def reserve(self, size: int) -> Iterator[None]:
        """Wait until this many bytes of the budget are free, and hold them."""
        with self._returned:
            self._returned.wait_for(lambda: not self._lent or self._lent + size <= self.budget)
            self._lent += size
            if self._lent + sum(buffer.nbytes for buffer in self._spare) > self.budget:
                self._spare.clear()
        try:
            yield
        finally:
            with self._returned:
                self._lent -= size
                self._returned.notify_all()

    @contextmanager
    def buffer(self, size: int) -> Iterator[Scores]:
        with self.reserve(size), self._reused_buffer(size) as buffer:
            yield buffer

    @contextmanager
    def _reused_buffer(self, size: int) -> Iterator[Scores]:
        with self._returned:
            buffer = self._spare.pop() if self._spare else None
        if buffer is None or buffer.nbytes < size:
            buffer = aligned_vectors(-(-size // VECTOR_BYTES))
        yield buffer
        if buffer.nbytes <= min(_LARGEST_SPARE, self.budget // 8):
            with self._returned:
                self._spare.append(buffer)

    def within_budget(self, known: int, work: Callable[["Allowance"], Result]) -> Result:
        """Do work that needs `known` bytes and some more, or raise OverBudget."""
        size = min(known + _FIRST_ALLOWANCE, self.budget)
        while True:
            allowance = Allowance(self, size)
            try:
                with self.reserve(size):
                    return work(allowance)
            except _AllowanceSpent:
                pass  # leaving the handler frees what the work had made
            if max(size + 1, allowance.taken) > self.budget:
                raise OverBudget
            size = min(max(8 * size, allowance.taken), self.budget)


class Allowance:
    """The bytes that one piece of work may use. It takes them before it allocates them."""

    def __init__(self, memory: ChartMemory, size: int) -> None:
        self._memory = memory
        self._size = size
        self.taken = 0

    @property
    def left(self) -> int:
        return self._size - self.taken

    def take(self, size: int) -> None:
        self.taken += size
        if self.taken > self._size:
            self.run_out()

    def run_out(self) -> NoReturn:
        raise _AllowanceSpent

    @contextmanager
    def for_a_while(self) -> Iterator[None]:
        """What is taken inside is given back afterwards."""
        before = self.taken
        yield
        self.taken = before

    @contextmanager
    def buffer(self, size: int) -> Iterator[Scores]:
        self.take(size)
        with self._memory._reused_buffer(size) as buffer:
            yield buffer
