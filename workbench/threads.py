"""Sharing work among threads."""

import os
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
