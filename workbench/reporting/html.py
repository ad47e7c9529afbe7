"""The HTML report: one file that needs nothing else. Its parts are in page/."""

import base64
import hashlib
from collections.abc import Mapping
from pathlib import Path

import jinja2

from workbench.outputs import OutputKind
from workbench.reporting import plots
from workbench.reporting.page_parts import ErrorParts, of_arcs, of_brackets
from workbench.reporting.scores import comparison_tables, scored_sentences
from workbench.reporting.table import Table
from workbench.scoring.comparison import ArcComparison, Comparison

_PARTS = Path(__file__).with_name("page")

REPORT_FILE = OutputKind("a report", lambda start: b"<header><p>Treebank Workbench</p>" in start)


_PLOTS = {
    "grid": plots.grid,
    "folds": plots.spread,
    "seeds": plots.spread,
    "learning_curve": plots.learning_curve,
}
_OF_FULL_TREES = ("functions_f1", "empty_f1", "antecedent_f1", "function_tags", "empty_kinds")
_AGAINST_SCORE = {
    "sentences_per_second": ("speed", "sentences a CPU second"),
    "rules": ("grammar size", "rules"),
}


def _figures(
    comparison: Comparison, errors: ErrorParts, tables: Mapping[str, Table]
) -> list[tuple[str, str, bool]]:
    """Each with its title, and whether it takes the page's whole width."""
    results = comparison.results
    figures = [
        (table.title, _PLOTS[name](table), False)
        for name, table in tables.items()
        if name in _PLOTS
    ]
    if len(results) == 1:
        return figures
    main = comparison.metrics[0]
    scatters = [
        (f"{main.name} against {name}", plots.score_against(results, main, key, label), False)
        for key, (name, label) in _AGAINST_SCORE.items()
        if any(result.get(key) for result in results)
    ]
    title = f"{main.name} with 95% intervals; the dotted line is the baseline"
    figures = [(title, plots.intervals(results, main), False), *scatters, *figures]
    if any(errors.costs):
        figures.append((errors.costs_title, plots.classes(results, errors.costs), True))
    return figures


def comparison_page(comparison: Comparison) -> str:
    title = f"{comparison.scorer.corpus.name}: {scored_sentences(comparison.scorer)}"
    return report_page(comparison, comparison_tables(comparison, title))


def report_page(comparison: Comparison, tables: Mapping[str, Table]) -> str:
    errors = (
        of_arcs(comparison) if isinstance(comparison, ArcComparison) else of_brackets(comparison)
    )
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_PARTS), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    script = "".join(
        (_PARTS / name).read_text("utf-8") for name in ("elements.js", errors.drawing, "report.js")
    )
    results = comparison.results
    return environment.get_template("report.html").render(
        table=tables["results"],
        figures=_figures(comparison, errors, tables),
        details=[*errors.details, *(tables[name] for name in _OF_FULL_TREES if name in tables)],
        has_arcs=isinstance(comparison, ArcComparison),
        systems=[result["name"] for result in results],
        best=comparison.best,
        data=errors.data,
        style=(_PARTS / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
