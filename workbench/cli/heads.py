from typing import Annotated, Any

from typer import Argument

from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.corpora.read_options import ReadOptions
from workbench.records import checked


@with_flags(ReadOptions)
def run(
    treebank: Annotated[
        str,
        Argument(metavar="TREEBANK", help="Any trees. Of a treebank with parts, train is read."),
    ],
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Propose head rules, to edit and pass to --heads."""
    from workbench.api.look import head_rules_text

    text = head_rules_text(treebank, checked(ReadOptions, options))
    common.emit_to(output, text, "a file of head rules", force)
