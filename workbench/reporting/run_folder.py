"""The folder that `ablate --out` writes. docs/ablation.md describes it."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from workbench.experiments.ablation import Ablation
from workbench.files import write_atomically
from workbench.problems import WorkbenchError
from workbench.reporting.formats import as_csv, as_json, as_latex, as_markdown
from workbench.reporting.table import Table
from workbench.scoring.diagnosis import diagnose
from workbench.scoring.parseval import Analysis
from workbench.trees.write import one_line

FORMAT = "treebank-workbench run"
FORMAT_VERSION = 1


def claim_folder(folder: Path) -> None:
    """Fail before the work, not after it, if the results could not be written."""
    probe = folder / ".writable"
    write_atomically(probe, "")
    probe.unlink()
    results = folder / "results.json"
    if results.exists() and _read_results(results).get("format") != FORMAT:
        raise WorkbenchError(f"{results} is not from a run, and would be lost; use another --out")


def _read_results(path: Path) -> dict[str, object]:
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


def write_run(folder: Path, ablation: Ablation, table: Table, grid: Table | None) -> None:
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
    tables = [table, grid] if grid else [table]
    files["results.md"] = "\n".join(map(as_markdown, tables))
    files["results.tex"] = "\n".join(map(as_latex, tables))
    files["report.html"] = report_page(comparison, diagnose(comparison), table, grid)
    files["results.csv"] = as_csv(comparison.results)
    files["results.json"] = as_json(summary)  # last, so that all it names is there
    for name, content in files.items():
        write_atomically(folder / name, content)
