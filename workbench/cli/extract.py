from pathlib import Path
from typing import Annotated, Any

from typer import Option

from workbench.api.options import ExtractOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(ExtractOptions)
def run(
    paths: common.Paths,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The file to write.")],
    force: common.Force = False,
    **options: Any,
) -> None:
    """Train a model on trees, and save it."""
    from workbench.api.extract import extract_model
    from workbench.models.model_file import MODEL_FILE
    from workbench.outputs import OutputFile
    from workbench.problems import counted, notice
    from workbench.reporting.terminal import progress_bar

    file = OutputFile(output, MODEL_FILE, force)
    with progress_bar("reading") as progress:
        trained = extract_model(paths, checked(ExtractOptions, options), None, file, progress)
    sizes = trained.model.describe()
    nouns = [noun for noun in ("symbol", "rule", "weight") if f"{noun}s" in sizes]
    shown = [counted(int(sizes[f"{noun}s"]), noun) for noun in nouns]
    source = f"{trained.variant.name} from {counted(trained.provenance.trees, 'tree')}"
    notice(f"wrote {output}: {source}" + (f", with {' and '.join(shown)}" if shown else ""))
