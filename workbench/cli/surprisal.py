import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from workbench.api.options import SurprisalOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.problems import UsageError
from workbench.records import checked

if TYPE_CHECKING:
    from workbench.reporting.surprisal import Surprisals


@with_flags(SurprisalOptions)
def run(
    model: common.ModelPath,
    file: Annotated[
        str, Argument(metavar="[TEXT]", help="A file of sentences; - is standard input.")
    ] = "-",
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Give each word's surprisal under a grammar, in bits."""
    from workbench.api.sentences import sentences_in
    from workbench.api.surprisal import surprisals_of
    from workbench.models.model_file import load_model
    from workbench.reporting.terminal import progress_bar

    if as_json and as_csv:
        raise UsageError("choose one of --json and --csv")
    chosen = checked(SurprisalOptions, options)
    trained = load_model(model)
    ending = output.suffix if output else ""
    by_ending = {".csv": "csv", ".json": "json", ".jsonl": "json"}.get(ending, "text")
    form = "json" if as_json else "csv" if as_csv else by_ending
    shows_progress = file != "-" and (output is not None or not sys.stdout.isatty())
    with progress_bar("summing", wanted=shows_progress) as progress:

        def sentences() -> Iterator["Surprisals"]:
            for each in surprisals_of(trained, sentences_in(file, trained, chosen), chosen):
                progress("summing", each.share_read)
                yield each

        lines = (common.for_output(line, output) for line in _lines(sentences(), form))
        common.emit_lines(output, lines, "a table of surprisals", force)


def _lines(sentences: Iterable["Surprisals"], form: str) -> Iterator[str]:
    from workbench.reporting.formats import as_csv
    from workbench.reporting.surprisal import KEYS, with_words
    from workbench.reporting.terminal import rendered

    if form == "json":
        yield from (sentence.json_line() for sentence in sentences)
    elif form == "csv":
        rows = [row for sentence in with_words(sentences) for row in sentence.rows()]
        yield as_csv(rows, KEYS).removesuffix("\n")
    else:
        yield from (rendered(sentence.table()) for sentence in with_words(sentences))
