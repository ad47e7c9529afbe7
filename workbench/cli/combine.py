from typing import Annotated, Any

from typer import Argument

from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.corpora.read_options import ReadOptions
from workbench.records import checked


@with_flags(ReadOptions)
def run(
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="Parses of the same sentences. A tie goes to the first."),
    ],
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Merge several parsers' outputs, by voting."""
    from workbench.api.combine import combined_trees

    text = combined_trees(files, checked(ReadOptions, options)).text()
    common.emit_to(output, text, "a file of trees or sentences", force)
