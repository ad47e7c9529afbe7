"""How the product tells users that something is wrong, or worth knowing."""

import difflib
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# Notices are log records, so that the library never prints and a program can silence them.
notices = logging.getLogger("workbench")
_is_silenced = ContextVar("is_silenced", default=False)  # other threads may have news


class WorkbenchError(ValueError):
    """Bad input. The message names the file, the line and the cause, where there are any."""


class UsageError(WorkbenchError):
    """A bad option or variant."""


def notice(message: str) -> None:
    if not _is_silenced.get():
        notices.warning("%s", message)


@contextmanager
def silenced() -> Iterator[None]:
    """For work whose details are no news to the user, such as a trial that may be dropped."""
    token = _is_silenced.set(True)
    try:
        yield
    finally:
        _is_silenced.reset(token)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known name, or nothing when none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = 5) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def excerpt(text: str, width: int = 60) -> str:
    """The start of a text, on one line, with control characters made visible."""
    line = " ".join(text[: width * 20].split())
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in line[:width])
    return shown + ("..." if len(line) > width else "")


class Notices:
    """What holds for many sentences is said for the first of them."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def new(self, things: Sequence[str]) -> list[str]:
        """Those that have not come up before."""
        new = [thing for thing in things if thing not in self._said]
        self._said.update(new)
        return new

    def once(self, place: object, message: str) -> None:
        if self.new([message]):
            notice(f"{place}: {message}")
