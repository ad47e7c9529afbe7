"""Starting the command, and ending it in one line when the user or the system stops it.

This module imports next to nothing, so that Ctrl-C is looked after from the first moment.
"""

import gc
import os
import signal
import sys

from workbench.cli.out_of_memory import is_out_of_memory, out_of_memory_message

_INTERRUPTED = 130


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
    # A treebank is a million long-lived objects: searching them for cycles is wasted time.
    gc.set_threshold(50_000, 20, 100)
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
    finally:
        gc.freeze()  # or Python would search all that is left once more, on its way out


def _say(message: str) -> None:
    print(f"error: {message}", file=sys.stderr, flush=True)
