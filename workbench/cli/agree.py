from typing import Annotated, Any

from typer import Argument

from workbench.api.options import AgreeOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(AgreeOptions)
def run(
    first: Annotated[str, Argument(metavar="A", help="One annotator's trees: a file or folder.")],
    second: Annotated[str, Argument(metavar="B", help="Another's trees of the same text.")],
    others: Annotated[
        list[str] | None, Argument(metavar="[C]...", help="Any further versions.")
    ] = None,
    table: common.TableNames = None,
    top: common.Top = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Compare annotators' trees, with none as gold, and merge them."""
    from workbench.api.agree import agreement_of
    from workbench.reporting.report import View

    view = View(table or (), top, as_json, as_csv)
    agreement_of([first, second, *(others or ())], checked(AgreeOptions, options)).print(view)
