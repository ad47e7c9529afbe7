from typing import Any

from workbench.api.options import NOT_FOR_TUNING, TuneOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.experiments.experiment import Experiment


@with_flags(TuneOptions, Experiment, but=NOT_FOR_TUNING)
def run(treebank: common.Treebank = None, as_json: common.Json = False, **options: Any) -> None:
    """Search for a better variant, splits included."""
    from workbench.api.tune import run_tuning
    from workbench.reporting.report import View
    from workbench.reporting.terminal import progress_bar

    with progress_bar("reading") as progress:
        report = run_tuning({"treebank": treebank, **options}, progress)
    report.print(View(as_json=as_json))
