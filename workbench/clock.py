"""The CPU time of a piece of work: what it would take if nothing had run before it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")
Costs = dict[object, float]  # in seconds, of each piece of shared work

_COARSE_TICK = 1 / 64  # seconds; Windows counts CPU time in these steps


class _Pauses(threading.local):
    """One thread's CPU time that `cpu_clock` leaves out. Pauses may nest."""

    depth = 0
    started = 0.0
    seconds = 0.0


_pauses = _Pauses()
_paused_in_process = 0.0
_pauses_lock = threading.Lock()


def pause_cpu_clock() -> None:
    if _pauses.depth == 0:
        _pauses.started = time.thread_time()
    _pauses.depth += 1


def resume_cpu_clock() -> None:
    global _paused_in_process
    if _pauses.depth == 1:
        seconds = time.thread_time() - _pauses.started
        _pauses.seconds += seconds
        with _pauses_lock:
            _paused_in_process += seconds
    _pauses.depth = max(_pauses.depth - 1, 0)


def cpu_clock(threads: int) -> Callable[[], float]:
    """A Dask worker runs several one-thread tasks in a process, and each must count only itself."""
    if threads == 1:
        return lambda: time.thread_time() - _pauses.seconds
    return lambda: time.process_time() - _paused_in_process


def _tick_of(clock: Callable[[], float]) -> float:
    """A fine clock moves while it is being read, and its tick counts as 0."""
    readings = set()
    for _ in range(100):
        readings.add(clock())
        if len(readings) > 2:
            return 0.0
    return _COARSE_TICK


class Stopwatch:
    """It counts from when it is made, and adds the cost of the `Shared` results that are used."""

    def __init__(self, threads: int = 1) -> None:
        self._clock = cpu_clock(threads)
        self._tick = _tick_of(self._clock)
        self._started = self._clock()
        self._started_on_wall = time.perf_counter()
        self._charged = 0.0  # for work that was done before the start
        self._counted: Costs = {}  # the shared work that is in the total
        self._used: Costs = {}  # by the shared work that is under way

    @property
    def seconds(self) -> float:
        """Between two ticks of a coarse CPU clock, the wall clock decides."""
        cpu = self._clock() - self._started
        wall = time.perf_counter() - self._started_on_wall
        return self._charged + max(cpu - self._tick, min(wall, cpu + self._tick), 0.0)

    @contextmanager
    def charging(self) -> Iterator[None]:
        token = _running.set(self)
        try:
            yield
        finally:
            _running.reset(token)

    def measure(self, compute: Callable[[], Result]) -> tuple[Result, Costs]:
        """The costs are those of the computation itself, and of the shared work that it used."""
        used_outside = self._used
        self._used = costs = {}
        before = self._unshared_seconds()
        try:
            result = compute()
        finally:
            self._used = used_outside
        piece = object()
        self._counted[piece] = costs[piece] = self._unshared_seconds() - before
        return result, costs

    def _unshared_seconds(self) -> float:
        return self.seconds - sum(self._counted.values())

    def charge(self, costs: Costs) -> None:
        """Each piece of work counts once, however often its result is used."""
        self._used |= costs
        for piece in costs.keys() - self._counted.keys():
            self._counted[piece] = costs[piece]
            self._charged += costs[piece]


_running: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)


class Shared(Generic[Result]):
    """A result that is computed once, and that each training pays for, whichever came first."""

    def __init__(self, compute: Callable[[], Result]) -> None:
        stopwatch = _running.get() or Stopwatch()
        with stopwatch.charging():
            self._result, self._costs = stopwatch.measure(compute)

    def use(self) -> Result:
        if stopwatch := _running.get():
            stopwatch.charge(self._costs)
        return self._result


class shared_property(Generic[Result]):
    """A cached property whose value is `Shared`."""

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute = compute
        self._name = f"_shared_{compute.__name__}"

    def __get__(self, owner: object, _: type | None = None) -> Result:
        if self._name not in vars(owner):
            vars(owner)[self._name] = Shared(lambda: self._compute(owner))
        return vars(owner)[self._name].use()
