"""The HTML report: one file that needs nothing else. Its parts are in page/."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from workbench.learning.vocabulary import Vocabulary
from workbench.reporting import plots
from workbench.reporting.table import Table
from workbench.reporting.templates import PARTS, filled
from workbench.reporting.views import TaskView, view_of
from workbench.scoring.diagnosis import Diagnosis
from workbench.tasks.comparison import Comparison

_MOST_ROWS = 15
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


class ReportFigure(NamedTuple):
    name: str  # of its files
    title: str
    plot: plots.Plot


def _figures(
    comparison: Comparison, view: TaskView, tables: Mapping[str, Table]
) -> list[ReportFigure]:
    results = comparison.results
    figures = [
        ReportFigure(name.replace("_", "-"), table.title, _PLOTS[name](table))
        for name, table in tables.items()
        if name in _PLOTS
    ]
    if len(results) == 1:
        return figures
    main = comparison.metrics[0]
    scatters = [
        ReportFigure(
            name, f"{main.name} against {name}", plots.score_against(results, main, key, label)
        )
        for key, (name, label) in _AGAINST_SCORE.items()
        if any(result.get(key) for result in results)
    ]
    title = f"{main.name} with 95% intervals; the dotted line is the baseline"
    figures = [ReportFigure("scores", title, plots.intervals(results, main)), *scatters, *figures]
    costs = view.page.costs(comparison.diagnoses)
    if any(costs):
        figures.append(ReportFigure("errors", view.page.costs_title, plots.classes(results, costs)))
    return figures


def _browser_data(diagnoses: Sequence[Diagnosis[Any]], view: TaskView) -> dict[str, Any]:
    """It is kept small: a tree is numbers, and what systems share is stored once."""
    labels = Vocabulary[str]()
    classes = Vocabulary[str]()
    sentences = []
    for cases in zip(*(diagnosis.cases for diagnosis in diagnoses), strict=True):
        parses = Vocabulary[Any]()
        edits = Vocabulary[str]()
        chosen = []
        for case in cases:
            errors = tuple(
                (classes[error["class"]], error.get("brackets", 1), edits[error["edit"]])
                for error in view.error_records(case)
            )
            chosen.append(parses[*view.page.parse(case, labels), errors])
        sentence = {"number": cases[0].number, "text": cases[0].text()}
        sentence |= view.page.gold(cases[0], labels)
        sentences.append(sentence | {"parses": list(parses), "edits": list(edits), "of": chosen})
    return {"labels": list(labels), "classes": list(classes), "sentences": sentences}


class Page:
    def __init__(self, comparison: Comparison, tables: Mapping[str, Table]) -> None:
        self._comparison = comparison
        self._tables = tables
        self._view = view_of(comparison.task.structure)
        self.figures = _figures(comparison, self._view, tables)

    def _details(self) -> list[Table]:
        """With one system there is nothing to compare, and there is room for its errors."""
        first, *others = self._comparison.diagnoses
        tables = {} if others else self._view.errors_report(first, self._comparison.scorer).tables
        shown = (name for name in tables if name not in self._view.page.unshown_tables)
        return [tables[name].first(_MOST_ROWS) for name in shown]

    def html(self) -> str:
        comparison = self._comparison
        scripts = ("elements.js", self._view.page.script, "report.js")
        script = "".join((PARTS / name).read_text("utf-8") for name in scripts)
        of_full_trees = [self._tables[name] for name in _OF_FULL_TREES if name in self._tables]
        main = comparison.metrics[0].key
        return filled(
            "report.html",
            table=self._tables["results"],
            main_columns=("name", main, "difference", "p_holm"),
            figures=self.figures,
            details=[*self._details(), *of_full_trees],
            label=comparison.task.structure.label,
            page=self._view.page,
            systems=[result["name"] for result in comparison.results],
            best=comparison.best,
            data=_browser_data(comparison.diagnoses, self._view),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
