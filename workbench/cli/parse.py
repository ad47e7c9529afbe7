import sys
from typing import Annotated, Any

from typer import Argument, Option

from workbench.api.options import ParseOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.problems import UsageError
from workbench.records import checked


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
    **options: Any,
) -> None:
    """Parse sentences, in order: one tree a line, or CoNLL-U."""
    from workbench.api.parse import all_parses, predictions_for
    from workbench.problems import counted, notice
    from workbench.reporting.parses import Perplexity, parse_text
    from workbench.reporting.terminal import progress_bar

    parsing = checked(ParseOptions, options)
    if count or every:
        if count + every + as_json + bool(parsing.kbest or parsing.decode) > 1:
            raise UsageError(
                "--count and --all go with neither each other, --json, --kbest nor --decode"
            )
        for line in all_parses(model, file, parsing, only_count=count):
            print(line, flush=True)
        return
    perplexity = Perplexity()
    with progress_bar("parsing", wanted=file != "-" and not sys.stdout.isatty()) as progress:
        for sentence, prediction in predictions_for(model, file, parsing, as_json, progress):
            is_blank_line = not (sentence.words or as_json or parsing.input == "trees")
            text = (
                ""
                if is_blank_line
                else parse_text(sentence, prediction, as_json, bool(parsing.kbest))
            )
            print(text, flush=True)
            perplexity.add(sentence, prediction)
    if perplexity.sentences:
        notice(
            f"perplexity {perplexity.value:.2f}, over {counted(perplexity.sentences, 'sentence')}"
        )
