"""The HTML report: one file that needs nothing else. Its parts are in page/."""

import base64
import hashlib
from collections.abc import Mapping
from typing import NamedTuple

from workbench.reporting import plots
from workbench.reporting.page_parts import ErrorParts, of_arcs, of_brackets
from workbench.reporting.table import Table
from workbench.reporting.templates import PARTS, filled
from workbench.scoring.comparison import ArcComparison, Comparison

_PLOTS = {
    "grid": plots.grid,
    "folds": plots.spread,
    "seeds": plots.spread,
    "learning_curve": plots.learning_curve,
}
_OF_FULL_TREES = ("functions_f1", "empty_f1", "antecedent_f1", "function_tags", "empty_kinds")
_AGAINST_SCORE = {
    "sentences_per_second": ("speed", "sentences a CPU second"),
    "rules": ("size", "rules"),
}


class Figure(NamedTuple):
    name: str  # of its files
    title: str
    plot: plots.Plot


def _figures(
    comparison: Comparison, errors: ErrorParts, tables: Mapping[str, Table]
) -> list[Figure]:
    results = comparison.results
    figures = [
        Figure(name.replace("_", "-"), table.title, _PLOTS[name](table))
        for name, table in tables.items()
        if name in _PLOTS
    ]
    if len(results) == 1:
        return figures
    main = comparison.metrics[0]
    scatters = [
        Figure(name, f"{main.name} against {name}", plots.score_against(results, main, key, label))
        for key, (name, label) in _AGAINST_SCORE.items()
        if any(result.get(key) for result in results)
    ]
    title = f"{main.name} with 95% intervals; the dotted line is the baseline"
    figures = [Figure("scores", title, plots.intervals(results, main)), *scatters, *figures]
    if any(errors.costs):
        figures.append(Figure("errors", errors.costs_title, plots.classes(results, errors.costs)))
    return figures


class Page:
    def __init__(self, comparison: Comparison, tables: Mapping[str, Table]) -> None:
        self._comparison = comparison
        self._tables = tables
        self._errors = (
            of_arcs(comparison)
            if isinstance(comparison, ArcComparison)
            else of_brackets(comparison)
        )
        self.figures = _figures(comparison, self._errors, tables)

    def html(self) -> str:
        comparison = self._comparison
        errors = self._errors
        scripts = ("elements.js", errors.drawing, "report.js")
        script = "".join((PARTS / name).read_text("utf-8") for name in scripts)
        of_full_trees = [self._tables[name] for name in _OF_FULL_TREES if name in self._tables]
        main = comparison.metrics[0].key
        return filled(
            "report.html",
            table=self._tables["results"],
            main_columns=("name", main, "difference", "p_holm"),
            figures=self.figures,
            details=[*errors.details, *of_full_trees],
            has_arcs=isinstance(comparison, ArcComparison),
            systems=[result["name"] for result in comparison.results],
            best=comparison.best,
            data=errors.data,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
