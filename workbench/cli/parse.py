import sys
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from workbench.api.options import ParseOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.problems import UsageError
from workbench.records import checked

if TYPE_CHECKING:
    from workbench.models.trained import TrainedModel
    from workbench.reporting.parses import Layout


class Form(StrEnum):
    trees = "trees"
    indented = "indented"


@with_flags(ParseOptions)
def run(
    model: common.ModelPath,
    file: Annotated[
        str, Argument(metavar="[FILE]", help="Sentences, one a line; - is standard input.")
    ] = "-",
    count: Annotated[bool, Option("--count", help="Print the number of parses.")] = False,
    every: Annotated[
        bool, Option("--all", help="Print every parse, and then a blank line.")
    ] = False,
    as_json: Annotated[
        bool,
        Option("--json", help="Print a JSON object a line, with probabilities and confidences."),
    ] = False,
    to: Annotated[Form, Option(help="One tree to a line, or indented.")] = Form.trees,
    ids: Annotated[bool, Option("--ids", help="Give each tree an identifier.")] = False,
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Parse sentences, in order: one tree a line, or CoNLL-U."""
    from workbench.api.parse import all_parses, label_text_of
    from workbench.models.model_file import load_model
    from workbench.reporting.parses import Layout

    parsing = replace(checked(ParseOptions, options), keeps_sources=ids)
    is_indented = to == Form.indented
    if (count or every) and count + every + as_json + bool(parsing.kbest or parsing.decode) > 1:
        raise UsageError(
            "--count and --all go with neither each other, --json, --kbest nor --decode"
        )
    if (count or every) and (is_indented or ids):
        raise UsageError("--to indented and --ids are for best parses, not for --count or --all")
    if is_indented and as_json:
        raise UsageError("choose one of --json and --to indented")
    trained = load_model(model)
    if trained.variant.kind.gives_arcs and (is_indented or ids):
        raise UsageError(
            "a dependency parser writes CoNLL-U, with its sent_id; drop --to indented and --ids"
        )
    if count or every:
        lines = all_parses(trained, file, parsing, only_count=count)
    else:
        layout = Layout(as_json, bool(parsing.kbest), is_indented, ids, label_text_of(trained))
        shows_progress = file != "-" and (output is not None or not sys.stdout.isatty())
        lines = _best_parses(trained, file, parsing, layout, shows_progress)
    common.emit_lines(output, lines, "a file of parses", force)


def _best_parses(
    trained: "TrainedModel",
    file: str,
    options: ParseOptions,
    layout: "Layout",
    shows_progress: bool,
) -> Iterator[str]:
    from workbench.api.parse import predictions_for
    from workbench.problems import counted, notice
    from workbench.reporting.parses import Perplexity, parse_text
    from workbench.reporting.terminal import progress_bar

    perplexity = Perplexity()
    with progress_bar("parsing", wanted=shows_progress) as progress:
        for entry, prediction in predictions_for(trained, file, options, layout.as_json, progress):
            yield parse_text(entry, prediction, layout)
            perplexity.add(entry.sentence, prediction)
    if perplexity.sentences:
        notice(
            f"perplexity {perplexity.value:.2f}, over {counted(perplexity.sentences, 'sentence')}"
        )
