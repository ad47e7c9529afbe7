"""Running an experiment, here or on a cluster, with a folder from which it can resume."""

import json
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from workbench.experiments.ablation import Ablation, ablate
from workbench.experiments.cluster import Cluster
from workbench.experiments.experiment import HEADER, Experiment, read_experiment
from workbench.experiments.jobs import OutcomeStore, Runner, run_here
from workbench.files import remove_partial_files, write_atomically
from workbench.models.model import Progress
from workbench.problems import WorkbenchError

FORMAT = "treebank-workbench run"
FORMAT_VERSION = 1
_TOP_FILES = ("gold.mrg", "report.html", "results.md", "results.tex", "results.csv")


def run_experiment(
    experiment: Experiment,
    folder: Path | None,
    config: Path | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Ablation:
    """With a folder, each finished job is kept there at once, and is never done again."""
    variants, settings = experiment.chosen_variants(), experiment.settings(jobs)
    with ExitStack() as stack:
        runner: Runner = (
            run_here if scheduler is None else stack.enter_context(closing(Cluster(scheduler)))
        )
        split = experiment.split()
        store = OutcomeStore(folder / "work") if folder else None
        if folder:
            _claim(folder, experiment, config)
        return ablate(split, variants, settings, progress, runner, store)


def _claim(folder: Path, experiment: Experiment, config: Path | None) -> None:
    """Fail before the work, not after it, if the results could not be written."""
    results, repeat = folder / "results.json", folder / "experiment.toml"
    if results.exists() and read_results(results).get("format") != FORMAT:
        raise WorkbenchError(f"{results} is not from a run, and would be lost; use another --out")
    is_run = results.exists() or (folder / "work").is_dir()
    inputs = {
        Path(path).resolve() for path in (experiment.treebank, *experiment.train, *experiment.test)
    }
    for path in (folder / name for name in _TOP_FILES):
        if path.exists() and (not is_run or path.resolve() in inputs):
            raise WorkbenchError(
                f"{path} is an input or not from a run, and would be lost; use another --out"
            )
    if repeat.exists() and not repeat.read_bytes().startswith(HEADER.encode()):
        if not config or read_experiment(repeat).self_contained().to_toml() != experiment.to_toml():
            raise WorkbenchError(f"{repeat} is your own, and would be lost; use another --out")
    else:
        write_atomically(repeat, experiment.to_toml())
    for part in (".", "work", "parses", "counts"):
        remove_partial_files(folder / part)


def read_results(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
