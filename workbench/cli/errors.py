from typing import Annotated, Any

from typer import Argument

from workbench.api.options import EXAMPLES, ErrorsOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(ErrorsOptions)
def run(
    gold: common.GoldOrRun,
    test: Annotated[
        str | None, Argument(metavar="[TEST]", help="A parser's trees for the same sentences.")
    ] = None,
    trees: common.Drawn = False,
    table: common.TableNames = None,
    top: common.Top = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Say what a parser got wrong, with examples."""
    from workbench.api.score import errors_of
    from workbench.reporting.report import Report, View
    from workbench.reporting.terminal import progress_bar

    view = View(table or (), top, as_json, as_csv)
    if trees:
        options.setdefault("examples", EXAMPLES)
    with progress_bar("analysing"):
        result = errors_of(gold, test, checked(ErrorsOptions, options))
    if isinstance(result, Report):
        result.print(view)
    else:
        result.print(trees, view)
