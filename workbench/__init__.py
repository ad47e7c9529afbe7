"""Treebank Workbench: from a treebank to a comparison of grammars.

The names in `__all__` are the public API (see docs/python.md); all else is internal.
They load on first use, so that importing the package is quick.
"""

import sys
from types import ModuleType

from workbench.version import __version__

TYPE_CHECKING = False  # as in `typing`, which takes longer to import than all the rest here

if TYPE_CHECKING:
    from workbench.api.model import Grammar
    from workbench.api.python import (
        Evaluation,
        ablate,
        agree,
        combine,
        compare,
        doubts,
        draw,
        errors,
        evalb,
        evaluate,
        explain,
        extract,
        fetch,
        heads,
        read_trees,
        rewrite,
        search,
        stats,
        transform,
        tune,
        undo,
        variants,
    )
    from workbench.api.python_grammars import load, reestimate, surprisal
    from workbench.problems import WorkbenchError

__all__ = [
    "Evaluation",
    "Grammar",
    "WorkbenchError",
    "__version__",
    "ablate",
    "agree",
    "combine",
    "compare",
    "doubts",
    "draw",
    "errors",
    "evalb",
    "evaluate",
    "explain",
    "extract",
    "fetch",
    "heads",
    "load",
    "read_trees",
    "reestimate",
    "rewrite",
    "search",
    "stats",
    "surprisal",
    "transform",
    "tune",
    "undo",
    "variants",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'workbench' has no attribute '{name}'")
    if name == "WorkbenchError":
        from workbench import problems

        return problems.WorkbenchError
    from workbench.api import python, python_grammars

    return getattr(python if hasattr(python, name) else python_grammars, name)


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        """Importing the folder variants/ must not hide the public function of that name."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
