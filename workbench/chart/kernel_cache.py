"""Compiled kernels on disk, in place of numba's own cache files.

numba watches only the file in which a kernel is defined, and unpickles its index before it checks
even that. Here a file's name has a digest of every source that the kernel can depend on, so one
left by another version is never opened, and its content has a checksum.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

from workbench.files import write_atomically
from workbench.problems import WorkbenchError
from workbench.source_code import source_digest

_CHECKSUM_BYTES = 32


class _KernelFiles:
    """One kernel's files: one for each signature and processor, so processes share no index."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        module = function.__module__
        self._folder = folder
        self._kernel = f"{module.rpartition('.')[2]}.{function.__name__}"
        self._digest = source_digest(module)

    def _path(self, key: Any) -> Path:
        build = repr((key, sys.version, numba.__version__))
        build_digest = hashlib.sha256(build.encode()).hexdigest()[:16]
        return self._folder / f"{self._kernel}-{self._digest}-{build_digest}.nbc"

    def load(self, key: Any) -> Any:
        """None if the kernel has to be compiled."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum = content[:_CHECKSUM_BYTES]
        pickled = content[_CHECKSUM_BYTES:]
        if hashlib.sha256(pickled).digest() != checksum:
            return None
        stored_key, compiled = pickle.loads(pickled)
        return compiled if stored_key == key else None

    def save(self, key: Any, compiled: Any) -> None:
        pickled = serialize.dumps((key, compiled))
        write_atomically(self._path(key), hashlib.sha256(pickled).digest() + pickled)
        for path in self._folder.glob(f"{self._kernel}-*.nb[ci]"):
            if self._digest not in path.name:
                path.unlink(missing_ok=True)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """numba still chooses the folder, and turns compiled code into data and back."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _KernelFiles(Path(self.cache_path), function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own first imports all that compiling needs, which is a third of a start."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, WorkbenchError):  # a full disk only means compiling again next time
            super().save_overload(signature, compiled)
