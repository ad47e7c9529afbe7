from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from workbench.api.options import NOT_FOR_EXPLAINING, ExplainOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(ExplainOptions, but=NOT_FOR_EXPLAINING)
def run(
    model: Annotated[
        Path,
        Argument(
            metavar="MODEL", help="A model or written grammar; or, alone, the folder of a run."
        ),
    ],
    gold: Annotated[str | None, Argument(metavar="[GOLD]", help="The gold trees.")] = None,
    trees: common.Drawn = False,
    table: common.TableNames = None,
    top: common.Top = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Say why a model chose other trees than the gold ones."""
    from workbench.api.explain import explanation_of
    from workbench.reporting import terminal
    from workbench.reporting.report import View
    from workbench.reporting.views import view_of

    view = View(table or (), top, as_json, as_csv)
    with terminal.progress_bar("parsing") as progress:
        result = explanation_of(model, gold, checked(ExplainOptions, options), progress)
    if result.case and not (as_json or as_csv):
        shown = view_of(result.case.structure)
        terminal.show(*shown.example(result.case, trees, False), shown.legend)
        print()
    result.report.print(view)
