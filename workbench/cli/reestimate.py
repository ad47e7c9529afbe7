from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from workbench.api.options import ReestimateOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(ReestimateOptions)
def run(
    model: Annotated[
        Path, Argument(metavar="GRAMMAR", help="A grammar in a text file, or a treebank PCFG.")
    ],
    file: Annotated[
        str, Argument(metavar="[TEXT]", help="A file of sentences; - is standard input.")
    ] = "-",
    as_json: common.Json = False,
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Learn a grammar's weights from sentences, by inside-outside EM."""
    from workbench.api.reestimate import reestimated
    from workbench.api.sentences import sentences_in
    from workbench.models.model_file import load_model, model_text
    from workbench.outputs import OutputFile, OutputKind, is_standard_output
    from workbench.reporting import formats
    from workbench.reporting.terminal import progress_bar, rendered

    chosen = checked(ReestimateOptions, options)
    trained = load_model(model)
    bursts = list(sentences_in(file, trained, chosen, with_brackets=True))
    has_file = output is not None and not is_standard_output(output)
    if output and has_file:
        OutputFile(output, OutputKind("a grammar"), force).check()
    with progress_bar("counting") as progress:
        result = reestimated(trained, bursts, chosen, progress)
    rules = model_text(result.trained)
    if has_file:
        common.emit_to(output, rules, "a grammar", force)
    if as_json:
        common.emit(formats.as_json({"rounds": result.rounds.records, "grammar": rules}))
    elif has_file:
        common.emit(rendered(result.rounds))
    else:  # the table is in comments, so that all of the output is a grammar
        table = common.without_colours(rendered(result.rounds)).splitlines()
        common.emit("".join(f"# {line}".rstrip(" ") + "\n" for line in table if line) + rules)
