"""Compiling kernels with numba, on first use, and keeping them in the cache."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from workbench.chart.kernel_cache import KernelCache, announce_compiling
from workbench.clock import pause_cpu_clock, resume_cpu_clock

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """An entry point, which releases the GIL."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def _called_by_kernels(function: Function, **options: bool) -> Function:
    """It has no wrapper for Python, and is made machine code only as a part of its callers."""
    dispatcher = numba.njit(
        error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )(function)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template_for(_general(given), named)
    return cast(Function, dispatcher)


def _general(argument_types: Sequence[Any]) -> tuple[Any, ...]:
    """numba would compile a step anew for each constant in a call, and each width of number."""
    plain = map(numba.types.unliteral, argument_types)
    return tuple(numba.int64 if each == numba.int32 else each for each in plain)


def allocating(function: Function) -> Function:
    """A step of a kernel that makes arrays or lists."""
    return _called_by_kernels(function)


def subroutine(function: Function) -> Function:
    """A step of a kernel. It allocates nothing, so it can do without reference counts.

    It must not hand an array back to a kernel, which would free what it was never given.
    """
    return _called_by_kernels(function, _nrt=False)


def helper(function: Function) -> Function:
    """A subroutine that is compiled into each of its callers."""
    return _called_by_kernels(function, _nrt=False, forceinline=True)


class _FirstCompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        # The host program's functions come here too, and one made by exec has no module.
        module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
        if module.startswith("workbench."):
            announce_compiling()

    def on_end(self, ended: Any) -> None:
        pass


class _CompilingIsNotTimed(event.Listener):  # type: ignore[misc]
    """Some kernels are first needed late in a run, and would spoil the speed that it reports."""

    def on_start(self, started: Any) -> None:
        pause_cpu_clock()

    def on_end(self, ended: Any) -> None:
        resume_cpu_clock()


event.register("numba:compile", _FirstCompileNotice())
event.register("numba:compiler_lock", _CompilingIsNotTimed())  # held for loading a kernel too
