from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from workbench.cli import common


class Form(StrEnum):
    text = "text"
    html = "html"
    latex = "latex"


def run(
    model: common.ModelPath,
    sentence: Annotated[
        str,
        Argument(metavar="SENTENCE", help="Tokens, with spaces between; or a tree, for an oracle."),
    ],
    shift_reduce: Annotated[
        bool, Option("--shift-reduce", help="Print the best parse's steps instead.")
    ] = False,
    top: Annotated[
        int | None,
        Option(
            min=0,
            metavar="N",
            help="Symbols in a cell, and ways to build each; 0 is all.  "
            "[default: 3 for a treebank grammar]",
        ),
    ] = None,
    to: Annotated[Form | None, Option(help="[default: text, or by -o]")] = None,
    output: common.Output = None,
    force: common.Force = False,
    as_json: common.Json = False,
) -> None:
    """Show a sentence's CKY table or shift-reduce steps."""
    from workbench.api.parse import chart_of, steps_of
    from workbench.formats.sentences import from_tokens
    from workbench.models.model_file import load_model
    from workbench.reporting import chart, formats

    ending = output.suffix if output else ""
    form = to or {".html": Form.html, ".tex": Form.latex}.get(ending, Form.text)
    tokens = from_tokens(sentence)
    trained = load_model(model)
    if steps := steps_of(trained, sentence, shift_reduce):
        text = formats.as_json({"steps": steps}) if as_json else chart.steps_text(steps, form)
    else:
        entries = chart_of(trained, tokens, top)
        draw = {"text": chart.chart_text, "html": chart.chart_html, "latex": chart.chart_latex}[
            form
        ]
        records = chart.chart_record(tokens.words, entries)
        text = formats.as_json(records) if as_json else draw(tokens.words, entries)
    common.emit_to(output, common.for_output(text, output), "a chart", force)
