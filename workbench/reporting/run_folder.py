"""The views of an ablation that its run folder holds."""

from collections.abc import Mapping

from workbench.reporting.formats import as_csv, as_latex, as_markdown
from workbench.reporting.table import Table
from workbench.scoring.comparison import Comparison


def run_reports(comparison: Comparison, tables: Mapping[str, Table]) -> dict[str, str]:
    from workbench.reporting.html import report_page  # matplotlib is slow to import

    return {
        "results.md": "\n".join(map(as_markdown, tables.values())),
        "results.tex": "\n".join(map(as_latex, tables.values())),
        "results.csv": as_csv(comparison.results),
        "report.html": report_page(comparison, tables),
    }
