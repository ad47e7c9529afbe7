"""Making a command's flags from the records of its options."""

import functools
import inspect
import typing
from collections.abc import Callable, Collection, Iterable
from enum import StrEnum
from typing import Annotated, Any

import typer

from workbench.corpora.read_options import ReadOptions
from workbench.records import OptionField, option_fields

Command = Callable[..., None]


def with_flags(*records: type, but: Collection[str] = ()) -> Callable[[Command], Command]:
    """The command gets, in its `**options`, the value of each flag that was given."""

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        fields = option_fields(*records)
        names = [name for name in fields if fields[name].about.help and name not in but]
        names.sort(key=lambda name: name in option_fields(ReadOptions))  # the least wanted
        parameters = [*own, *(_parameter(name, fields[name]) for name in names)]

        @functools.wraps(command)
        def run(**values: Any) -> None:
            flags = {name: values.pop(name) for name in names}
            given = {name: value for name, value in flags.items() if _was_given(value)}
            command(**values, **given)

        run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _was_given(value: object) -> bool:
    return value is not None and value is not False and value != []


def _parameter(name: str, field: OptionField) -> inspect.Parameter:
    about = field.about
    kind: Any = field.type
    if about.choices:
        kind = choice_of(about.choices)
    elif typing.get_origin(kind) is tuple:
        kind = list[typing.get_args(kind)[0]]  # type: ignore[misc]
    help_text = f"{about.help}  [default: {field.default}]" if field.default else about.help
    flag = typer.Option(
        about.flag or "--" + name.replace("_", "-"),
        help=help_text,
        metavar=about.metavar or None,
        min=about.least,
    )
    is_switch = kind is bool
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if is_switch else None,
        annotation=Annotated[kind if is_switch else kind | None, flag],
    )


def choice_of(values: Iterable[str]) -> Any:
    return StrEnum("Choice", {value: value for value in values})
