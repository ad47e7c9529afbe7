"""From the keywords of a public function to the record of its command's options."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeGuard, TypeVar, cast

from workbench.api.ablate import Given
from workbench.api.own_splits import SplitFunctions
from workbench.api.sources import as_paths
from workbench.inputs import watching_inputs
from workbench.records import Record, checked, option_fields

Function = TypeVar("Function", bound=Callable[..., Any])


def takes(*option_records: type, but: Collection[str] = ()) -> Callable[[Function], Function]:
    """Shows the keywords in `help` and in notebooks, and guards inputs as a command does."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *named, _ = signature.parameters.values()
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for name, field in option_fields(*option_records).items()
            if name not in (*signature.parameters, *but) and field.about.help
        ]
        guarded: Any = watching_inputs()(function)
        guarded.__signature__ = signature.replace(parameters=[*named, *keywords])
        return cast(Function, guarded)

    return decorate


def _as_flags_give_them(options: Mapping[str, Any]) -> dict[str, Any]:
    """Python has more ways than a command line to say some things."""
    options = dict(options)
    tags = options.get("punctuation")
    if is_several(tags):
        options["punctuation"] = " ".join(map(str, tags))
    if is_several(options.get("columns")):
        options["columns"] = ",".join(map(str, options["columns"]))
    if "max_length" in options and options["max_length"] is None:  # no limit, and not the default
        options["max_length"] = 0
    if (row := options.get("row")) is not None:
        options["row"] = list(map(str, row)) if is_several(row) else str(row)
    return options


def is_several(value: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(value, Iterable) and not isinstance(value, str)


def take_split_functions(options: dict[str, Any]) -> SplitFunctions | None:
    """`splits` is either paths, which stay among the options, or functions by name."""
    if isinstance(options.get("splits"), Mapping):
        return options.pop("splits") or None
    return None


def record_of(record: type[Record], options: Mapping[str, Any]) -> Record:
    return checked(record, _as_flags_give_them(options))


def for_experiment(options: dict[str, Any]) -> tuple[dict[str, Any], Given]:
    functions = take_split_functions(options)
    trees = {}
    for part in ("train", "test"):
        if options.get(part) is not None and not as_paths(options[part]):
            trees[part] = options.pop(part)
    return _as_flags_give_them(options), Given(functions, **trees)
