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
    from workbench.models.model_file import MODEL_FILE, load_model, model_bytes, model_text
    from workbench.outputs import OutputFile, is_standard_output
    from workbench.reporting import formats
    from workbench.reporting.terminal import progress_bar, rendered

    chosen = checked(ReestimateOptions, options)
    trained = load_model(model)
    bursts = list(sentences_in(file, trained, chosen, with_brackets=True))
    target = (
        OutputFile(output, MODEL_FILE, force) if output and not is_standard_output(output) else None
    )
    if target:
        target.check()
    with progress_bar("counting") as progress:
        result = reestimated(trained, bursts, chosen, progress)
    rules = model_text(result.trained)
    if target:
        target.write(model_bytes(result.trained))
    if as_json:
        common.emit(formats.as_json({"rounds": result.rounds.records, "grammar": rules}))
    elif target:
        common.emit(rendered(result.rounds))
    else:  # the table is in comments, so that all of the output is a grammar
        table = common.without_colours(rendered(result.rounds)).splitlines()
        common.emit(rules + "".join(f"# {line}".rstrip(" ") + "\n" for line in table if line))
