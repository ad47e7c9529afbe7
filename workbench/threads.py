"""Sharing work among threads, and measuring the CPU time that it takes."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")


def thread_count(jobs: int | None) -> int:
    """By default, one for each core available."""
    if jobs:
        return jobs
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _CallingThread(Executor):
    def submit(self, work: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(work(*args, **kwargs))
        return future


def thread_pool(threads: int) -> Executor:
    """Work for one thread stays in the caller's, where `cpu_clock` can tell it from other work."""
    return _CallingThread() if threads == 1 else ThreadPoolExecutor(threads)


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
