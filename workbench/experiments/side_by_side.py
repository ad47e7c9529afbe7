"""Training several models at once, each in a process of its own."""

import gc
import json
import logging
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import cache
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from workbench.experiments.jobs import Training, timed_training
from workbench.experiments.shipping import packed_data, unpacked_data
from workbench.experiments.work_store import SavedModel
from workbench.learning.context import Progress
from workbench.models.interface import Search
from workbench.models.model_file import model_bytes
from workbench.models.training_room import trainings_that_fit
from workbench.problems import WorkbenchError, notice, notices
from workbench.variants.variant import Variant
from workbench.workers import Tell, Worker, WorkerLost, can_start_workers, serve

FEWEST_TOKENS = 20_000  # with fewer, starting a process takes as long as it saves

_SECONDS_BETWEEN_REPORTS = 0.2

News = SimpleQueue[tuple[Training, Any] | None]  # None means that a worker has stopped


class _Request(NamedTuple):
    variant: str  # as JSON
    data: bytes
    device: str
    threads: int


def _is_worth_a_process(training: Training) -> bool:
    is_long = training.variant.is_iterative and training.data.provenance.tokens >= FEWEST_TOKENS
    return is_long and _fitting(training) > 1


def _fitting(training: Training) -> int:
    return trainings_that_fit(training.variant, training.data, training.device)


class SideBySide:
    """It takes the long trainings, if there are several, and the cores and memory for two."""

    def __init__(self, trainings: Sequence[Training], threads: int) -> None:
        long = list(filter(_is_worth_a_process, trainings)) if can_start_workers() else []
        fitting = min(map(_fitting, long), default=0)
        self._workers = min(threads, len(long), fitting)
        self.trainings = long if self._workers > 1 else []
        self._threads = threads // max(self._workers, 1)

    def _requests(self) -> Iterator[_Request]:
        packed = cache(packed_data)
        for training in self.trainings:
            variant = json.dumps(training.variant.to_json())
            yield _Request(variant, packed(training.data), training.device, self._threads)

    def models(self, progress: Progress) -> Generator[tuple[Training, SavedModel], None, None]:
        """They come as they are finished. One whose worker was lost does not come."""
        waiting = deque(zip(self.trainings, self._requests(), strict=True))
        news: News = SimpleQueue()
        shares: dict[str, float] = {}
        said: set[str] = set()
        with ExitStack() as started:
            working = 0
            with suppress(OSError):
                while self.trainings and working < self._workers:
                    worker = started.enter_context(Worker(__name__))
                    threading.Thread(
                        target=_attend, args=(worker, waiting, news), daemon=True
                    ).start()
                    working += 1
            while working:
                match _next_of(news):
                    case None:
                        working -= 1
                    case training, SavedModel() as saved:
                        shares[training.key] = 1
                        yield training, saved
                    case _, WorkbenchError() as error:
                        raise error
                    case training, str(message) if message not in said:
                        said.add(message)  # each worker has its own copy of the trees to remark on
                        notice(f"{training.variant.name}: {message}")
                    case training, (stage, share):
                        shares[training.key] = share
                        done = sum(shares.values()) / len(self.trainings)
                        progress(f"{training.variant.name}: {stage}", done)


def _next_of(news: News) -> tuple[Training, Any] | None:
    while True:
        with suppress(Empty):
            return news.get(timeout=1)  # on Windows, Ctrl-C cannot end a wait without a limit


def _attend(worker: Worker, waiting: deque[tuple[Training, _Request]], news: News) -> None:
    try:
        with suppress(IndexError):  # none is waiting
            while True:
                training, request = waiting.popleft()
                for message in worker.ask(tuple(request)):
                    news.put((training, message))
    except WorkerLost:
        news.put((training, "its process was lost, so it will be trained after the others"))
    finally:
        worker.stop()  # its memory is needed
        news.put(None)


class _Forwarder(logging.Handler):
    def __init__(self, tell: Tell) -> None:
        super().__init__()
        self._tell = tell
        self._last_report = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        self._tell(record.getMessage())

    def progress(self, stage: str, share: float) -> None:
        if time.monotonic() - self._last_report > _SECONDS_BETWEEN_REPORTS:
            self._last_report = time.monotonic()
            self._tell((stage, share))


def _train(fields: Any, tell: Tell) -> None:
    request = _Request(*fields)
    notices.handlers = []
    data = unpacked_data(request.data)
    forwarder = _Forwarder(tell)
    notices.handlers = [forwarder]
    training = Training(Variant.from_json(json.loads(request.variant)), data, request.device)
    search = Search(jobs=request.threads, device=request.device)
    try:
        trained, seconds = timed_training(training, search, forwarder.progress)
    except WorkbenchError as error:
        tell(error)
    else:
        tell(SavedModel(model_bytes(trained), seconds))


if __name__ == "__main__":
    gc.set_threshold(50_000, 20, 100)  # as in the command
    serve(_train)
