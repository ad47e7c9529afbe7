"""The job of `ablate --watch`: running an experiment again whenever one of its files is saved."""

import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from workbench.api.ablate import Ablator
from workbench.experiments.ablation import Ablation
from workbench.inputs import Stamps, stamp_of, stamping
from workbench.learning.context import Progress
from workbench.problems import WorkbenchError
from workbench.reporting.templates import WRITING

_POLL_SECONDS = 0.02
_POLL_SHARE = 0.02  # of the time, at most, where there are many files to look at
_QUIET_SECONDS = 0.5  # before the folder is written, since saves often come in a row


class Turn(NamedTuple):
    ablation: Ablation
    previous: Ablation | None
    saved: Sequence[Path]  # since the turn before


class Screen(Protocol):
    def progress_bar(self, stage: str) -> AbstractContextManager[Progress]: ...

    def show(self, turn: Turn) -> None: ...

    def show_error(self, error: WorkbenchError) -> None: ...


class _Saved(Exception):
    """A file was saved, so the results that were being written are out of date."""


class _Files:
    """They are all that the experiment has ever read, since a failed turn reads only some."""

    def __init__(self) -> None:
        self.stamps = Stamps()
        self._next_look = 0.0

    def refresh(self) -> None:
        self.stamps.update({path: stamp_of(path) for path in self.stamps})

    def saved(self) -> list[Path]:
        """It looks only when a look is due."""
        started = time.monotonic()
        if started < self._next_look:
            return []
        changed = self.stamps.changed()
        took = time.monotonic() - started
        self._next_look = 0 if changed else started + max(_POLL_SECONDS, took / _POLL_SHARE)
        return changed

    def wait(self, seconds: float = float("inf")) -> list[Path]:
        deadline = time.monotonic() + seconds
        while not (saved := self.saved()) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return saved

    def settle(self) -> None:
        """An editor may empty or move a file before it writes the new text."""
        while self.stamps.changed():
            self.refresh()
            time.sleep(_POLL_SECONDS)

    def stop_if_saved(self, stage: str, share: float) -> None:
        if self.saved():
            raise _Saved


def watch(options: Mapping[str, Any], screen: Screen) -> None:
    """It ends at Ctrl-C, with the last table in the folder."""
    with closing(Ablator(options)) as ablator:
        try:
            _take_turns(ablator, screen)
        except KeyboardInterrupt:
            with screen.progress_bar(WRITING) as progress:
                ablator.write(progress)


def _take_turns(ablator: Ablator, screen: Screen) -> None:
    files = _Files()
    previous = None
    saved: list[Path] = []
    while True:
        try:
            with stamping() as read, screen.progress_bar("reading") as progress:
                ablation = ablator.run(progress)
            screen.show(Turn(ablation, previous, saved))
            previous = ablation
        except WorkbenchError as error:
            if not read and not files.stamps:  # no file could put it right
                raise
            screen.show_error(error)
        files.stamps.update(read)
        if not files.wait(_QUIET_SECONDS):
            _write(ablator, files.stop_if_saved, screen)
        saved = files.wait()
        files.settle()


def _write(ablator: Ablator, progress: Progress, screen: Screen) -> None:
    try:
        with suppress(_Saved):
            ablator.write(progress)
    except WorkbenchError as error:
        screen.show_error(error)
