"""The folder that `ablate --out` writes. docs/experiments.md describes it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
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
from workbench.reporting.formats import as_csv, as_json, as_latex, as_markdown
from workbench.reporting.table import Table
from workbench.scoring.diagnosis import diagnose
from workbench.scoring.parseval import Analysis
from workbench.trees.write import one_line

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
    if results.exists() and _read_results(results).get("format") != FORMAT:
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


def _read_results(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _file_stems(names: Sequence[str]) -> list[str]:
    """Names that any file system takes, and that sort in the table's order."""
    return [
        f"{number:02}-{re.sub(r'[^A-Za-z0-9=.-]+', '_', name)[:80]}"
        for number, name in enumerate(names, 1)
    ]


def _tree_lines(analyses: Iterable[Analysis]) -> str:
    return "".join(one_line(analysis.tree) + "\n" for analysis in analyses)


def write_run(folder: Path, ablation: Ablation, tables: Mapping[str, Table]) -> None:
    from workbench.reporting.html import report_page  # matplotlib is slow to import

    comparison = ablation.comparison
    summary = {"format": FORMAT, "format_version": FORMAT_VERSION, **ablation.to_json()}
    files = {"gold.mrg": _tree_lines(comparison.scorer.gold)}
    stems = _file_stems([system.name for system in comparison.systems])
    summary["results"] = [
        {**result, "parses": f"parses/{stem}.mrg", "counts": f"counts/{stem}.csv"}
        for result, stem in zip(comparison.results, stems, strict=True)
    ]
    for system, stem in zip(comparison.systems, stems, strict=True):
        files[f"parses/{stem}.mrg"] = _tree_lines(system.score.parses)
        files[f"counts/{stem}.csv"] = system.score.rows.to_csv(index=False, lineterminator="\n")
    files["results.md"] = "\n".join(map(as_markdown, tables.values()))
    files["results.tex"] = "\n".join(map(as_latex, tables.values()))
    files["report.html"] = report_page(comparison, diagnose(comparison), tables)
    files["results.csv"] = as_csv(comparison.results)
    files["results.json"] = as_json(summary)  # last, so that all it names is there
    earlier = _read_results(folder / "results.json").get("results", [])
    (folder / "results.json").unlink(missing_ok=True)  # it must never name another run's files
    for name in (str(result.get(part)) for result in earlier for part in ("parses", "counts")):
        if name not in files and re.fullmatch(r"(parses|counts)/[\w=.-]+", name):
            (folder / name).unlink(missing_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
