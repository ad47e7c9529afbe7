"""A worker that compiles kernels into the cache.

It never runs them and has no other use for numba, so it can leave out work that numba always does.
If another version of numba makes it fail, each kernel is compiled in the usual way when called.
"""

import gc
from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from workbench.chart.ahead.plans import planned
from workbench.workers import Tell, serve

# How the names of compiled functions start.
_PYTHON_WRAPPER = "_ZN7cpython"
_OUR_FUNCTION = "_ZN9workbench"


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A subroutine is optimized and made machine code in its kernel, so not by itself too."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._has_wrapper = False
        self._called_kernels: dict[_Library, None] = {}  # in their order

    @property
    def _is_kernel(self) -> bool:
        """Only a kernel has a wrapper for Python, or comes from the cache with a shared module."""
        return self._has_wrapper or self._shared_module is not None

    def add_ir_module(self, module: Any) -> None:
        """A wrapper is long and spends its time in Python's functions, so it is not optimized."""
        for function in module.functions:
            if function.name.startswith(_PYTHON_WRAPPER):
                self._has_wrapper = True
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def add_linking_library(self, library: Any) -> None:
        if not isinstance(library, _Library):
            super().add_linking_library(library)
        elif library._is_kernel:
            self._called_kernels[library] = None
        else:
            self._called_kernels |= library._called_kernels
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The kernels that it calls are linked in afterwards, since they are optimized already."""
        if not self._is_kernel:
            return
        super()._optimize_final_module()
        for library in self._called_kernels:
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        for function in self._final_module.functions:
            if function.is_declaration and function.name.startswith(_OUR_FUNCTION):
                raise RuntimeError(f"{function.name} is missing, so this must not be kept")

    def _finalize_final_module(self) -> None:
        if self._is_kernel:
            super()._finalize_final_module()
        else:
            self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """A subroutine's module has no other use, so it need not be copied."""
        if self._is_kernel:
            return super()._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        return self._final_module


def _compile(name: str, tell: Tell) -> None:
    kernel = planned(name)
    kernel.dispatcher().compile(kernel.signature())


def main() -> None:
    gc.disable()
    context = cpu_target.target_context
    rtsys.initialize(context)
    generator = context.codegen()
    generator._library_class = _Library
    generator.set_env = lambda name, environment: None
    serve(_compile)


if __name__ == "__main__":
    main()
