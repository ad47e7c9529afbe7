"""Making many trees without waiting for the garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Trees have no cycles, and searching a growing heap for some doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # or it would thaw what the host program has frozen
                gc.freeze()  # with the next line, ages the new objects without a search
                gc.unfreeze()
            gc.enable()
