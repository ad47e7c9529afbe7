"""Options that several commands share."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from collections.abc import Iterable

    from workbench.scoring.comparison import Comparison
    from workbench.trees.reader import ReadOptions

Paths = Annotated[
    list[str],
    Argument(metavar="PATH...", help="Tree files, folders, or names like craft:dev; - is stdin."),
]
Gold = Annotated[str, Argument(metavar="GOLD", help="The gold trees: a file or folder.")]
Test = Annotated[str, Argument(metavar="TEST", help="A parser's trees for the same sentences.")]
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
Train = Annotated[list[str] | None, Option(metavar="PATH", help="Trees to train on.")]
TestPaths = Annotated[list[str] | None, Option(metavar="PATH", help="Trees to score on.")]
Folds = Annotated[int | None, Option(min=2, metavar="K", help="Cross-validate, in K folds.")]

Dialect = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Read trees as penn, chinese, spmrl, sentiment, historical, icepahc, cess, floresta, "
        "classroom or spaced.  [default: detected]",
    ),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The input's encoding.  [default: detected]")
]
SkipBad = Annotated[bool, Option("--skip-bad", help="List broken trees and go on without them.")]
Punctuation = Annotated[
    str | None,
    Option(
        metavar="TAGS",
        help="The tags that scoring ignores, with spaces between.  [default: the dialect's]",
    ),
]
Heads = Annotated[
    Path | None, Option(metavar="FILE", help="Head rules.  [default: Collins's, for English]")
]
Splits = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Your own splits and merges, as variant items.")
]
MaxLength = Annotated[
    int, Option(min=0, metavar="N", help="Score only sentences of up to N tokens; 0 is all.")
]
Jobs = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Threads; never changes a result.  [default: all cores]"),
]
Memory = Annotated[
    float,
    Option(
        min=0, max=1e6, metavar="GB", help="Budget for charts; a sentence over it is not parsed."
    ),
]
GoldTags = Annotated[bool, Option("--gold-tags", help="Parse from the trees' own tags.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="Seed for all that is random.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Csv = Annotated[bool, Option("--csv", help="Print CSV.")]
Tables = Annotated[
    list[str] | None, Option("--table", metavar="NAME", help="Show this table; may be repeated.")
]
Top = Annotated[int | None, Option(min=0, metavar="N", help="Rows of each ranking; 0 is all.")]
Html = Annotated[Path | None, Option(metavar="FILE", help="Write an HTML report too.")]
Dependencies = Annotated[
    bool, Option("--dependencies", help="Also score the dependencies that head rules imply.")
]
Drawn = Annotated[bool, Option("--trees", help="Show sentences as two drawn trees.")]
Exact = Annotated[bool, Option("--exact", help="Search without pruning.")]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to a file, atomically.")
]
Force = Annotated[
    bool, Option("--force", help="Replace output files that are not the workbench's own.")
]


def reading(
    dialect: str | None, encoding: str | None, skip_bad: bool, punctuation: str | None = None
) -> "ReadOptions":
    from workbench.trees.reader import ReadOptions

    tags = None if punctuation is None else frozenset(punctuation.split())
    return ReadOptions(dialect, encoding, skip_bad, tags)


def emit(text: str) -> None:
    sys.stdout.write(text)


def emit_to(output: Path | None, text: "str | Iterable[str]", kind: str, force: bool) -> None:
    """To the file of -o if there is one, and otherwise to standard output."""
    from workbench.inputs import input_folder_around
    from workbench.outputs import OutputFile, OutputKind
    from workbench.problems import notice
    from workbench.trees.sources import is_passed_over

    if output is None or is_standard_output(output):
        sys.stdout.writelines([text] if isinstance(text, str) else text)
        return
    OutputFile(output, OutputKind(kind), force).write(text)
    if (folder := input_folder_around(output)) and not is_passed_over(output):
        notice(f"{output} is inside {folder}, so from now on it is read as a part of that folder")


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout")


def for_output(text: str, output: Path | None) -> str:
    """The terminal's colours are left out of a file."""
    if output is None or is_standard_output(output):
        return text
    return re.sub(r"\x1b\[[0-9;]*m", "", text)


def write_report(comparison: "Comparison", path: Path, force: bool) -> None:
    from workbench.outputs import OutputFile
    from workbench.reporting.html import REPORT_FILE, comparison_page

    if is_standard_output(path):
        emit(comparison_page(comparison))
        return
    report = OutputFile(path, REPORT_FILE, force)
    report.check()
    report.write(comparison_page(comparison))
