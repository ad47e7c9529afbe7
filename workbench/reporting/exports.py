"""The files in which a comparison leaves the product: tables, plots and the HTML report."""

from collections.abc import Mapping

from workbench.reporting.formats import as_csv, as_markdown
from workbench.reporting.latex_tables import as_latex
from workbench.reporting.table import Table
from workbench.scoring.comparison import Comparison


def exports(comparison: Comparison, tables: Mapping[str, Table]) -> dict[str, str | bytes]:
    from workbench.reporting.html import Page  # matplotlib is slow to import

    page = Page(comparison, tables)
    files: dict[str, str | bytes] = {
        "results.md": "\n".join(map(as_markdown, tables.values())),
        "results.tex": "\n".join(map(as_latex, tables.values())),
        "results.csv": as_csv(comparison.results),
        "report.html": page.html(),
    }
    for name, _, plot in page.figures:
        files[f"plots/{name}.svg"] = plot.svg
        files[f"plots/{name}.pdf"] = plot.pdf()
    return files
