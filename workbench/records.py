"""Records of options, which a command's flags, Python's keywords and a file's keys all fill.

A record is a dataclass whose fields are made by `option`. Its checks are therefore written once.
"""

import dataclasses
import os
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple, TypeVar

from workbench.problems import UsageError, suggestion

Record = TypeVar("Record")

_GREATEST = {int: 2**62, float: 1e6}
_EXPECTED: dict[Any, str] = {
    str: "a string",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    tuple[str, ...]: "a string or a list of strings",
    tuple[int, ...]: "a whole number or a list of them",
    dict[str, tuple[str, ...]]: 'a table of lists, as in { plural = ["NNS", "NNPS"] }',
}


class About(NamedTuple):
    help: str
    metavar: str = ""
    least: int | None = None
    choices: tuple[str, ...] = ()
    flag: str = ""  # if it is not the field's name with hyphens
    key: str = ""  # in a file, if it is not the field's name


def option(default: Any, help: str = "", metavar: str = "", **about: Any) -> Any:
    """A field that users can set. Without help, it has no flag of its own."""
    return dataclasses.field(default=default, metadata={"about": About(help, metavar, **about)})


class OptionField(NamedTuple):
    type: Any  # without None
    default: Any
    about: About


def option_fields(*records: type) -> dict[str, OptionField]:
    found = {}
    for record in records:
        for field in dataclasses.fields(record):
            if "about" not in field.metadata:
                continue
            kind = field.type
            if isinstance(kind, types.UnionType):
                kind = typing.get_args(kind)[0]
            found[field.name] = OptionField(kind, field.default, field.metadata["about"])
    return found


def checked_values(given: Mapping[str, Any], *records: type, of: str = "") -> dict[str, Any]:
    """The values, each of its field's type. None counts as not given. `of` names a file's table."""
    known = option_fields(*records)
    names = {field.about.key or name: name for name, field in known.items()}
    values = {}
    for key, value in given.items():
        if key not in names:
            problem = f"{of} has no key" if of else "there is no option"
            raise UsageError(f"{problem} '{key}'.{suggestion(key, names)}")
        if value is not None:
            values[names[key]] = _checked_value(key, value, known[names[key]])
    return values


def checked(record: type[Record], given: Mapping[str, Any], of: str = "") -> Record:
    return record(**checked_values(given, record, of=of))


def checked_apart(
    given: Mapping[str, Any], first: type, second: type[Record]
) -> tuple[dict[str, Any], Record]:
    """The values that were given for the first record, and the second record whole."""
    values = checked_values(given, first, second)
    of_second = {name: values.pop(name) for name in option_fields(second) if name in values}
    return values, second(**of_second)


def refuse_options(given: Mapping[str, Any], names: Iterable[str]) -> None:
    """For the options of a shared record that one job has no use for."""
    for name in names:
        if name in given:
            raise UsageError(f"there is no option '{name}' here")


def _checked_value(name: str, value: Any, field: OptionField) -> Any:
    import msgspec

    about = field.about
    is_list = typing.get_origin(field.type) is tuple
    item_type = typing.get_args(field.type)[0] if is_list else field.type
    expected = _EXPECTED.get(field.type, "")
    if about.least is not None:
        item_type = Annotated[item_type, msgspec.Meta(ge=about.least, le=_GREATEST[item_type])]
        expected += f", at least {about.least}"
    wanted = tuple[item_type, ...] if is_list else item_type  # type: ignore[valid-type]
    try:
        converted = msgspec.convert(_plain(value, field), wanted)
    except msgspec.ValidationError as error:
        raise UsageError(f"'{name}' must be {expected}") from error
    if about.choices and converted not in (*about.choices, ""):
        raise UsageError(f"'{name}' must be {' or '.join(about.choices)}, not '{converted}'")
    return converted


def _plain(value: Any, field: OptionField) -> Any:
    """What Python programs pass for a plain value: paths, numpy's numbers, any kind of list."""
    if typing.get_origin(field.type) is tuple:
        is_several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        return [_plain_scalar(each) for each in (value if is_several else [value])]
    value = _plain_scalar(value)
    if field.type is int and isinstance(value, float) and value.is_integer():
        return int(value)
    return bool(value) if field.type is bool and value in (0, 1) else value


def _plain_scalar(value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    return value.item() if getattr(value, "shape", None) == () else value
