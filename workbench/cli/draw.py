import sys
from enum import StrEnum
from typing import Annotated, Any

from typer import Argument, Option

from workbench.api.options import DrawOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.problems import UsageError
from workbench.records import checked


class Form(StrEnum):
    text = "text"
    outline = "outline"
    svg = "svg"
    latex = "latex"


@with_flags(DrawOptions)
def run(
    source: Annotated[
        str, Argument(metavar="[PATH]", help="Trees, or one tree in brackets; - is standard input.")
    ] = "-",
    to: Annotated[
        Form | None, Option(help="latex is for the forest package.  [default: text, or by -o]")
    ] = None,
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Draw a tree in the terminal, as SVG or for LaTeX."""
    from workbench.api.draw import drawing
    from workbench.reporting.terminal import console

    ending = output.suffix if output else ""
    if ending.lower() in (".png", ".pdf", ".jpg", ".jpeg"):
        raise UsageError(f"cannot write {ending}; .svg and .tex are the picture formats")
    form = to or {".svg": Form.svg, ".tex": Form.latex}.get(ending, Form.text)
    most_columns = console().width if sys.stdout.isatty() and not output else None
    text = drawing(source, checked(DrawOptions, options), form, most_columns)
    common.emit_to(output, text, "a drawing", force)
