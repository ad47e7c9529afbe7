"""The HTML report: one file that needs nothing else. Its parts are in page/."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from workbench.learning.context import Progress, unwatched
from workbench.learning.vocabulary import Vocabulary
from workbench.reporting import plots
from workbench.reporting.report import SLICES
from workbench.reporting.scores import delta_header
from workbench.reporting.table import Record, Table
from workbench.reporting.templates import PARTS, WRITING, filled
from workbench.reporting.views import TaskView, view_of
from workbench.scoring.diagnosis import Diagnosis
from workbench.tasks.comparison import Comparison

_MOST_ROWS = 15
_MOST_PLOTTED_SLICES = 200
_OWN_INTERVALS = "scores"  # only a file: the page shows the paired intervals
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
) -> Iterator[ReportFigure]:
    results = comparison.results
    main = comparison.metrics[0]
    delta = delta_header(main)
    if results[1:]:
        title = f"{delta} against {results[0]['name']}, with paired 95% intervals"
        yield ReportFigure("differences", title, plots.differences(results, delta))
        yield ReportFigure(_OWN_INTERVALS, "", plots.intervals(results, main))
        if SLICES in tables and len(comparison.slice_results) <= _MOST_PLOTTED_SLICES:
            plot = plots.slice_differences(tables[SLICES].parts(), delta)
            yield ReportFigure(SLICES, f"{delta} by slice, with paired 95% intervals", plot)
        timed = list(map(_with_sure_speed, results))
        for key, (name, label) in _AGAINST_SCORE.items():
            if sum(bool(result.get(key)) for result in timed) > 1:
                plot = plots.score_against(timed, main, key, label)
                yield ReportFigure(name, f"{main.name} against {name}", plot)
    for name, table in tables.items():
        if name in _PLOTS:
            yield ReportFigure(name.replace("_", "-"), table.title, _PLOTS[name](table))
    if results[1:] and any(costs := view.page.costs(comparison.diagnoses)):
        yield ReportFigure("errors", view.page.costs_title, plots.classes(results, costs))


def _with_sure_speed(result: Record) -> Record:
    """A parse that took under a second is timed too roughly to plot."""
    speed = result.get("sentences_per_second")
    is_sure = speed and result["sentences"] / speed >= 1
    return result if is_sure else {**result, "sentences_per_second": None}


def _browser_data(
    diagnoses: Sequence[Diagnosis[Any]], view: TaskView, progress: Progress
) -> dict[str, Any]:
    """It is kept small: a tree is numbers, and what systems share is stored once."""
    labels = Vocabulary[str]()
    classes = Vocabulary[str]()
    sentences = []
    for cases in zip(*(diagnosis.cases for diagnosis in diagnoses), strict=True):
        progress(WRITING, 0.99)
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
    def __init__(
        self, comparison: Comparison, tables: Mapping[str, Table], progress: Progress = unwatched
    ) -> None:
        """`progress` is called often, since a watch stops the work through it."""
        self._comparison = comparison
        self._tables = tables
        self._view = view_of(comparison.task.structure)
        self._data = _browser_data(comparison.diagnoses, self._view, progress)
        self.figures = []
        for figure in _figures(comparison, self._view, tables):
            progress(WRITING, 0.99)
            figure.plot.svg  # noqa: B018  (it is drawn now, and kept)
            self.figures.append(figure)

    def _details(self) -> list[Table]:
        """With one system there is nothing to compare, and there is room for its errors."""
        first, *others = self._comparison.diagnoses
        tables = {} if others else self._view.errors_report(first, self._comparison.scorer).tables
        shown = (name for name in tables if name not in self._view.page.unshown_tables)
        return [part.first(_MOST_ROWS) for name in shown for part in tables[name].parts()]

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
            slices=self._tables[SLICES].parts() if SLICES in self._tables else [],
            figures=[figure for figure in self.figures if figure.name != _OWN_INTERVALS],
            details=[*self._details(), *of_full_trees],
            label=comparison.task.structure.label,
            page=self._view.page,
            systems=[result["name"] for result in comparison.results],
            best=comparison.best,
            data=self._data,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
