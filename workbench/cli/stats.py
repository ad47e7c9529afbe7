from typing import Annotated, Any

from typer import Argument

from workbench.api.options import StatsOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(StatsOptions)
def run(
    path: Annotated[str, Argument(metavar="PATH", help="Trees: a file, a folder or a name.")],
    second: Annotated[
        str | None,
        Argument(metavar="[SECOND]", help="More trees, whose new words and rules to count."),
    ] = None,
    table: common.TableNames = None,
    top: common.Top = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Count what a treebank holds, or check it."""
    from workbench.api.look import statistics
    from workbench.reporting import terminal
    from workbench.reporting.report import Report, View

    view = View(table or (), top, as_json, as_csv)
    result = statistics(path, second, checked(StatsOptions, options))
    if isinstance(result, Report):
        result.print(view)
    elif table or as_json or as_csv:
        result.report(top).print(view)
    else:
        common.emit(terminal.visible(result.lines(top)))
