from typing import Annotated, Any

from typer import Argument, Exit

from workbench.api.options import DoubtsOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(DoubtsOptions)
def run(
    treebank: Annotated[
        list[str],
        Argument(metavar="TREEBANK...", help="Tree files or folders; with --model, a text."),
    ],
    table: common.TableNames = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Rank the places in a treebank that are likeliest to be wrong."""
    from workbench.api.doubts import doubts_of
    from workbench.reporting.doubts import BREACHES
    from workbench.reporting.report import View
    from workbench.reporting.terminal import progress_bar

    chosen = checked(DoubtsOptions, options)
    view = View(table or (), chosen.top, as_json, as_csv)
    with progress_bar("reading") as progress:
        report = doubts_of(treebank, chosen, progress)
    report.print(view)
    if BREACHES in report.tables and report.tables[BREACHES].records:
        raise Exit(1)
