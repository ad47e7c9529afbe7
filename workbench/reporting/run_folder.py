"""The results that `ablate --out` writes. docs/experiments.md describes them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from workbench.experiments.ablation import Ablation
from workbench.experiments.running import FORMAT, FORMAT_VERSION, read_results
from workbench.files import write_atomically
from workbench.reporting.formats import as_csv, as_json, as_latex, as_markdown
from workbench.reporting.table import Table
from workbench.scoring.diagnosis import diagnose
from workbench.scoring.parseval import Analysis
from workbench.trees.write import one_line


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
    earlier = read_results(folder / "results.json").get("results", [])
    (folder / "results.json").unlink(missing_ok=True)  # it must never name another run's files
    for name in (str(result.get(part)) for result in earlier for part in ("parses", "counts")):
        if name not in files and re.fullmatch(r"(parses|counts)/[\w=.-]+", name):
            (folder / name).unlink(missing_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
