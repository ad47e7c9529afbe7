"""Recognizing that memory has run out, in whatever form a library reports it."""

import errno
import sys

if sys.platform != "win32":
    import resource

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
_SIGNS_IN_PYTORCH = ("out of memory", "can't allocate memory")  # on a GPU, and on the CPU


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
        if isinstance(error, RuntimeError) and any(sign in text for sign in _SIGNS_IN_PYTORCH):
            return True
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
    on_gpu = "; on a GPU, try --device cpu" if "torch" in sys.modules else ""
    return f"out of memory; try a smaller --memory or --jobs{on_gpu}"
