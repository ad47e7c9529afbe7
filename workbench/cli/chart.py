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
        Argument(metavar="SENTENCE", help="Tokens, with spaces between; or a tree."),
    ],
    inside_outside: Annotated[
        bool, Option("--inside-outside", help="Add inside and outside values, and posteriors.")
    ] = False,
    shift_reduce: Annotated[
        bool,
        Option(
            "--shift-reduce",
            help="Print steps instead: a written grammar's search, or those of a tree or the best "
            "parse.",
        ),
    ] = False,
    max_steps: Annotated[int, Option(min=1, metavar="N", help="Stop that search here.")] = 1000,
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
    from workbench.api.chart import chart_of, has_actions, sentence_in, steps_of
    from workbench.models.model_file import load_model
    from workbench.problems import UsageError
    from workbench.reporting import chart, formats

    ending = output.suffix if output else ""
    form = to or {".html": Form.html, ".tex": Form.latex}.get(ending, Form.text)
    trained = load_model(model)
    if shift_reduce or has_actions(trained):
        if inside_outside:
            raise UsageError("--inside-outside is for a CKY table, and not for steps on a stack")
        steps = steps_of(trained, sentence, max_steps)
        text = formats.as_json(steps.record()) if as_json else steps.text(form)
    else:
        tokens = sentence_in(trained, sentence)
        entries = chart_of(trained, tokens, top, inside_outside)
        draw = {"text": chart.chart_text, "html": chart.chart_html, "latex": chart.chart_latex}[
            form
        ]
        records = chart.chart_record(tokens.words, entries)
        text = formats.as_json(records) if as_json else draw(tokens.words, entries)
    common.emit_to(output, common.for_output(text, output), "a chart", force)
