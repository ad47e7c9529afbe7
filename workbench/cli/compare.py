from typing import Annotated, Any

from typer import Argument

from workbench.api.options import CompareOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(CompareOptions)
def run(
    gold: common.GoldOrRun,
    tests: Annotated[
        list[str] | None,
        Argument(metavar="[TEST]...", help="Parsers' outputs. The first is the baseline."),
    ] = None,
    table: common.TableNames = None,
    top: common.Top = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Compare parsers' outputs: scores, fixes and breaks."""
    from workbench.api.score import comparison_of
    from workbench.reporting.report import View
    from workbench.reporting.terminal import progress_bar

    view = View(table or (), top, as_json, as_csv)
    with progress_bar("comparing"):
        report = comparison_of(gold, tests or (), checked(CompareOptions, options))
    report.print(view)
