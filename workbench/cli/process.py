"""Starting the command, and ending it in one line when the user or the system stops it.

This module imports next to nothing, so that Ctrl-C is looked after from the first moment.
"""

import errno
import os
import signal
import sys

if sys.platform != "win32":
    import resource

_INTERRUPTED = 130
# How libraries fail when there is no address space left for their code or their threads.
_SIGNS_OF_NO_MEMORY = (
    "failed to map segment",
    "load shared object",
    "can't start new thread",
    "cannot allocate memory",
    "bad_alloc",
    "without exception set",
    "without setting an exception",
)


def start() -> None:
    interrupts = []

    def interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C does not wait for threads
        raise KeyboardInterrupt

    def on_swallowed(unraisable: "sys.UnraisableHookArgs") -> None:
        # In a callback from LLVM or the collector, Python would print it and go on.
        if unraisable.exc_type is KeyboardInterrupt:
            _say("interrupted")
            os._exit(_INTERRUPTED)
        sys.__unraisablehook__(unraisable)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = on_swallowed
    try:
        from workbench.cli.main import main

        main()
    except (KeyboardInterrupt, Exception) as error:
        # An import that is interrupted may turn that into an error of its own.
        if interrupts:
            _say("interrupted")
            sys.exit(_INTERRUPTED)
        if is_out_of_memory(error):
            _say(out_of_memory_message())
            sys.exit(1)
        raise


def _say(message: str) -> None:
    print(f"error: {message}", file=sys.stderr, flush=True)


def _address_space_limit() -> int | None:
    """In bytes, as `ulimit -v` sets it."""
    if sys.platform == "win32":
        return None
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def is_out_of_memory(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        text = str(error).lower()
        if _address_space_limit() and any(sign in text for sign in _SIGNS_OF_NO_MEMORY):
            return True
        error = error.__cause__ or error.__context__
    return False


def out_of_memory_message() -> str:
    if limit := _address_space_limit():
        return (
            f"out of memory: this process may have only {limit / 1e9:.2g} GB of address space; "
            "raise `ulimit -v`, or try a smaller --memory or --jobs"
        )
    return "out of memory; try a smaller --memory or --jobs"
