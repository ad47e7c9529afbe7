"""Worker processes that compile kernels into the cache, each after those that it calls."""

import threading
from collections.abc import Callable, Iterable

from workbench.chart.ahead.plans import planned
from workbench.workers import Worker, WorkerLost

_COMPILER = "workbench.chart.ahead.compiler"


class Crew:
    def __init__(self, kernels: Iterable[str], workers: int) -> None:
        self._waiting = list(kernels)
        self._known = set(self._waiting)
        self._done: set[str] = set()
        self._working = workers
        self.has_failed = False
        self._changed = threading.Condition()
        for _ in range(workers):
            threading.Thread(target=self._attend, daemon=True).start()

    def take(self, kernels: Iterable[str]) -> bool:
        """It takes on further kernels, unless its workers have stopped."""
        with self._changed:
            self._waiting += [name for name in kernels if name not in self._known]
            self._known.update(self._waiting)
            self._changed.notify_all()
            return self._working > 0

    def wait_for(self, name: str, show: Callable[[str], None]) -> None:
        with self._changed:
            while name not in self._done and self._working:
                show(f"compiling kernels, {len(self._done)} of {len(self._known)}")
                self._changed.wait(1)  # on Windows, Ctrl-C cannot end a wait without a limit

    def _attend(self) -> None:
        try:
            with Worker(_COMPILER) as worker:
                while name := self._next():
                    try:
                        list(worker.ask(name))
                    finally:
                        self._finish(name)
        except (OSError, WorkerLost):
            self.has_failed = True
        finally:
            with self._changed:
                self._working -= 1
                self._changed.notify_all()

    def _next(self) -> str | None:
        with self._changed:
            while self._waiting:
                for name in sorted(self._waiting, key=self._effort_from, reverse=True):
                    if self._done.issuperset(planned(name).calls):
                        self._waiting.remove(name)
                        return name
                self._changed.wait()
            return None

    def _effort_from(self, name: str) -> int:
        """It is that of the longest chain of kernels that waits for this one."""
        callers = [each for each in self._waiting if name in planned(each).calls]
        return planned(name).effort + max(map(self._effort_from, callers), default=0)

    def _finish(self, name: str) -> None:
        with self._changed:
            self._done.add(name)
            self._changed.notify_all()
