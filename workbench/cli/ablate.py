from typing import Any

from workbench.api.options import RunOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.experiments.experiment import Experiment


@with_flags(Experiment, RunOptions)
def run(
    treebank: common.Treebank = None,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Train, parse, score and compare grammar variants."""
    from workbench.api.ablate import run_ablation
    from workbench.reporting import ablations, formats, terminal

    with terminal.progress_bar("reading") as progress:
        ablation = run_ablation({"treebank": treebank, **options}, progress)
    if as_csv:
        common.emit(formats.as_csv(ablation.comparison.results))
    elif as_json:
        common.emit(formats.as_json(ablation.to_json()))
    else:
        terminal.show(*ablations.ablation_tables(ablation).values())
