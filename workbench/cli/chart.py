from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


class Form(StrEnum):
    text = "text"
    html = "html"
    latex = "latex"


def run(
    model: options.ModelPath,
    sentence: Annotated[str, Argument(metavar="SENTENCE", help="Tokens, with spaces between.")],
    shift_reduce: Annotated[
        bool, Option("--shift-reduce", help="Print the best parse's steps instead.")
    ] = False,
    top: Annotated[
        int | None,
        Option(
            min=0,
            metavar="N",
            help="Symbols in a cell; 0 is all.  [default: 3 for a treebank grammar]",
        ),
    ] = None,
    to: Annotated[Form | None, Option(help="[default: text, or by -o]")] = None,
    output: options.Output = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Show a sentence's CKY table or shift-reduce steps."""
    from workbench.models import cky_table
    from workbench.models.parsing import Parser, Resources
    from workbench.models.sentences import from_tokens
    from workbench.models.store import load_model
    from workbench.problems import WorkbenchError, notice
    from workbench.reporting import chart, formats

    form = to or {".html": Form.html, ".tex": Form.latex}.get(
        output.suffix if output else "", Form.text
    )
    loaded, tokens = load_model(model), from_tokens(sentence)
    parser = Parser(loaded, Resources(1))
    (parse,) = parser.parse([tokens])
    if shift_reduce:
        if parse.failure:
            raise WorkbenchError(f"no parse, so no derivation: {parse.failure}")
        steps = cky_table.shift_reduce(parse.tree)
        text = formats.as_json({"steps": steps}) if as_json else chart.steps_text(steps, form)
        options.emit_to(output, options.for_output(text, output), "a chart", force)
        return
    entries = cky_table.cky_table(loaded, tokens, top, parser.memory)
    if parse.failure:
        notice(f"no parse: {parse.failure}")
    draw = {
        Form.text: chart.chart_text,
        Form.html: chart.chart_html,
        Form.latex: chart.chart_latex,
    }[form]
    records = {"words": tokens.words, "entries": [entry._asdict() for entry in entries]}
    text = formats.as_json(records) if as_json else draw(tokens.words, entries)
    options.emit_to(output, options.for_output(text, output), "a chart", force)
