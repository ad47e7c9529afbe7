"""The arguments and flags that several commands have, about what they take and how they show it."""

import re
import sys
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Paths = Annotated[
    list[str],
    Argument(metavar="PATH...", help="Tree files, folders, or parts like craft:dev; - is stdin."),
]
GoldOrRun = Annotated[
    str, Argument(metavar="GOLD", help="The gold trees; or, alone, the folder of a run.")
]
ModelPath = Annotated[
    Path, Argument(metavar="MODEL", help="A model from `extract`, or a grammar in a text file.")
]
Treebank = Annotated[
    str | None,
    Argument(
        metavar="[TREEBANK]",
        help="A folder with train/ and dev/, a fetched name such as craft, a wsj/ folder, or any "
        "trees, to be split.  [default: the bundled sample]",
    ),
]

Json = Annotated[bool, Option("--json", help="Print JSON.")]
Csv = Annotated[bool, Option("--csv", help="Print CSV.")]
TableNames = Annotated[
    list[str] | None, Option("--table", metavar="NAME", help="Show this table; may be repeated.")
]
Top = Annotated[int | None, Option(min=0, metavar="N", help="Rows of each ranking; 0 is all.")]
Drawn = Annotated[bool, Option("--trees", help="Show sentences as two drawn trees.")]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to a file, atomically.")
]
Force = Annotated[
    bool, Option("--force", help="Replace output files that are not the workbench's own.")
]


def emit(text: str) -> None:
    sys.stdout.write(text)


def emit_to(output: Path | None, text: str | Iterable[str], kind: str, force: bool) -> None:
    """To the file of -o if there is one, and otherwise to standard output."""
    from workbench.corpora.paths import is_passed_over
    from workbench.inputs import input_folder_around
    from workbench.outputs import OutputFile, OutputKind, is_standard_output
    from workbench.problems import notice

    if output is None or is_standard_output(output):
        sys.stdout.writelines([text] if isinstance(text, str) else text)
        return
    OutputFile(output, OutputKind(kind), force).write(text)
    if (folder := input_folder_around(output)) and not is_passed_over(output):
        notice(f"{output} is inside {folder}, so from now on it is read as a part of that folder")


def emit_lines(output: Path | None, lines: Iterator[str], kind: str, force: bool) -> None:
    """To standard output, each as soon as it is there."""
    from workbench.outputs import OutputFile, OutputKind

    if output is None:
        for line in lines:
            print(line, flush=True)
        return
    first = list(islice(lines, 1))  # by now the inputs are read, and the guard knows them
    OutputFile(output, OutputKind(kind), force).check()
    emit_to(output, (line + "\n" for line in chain(first, lines)), kind, force)


def for_output(text: str, output: Path | None) -> str:
    """The terminal's colours are left out of a file."""
    return text if output is None else without_colours(text)


def without_colours(text: str) -> str:
    return re.sub(r"\x1b\[[0-9;]*m", "", text)
