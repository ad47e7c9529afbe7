"""The plans that are expected. Nothing starts until one of their kernels is not in the cache."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from workbench.chart.ahead.crew import Crew
from workbench.chart.ahead.plans import kernel_folder, kernels_of, planned
from workbench.workers import can_start_workers

_MOST_WORKERS = 4  # the longest chain of kernels leaves no work for more


class Forecast:
    def __init__(self) -> None:
        self._plans: dict[str, None] = {}  # in their order
        self._workers = 1
        self._crew: Crew | None = None
        self._lock = threading.Lock()
        self._show: Callable[[str], None] = lambda text: None

    def expect(self, plans: Iterable[str], threads: int) -> None:
        """If a kernel has never been compiled, the workers start now, and not when it is called."""
        with self._lock:
            new = [plan for plan in plans if plan not in self._plans]
            self._plans |= dict.fromkeys(new)
            self._workers = min(threads, _MOST_WORKERS)
        kernels = [name for plan in new for name in kernels_of(plan)]
        if kernels and _lacks_any(kernels) and self._can_compile():
            self._start()

    @contextmanager
    def shown_by(self, show: Callable[[str], None]) -> Iterator[None]:
        """`show` is told how far the compiling is, and an empty text once the wait is over."""
        before, self._show = self._show, show
        try:
            yield
        finally:
            self._show = before

    def kernels(self) -> list[str]:
        with self._lock:
            return list(dict.fromkeys(name for plan in self._plans for name in kernels_of(plan)))

    def name_of(self, function: Callable[..., Any], signature: tuple[Any, ...]) -> str | None:
        """It is None unless workers are to compile this kernel."""
        if not self._can_compile():
            return None
        own = f"{function.__module__.removeprefix('workbench.')}:{function.__name__}"
        for name in self.kernels():
            with suppress(ImportError, AttributeError):  # the plans are older than the code
                if planned(name).function == own and planned(name).signature() == signature:
                    return name
        return None

    def wait_for(self, name: str) -> None:
        """Afterwards the kernel is in the cache, unless a worker has failed."""
        try:
            self._start().wait_for(name, self._show)
        finally:
            self._show("")

    def _can_compile(self) -> bool:
        has_failed = self._crew and self._crew.has_failed
        if self._workers < 2 or has_failed or not can_start_workers():
            return False
        with suppress(OSError):
            kernel_folder().mkdir(parents=True, exist_ok=True)
        return os.access(kernel_folder(), os.W_OK)

    def _start(self) -> Crew:
        if not self._crew or not self._crew.take(self.kernels()):
            self._crew = Crew(self.kernels(), self._workers)
        return self._crew


def _lacks_any(kernels: Iterable[str]) -> bool:
    """It goes by the names of the files, since their digests would need numba."""
    kept = set()
    with suppress(OSError):
        kept = {path.name.rpartition("-")[0] for path in kernel_folder().iterdir()}
    return any(planned(name).function.replace(":", ".") not in kept for name in kernels)


FORECAST = Forecast()
