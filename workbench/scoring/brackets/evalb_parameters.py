"""EVALB's command line and parameter files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from workbench.formats.text import lines_of, read_for_comparing, split_tokens
from workbench.problems import WorkbenchError, excerpt, notice

USAGE = "usage: workbench evalb [-p PRM] [-e MAX_ERRORS] [-c CUTOFF_LENGTH] GOLD TEST"


@dataclass
class Parameters:
    debug: int = 0
    max_error: int = 10
    cutoff_len: int = 40
    labeled: int = 1
    delete_label: set[str] = field(default_factory=set)
    delete_label_for_length: set[str] = field(default_factory=set)
    quote_label: set[str] = field(default_factory=set)
    eq_label: set[tuple[str, str]] = field(default_factory=set)  # each pair both ways round
    eq_word: set[tuple[str, str]] = field(default_factory=set)

    def deleted_phrases(self) -> set[str]:
        deleted = self.delete_label
        return deleted | {one for one, other in self.eq_label if other in deleted}

    def read(self, path: str) -> None:
        is_empty = True
        for number, line in enumerate(lines_of(read_for_comparing([path])[0]), 1):
            if not line.startswith("#") and (fields := split_tokens(line)):
                self._set(fields[0], fields[1:], f"{path}:{number}")
                is_empty = False
        if is_empty:
            notice(f"{path}: the parameter file is empty, so no label or punctuation is deleted")

    def _set(self, keyword: str, values: list[str], place: str) -> None:
        name = keyword.lower()
        if not keyword.isupper() or name not in vars(self):
            notice(f"{place}: ignored the unknown keyword '{excerpt(keyword, 30)}'")
        elif not values or (name.startswith("eq_") and len(values) != 2):
            notice(f"{place}: ignored {keyword}, which has the wrong number of values")
        elif name.startswith("eq_"):
            getattr(self, name).update({(values[0], values[1]), (values[1], values[0])})
        elif isinstance(getattr(self, name), set):
            getattr(self, name).add(" ".join(values))
        else:
            setattr(self, name, _number(values[0], f"{place}: {keyword}"))


def category_of(label: str) -> str:
    return re.split("[-=]", label)[0]


def _number(text: str, what: str) -> int:
    try:
        return int(text)
    except ValueError as error:
        raise WorkbenchError(f"{what} takes a whole number, not '{excerpt(text, 20)}'") from error


def parse_arguments(arguments: Sequence[str]) -> tuple[Parameters, str, str]:
    """Options apply in order, so a parameter file overrides what came before it."""
    parameters = Parameters()
    paths = []
    rest = iter(arguments)
    for argument in rest:
        flag = argument[:2]
        if flag in ("-p", "-e", "-c") and (value := argument[2:] or next(rest, "")):
            if flag == "-p":
                parameters.read(value)
            else:
                name = "max_error" if flag == "-e" else "cutoff_len"
                setattr(parameters, name, _number(value, flag))
        elif argument in ("-d", "-D"):
            parameters.debug = 1
        elif argument.startswith("-") and argument != "-":
            raise WorkbenchError(USAGE)
        else:
            paths.append(argument)
    if len(paths) != 2:
        raise WorkbenchError(USAGE)
    return parameters, paths[0], paths[1]
