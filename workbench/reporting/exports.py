"""The files in which a comparison leaves the product: tables, plots and the HTML report."""

from collections.abc import Mapping

from workbench.corpora.run_files import SLICES_FILE
from workbench.learning.context import Progress, unwatched
from workbench.problems import excerpt, notice
from workbench.reporting.formats import as_csv, as_markdown
from workbench.reporting.latex_tables import as_latex
from workbench.reporting.scores import shareable
from workbench.reporting.table import Record, Table, parts_of
from workbench.reporting.templates import WRITING
from workbench.tasks.comparison import Comparison


def exports(
    comparison: Comparison, tables: Mapping[str, Table], progress: Progress = unwatched
) -> dict[str, str | bytes]:
    from workbench.reporting.html import Page  # matplotlib is slow to import
    from workbench.reporting.plots import lacking_in_pdf

    page = Page(comparison, tables, progress)
    parts = parts_of(tables.values())
    files: dict[str, str | bytes] = {
        "results.md": "\n".join(map(as_markdown, parts)),
        "results.tex": "\n\\medskip\n".join(map(as_latex, parts)),
        "results.csv": as_csv(list(map(_without_folders, comparison.results))),
        "report.html": page.html(),
    }
    if comparison.slices:
        files[SLICES_FILE] = as_csv(list(map(_without_folders, comparison.slice_results)))
    for name, _, plot in page.figures:
        progress(WRITING, 0.99)
        files[f"plots/{name}.svg"] = plot.svg
        files[f"plots/{name}.pdf"] = plot.pdf()
    names = "".join(result["name"] for result in comparison.results)
    if page.figures and (lacking := lacking_in_pdf(names)):
        notice(
            f"the PDF plots have no font for {excerpt(lacking, 10)}; use the SVG ones, or --name"
        )
    return files


def _without_folders(result: Record) -> Record:
    return {**result, "path": shareable(result["path"])} if result.get("path") else result
