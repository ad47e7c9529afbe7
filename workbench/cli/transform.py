from enum import StrEnum
from typing import Annotated, Any

from typer import Option

from workbench.api.options import TransformOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


class Form(StrEnum):
    trees = "trees"
    indented = "indented"
    tokens = "tokens"
    tagged = "tagged"
    conllu = "conllu"
    phrases = "phrases"
    discbracket = "discbracket"
    export = "export"


@with_flags(TransformOptions)
def run(
    paths: common.Paths,
    to: Annotated[
        Form | None,
        Option(help="What to write.  [default: trees, conllu or discbracket, by the input]"),
    ] = None,
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Print trees cleaned, or annotated and binarized."""
    from workbench.api.transform import transformed_text

    text = transformed_text(paths, checked(TransformOptions, options), to or "")
    common.emit_to(output, text, "a file of trees or sentences", force)
