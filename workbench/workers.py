"""Processes of the product's own, for work that threads cannot share.

They are not those of `multiprocessing`, which would run a user's script again in each of them.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

Tell = Callable[[Any], None]

_READY = b"the worker is ready\n"  # what it prints before this, as Python starts, is no message


class WorkerLost(Exception):
    """It failed or was killed. Whoever asked does the work itself, and so meets any error."""


def can_start_workers() -> bool:
    """In a program that embeds Python, the executable is that program."""
    return Path(sys.executable or "").name.lower().startswith("python")


class Worker:
    def __init__(self, module: str) -> None:
        """The module calls `serve` when it is run."""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        self._is_ready = False

    def __enter__(self) -> "Worker":
        atexit.register(self._process.kill)  # the thread that attends it may be a daemon
        return self

    def __exit__(self, *_: object) -> None:
        atexit.unregister(self._process.kill)
        self.stop()

    def ask(self, request: Any) -> Iterator[Any]:
        """They are the messages that it sends until it has done the work."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            self._is_ready = self._is_ready or any(line.endswith(_READY) for line in replies)
            pickle.dump(request, requests)
            requests.flush()
            while (message := pickle.load(replies)) is not None:
                yield message
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise WorkerLost from error

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve(work: Callable[[Any, Tell], None]) -> None:
    """It ends with its parent, since that closes the pipes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no message
    os.write(replies, _READY)

    one_at_a_time = threading.Lock()

    def tell(message: Any) -> None:
        unsent = memoryview(pickle.dumps(message))
        with one_at_a_time:
            while unsent:
                unsent = unsent[os.write(replies, unsent) :]

    with suppress(EOFError):
        while True:
            work(pickle.load(sys.stdin.buffer), tell)
            tell(None)


def free_memory() -> float:
    """It is in bytes, and within a container's limit. Where it cannot be read, it is a guess."""
    free = 4e9
    with suppress(AttributeError, ValueError, OSError):
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    with suppress(OSError, ValueError, IndexError):
        free = 1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
    for limit in _limit_files():
        with suppress(OSError, ValueError):
            free = min(free, 0.7 * int(limit.read_text()))
    return free


def _limit_files() -> Iterator[Path]:
    """A container's or a batch system's limit is that of a control group, or of one above it."""
    groups = Path("/sys/fs/cgroup")
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            own = Path(line.partition(":/")[2])
            for group in (own, *own.parents):
                yield groups / group / "memory.max"
                yield groups / "memory" / group / "memory.limit_in_bytes"
