"""A user's own splits, from files and from Python functions."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from workbench.transforms.function_splits import function_option
from workbench.transforms.options import Option
from workbench.transforms.own_options import check_name
from workbench.variants.strings import read_own_options, reserved_names

SplitFunctions = Mapping[str, Callable[[Any], object]]  # of an nltk.ParentedTree node, by name


def own_options(files: Iterable[str], functions: SplitFunctions | None) -> dict[str, Option]:
    own = read_own_options(files)
    for name, function in (functions or {}).items():
        check_name(name, {*own, *reserved_names()})
        own[name] = function_option(name, function)
    return own
