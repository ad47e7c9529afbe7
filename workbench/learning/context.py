"""What a training may use, beside its trees."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, wait
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from workbench.learning.checkpoints import Checkpoints, name_of_part
from workbench.threads import thread_pool

Part = TypeVar("Part")
Result = TypeVar("Result")

# Is told what is under way, and the share of the work that is done.
Progress = Callable[[str, float], None]


def unwatched(stage: str, share: float) -> None:
    pass


@dataclass(frozen=True)
class Context:
    threads: int = 1
    progress: Progress = unwatched
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    device: str = ""  # for a network, as PyTorch names it; by default a GPU if there is one
    name: str = ""  # of its checkpoint: from the key of `TrainingInputs`, and the stage

    def stage(self, title: str, start: float, end: float) -> "Context":
        """A stage is the part of the work that runs from one share of it to another."""

        def progress(stage: str, share: float) -> None:
            self.progress(f"{title}: {stage}" if title else stage, start + share * (end - start))

        return replace(self, progress=progress, name=self.name_of_part(title, start))

    def name_of_part(self, *part: object) -> str:
        return name_of_part(self.name, *part)


def side_by_side(
    work: Callable[[Part, Context], Result],
    parts: Sequence[Part],
    context: Context,
    most_at_once: int | None = None,
    are_alike: bool = False,
) -> list[Result]:
    """Independent parts of a training, such as its folds, share out its threads.

    If one fails or the user interrupts, the others stop when they next report their progress.
    Parts that `are_alike` in size end together, so the few of a last round get all the threads.
    """
    at_once = max(min(context.threads, len(parts), most_at_once or len(parts)), 1)
    left_over = len(parts) % at_once if are_alike else 0
    shares = [0.0] * len(parts)
    one_at_a_time = threading.Lock()
    stopping = threading.Event()

    def progress(number: int, stage: str, share: float) -> None:
        if stopping.is_set():
            raise CancelledError
        with one_at_a_time:
            shares[number] = share
            context.progress(stage, sum(shares) / len(parts))

    def run(number: int) -> Result:
        sharing = at_once if number < len(parts) - left_over else left_over
        own = replace(
            context,
            threads=context.threads // sharing,
            progress=partial(progress, number),
            name=context.name_of_part(number),
        )
        result = work(parts[number], own)
        shares[number] = 1.0  # a part that comes from a checkpoint reports nothing
        return result

    pool = thread_pool(at_once)
    try:
        futures = [pool.submit(run, number) for number in range(len(parts))]
        unfinished = set(futures)
        while unfinished:  # on Windows, Ctrl-C cannot end a wait without a limit
            finished, unfinished = wait(unfinished, 1, FIRST_EXCEPTION)
            for future in finished:
                future.result()
        return [future.result() for future in futures]
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)
