"""Compiled kernels in the user's cache, which all environments and versions share.

numba's own cache lies beside the source, watches only the file in which a kernel is defined, and
unpickles its index before it checks even that. Here a file's name has a digest of all that went
into the kernel, so one of other code is never opened, and its content has a checksum.
"""

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from workbench.chart.ahead.forecast import FORECAST
from workbench.chart.ahead.plans import kernel_folder, planned
from workbench.chart.kernel_digest import kernel_digest
from workbench.files import write_atomically
from workbench.problems import WorkbenchError, notice

_CHECKSUM_BYTES = 32
_KEPT_UNUSED = 60 * 24 * 3600  # seconds
_TOOLS = (sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__)


def _is_trusted(path: Path) -> bool:
    """A kernel is code that will be run, and a class may share one cache for its treebanks."""
    return not hasattr(os, "getuid") or path.stat().st_uid in (0, os.getuid())


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """A kernel has a file for each signature and processor, so processes share no index."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._name = f"{function.__module__.removeprefix('workbench.')}.{function.__name__}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        settings = (numba.config.OPT, numba.config.BOUNDSCHECK, codegen.magic_tuple())
        build = repr((kernel_digest(self._function, signature), _TOOLS, settings))
        digest = hashlib.sha256(build.encode()).hexdigest()[:32]
        return kernel_folder() / f"{self._name}-{digest}.nbc"

    def await_file(self, signature: Any, codegen: Any) -> Path:
        """If the file is missing and the kernel is expected, workers are set to compile it."""
        path = self._path(signature, codegen)
        with suppress(OSError):
            if not path.exists() and (name := FORECAST.name_of(self._function, signature)):
                announce_compiling()
                FORECAST.wait_for(name)
        return path

    def load_overload(self, signature: Any, context: Any) -> Any:
        """It is None if the kernel has to be compiled."""
        # numba's own method imports all that compiling needs here, which is a third of a start.
        rtsys.initialize(context)
        path = self.await_file(signature, context.codegen())
        try:
            content = path.read_bytes() if _is_trusted(path) else b""
        except OSError:
            return None
        pickled = content[_CHECKSUM_BYTES:]
        if hashlib.sha256(pickled).digest() != content[:_CHECKSUM_BYTES]:
            return None
        with suppress(OSError):
            path.touch()
        return CompileResult._rebuild(context, *pickle.loads(pickled))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        path = self._path(signature, compiled.codegen)
        pickled = serialize.dumps(compiled._reduce())
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, hashlib.sha256(pickled).digest() + pickled)
        except (OSError, WorkbenchError):
            _report_unwritable(path.parent)
        with suppress(OSError):  # another process may be removing them too
            for other in path.parent.glob(f"{self._name}-*.nbc"):
                if time.time() - other.stat().st_mtime > _KEPT_UNUSED:
                    other.unlink()


def compile_expected() -> None:
    """The expected kernels are compiled now, if workers can do it."""
    for name in FORECAST.kernels():
        with suppress(ImportError, AttributeError):  # the plans are older than the code
            dispatcher = planned(name).dispatcher()
            dispatcher._cache.await_file(planned(name).signature(), dispatcher.targetctx.codegen())


@cache
def announce_compiling() -> None:
    notice("compiling kernels; each is compiled only once")


@cache
def _report_unwritable(folder: Path) -> None:
    notice(f"kernels cannot be kept in {folder}; WORKBENCH_CACHE can name another folder")
