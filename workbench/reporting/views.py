"""How each task is shown."""

import json
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rich.text import Text

from workbench.corpora.sentences import Entry
from workbench.formats.writing import one_line
from workbench.models.interface import Prediction
from workbench.reporting import (
    arc_errors,
    errors,
    examples,
    formats,
    graphs,
    page_parts,
    parses,
    repairs,
    scores,
)
from workbench.reporting.dependencies import attachment_tables, structure_tables
from workbench.reporting.parses import ParseLayout
from workbench.reporting.report import Report, View
from workbench.reporting.table import Column, Table
from workbench.reporting.terminal import show
from workbench.scoring.diagnosis import Case, Records
from workbench.scoring.doubts.questions import Repair
from workbench.tasks.comparison import Comparison
from workbench.trees.dependencies import tokens_of
from workbench.trees.gaps import numbered
from workbench.trees.structures import DEPENDENCIES, GRAPHS, PHRASES, TAGS, Structure
from workbench.trees.tree import Tree


class TaskView(NamedTuple):
    """Each function takes its own task's kind of score, diagnosis or case."""

    parse_record: Callable[..., dict[str, Any]]
    parse_text: Callable[[Entry, Prediction, ParseLayout], str]
    score_tables: Callable[[Any, Any], list[Table]]
    columns: Callable[[Comparison], list[Column]]
    side_tables: Callable[[Comparison, Column], dict[str, Table]]
    errors_report: Callable[[Any, Any], Report]
    error_records: Callable[[Any], Records]
    error_keys: Sequence[str]
    case_record: Callable[[Any], dict[str, Any]]
    example: Callable[[Any, bool, bool], list[Text | Table]]
    legend: str
    page: page_parts.PageParts
    words: Callable[[Tree], list[str]]  # as its file has them
    repair_pictures: Callable[[Tree, Repair], list[str]]
    structure_tables: Callable[[Any], dict[str, Table]] = lambda inventory: {}


_OF_BRACKETS = TaskView(
    parse_record=parses.brackets_record,
    parse_text=parses.brackets_text,
    score_tables=scores.score_tables,
    columns=scores.bracket_columns,
    side_tables=scores.full_tree_tables,
    errors_report=errors.errors_report,
    error_records=examples.error_records,
    error_keys=("class", "brackets", "edit"),
    case_record=examples.case_record,
    example=examples.example,
    legend=examples.LEGEND,
    page=page_parts.OF_BRACKETS,
    words=Tree.words,
    repair_pictures=repairs.bracket_pictures,
)
_OF_ARCS = TaskView(
    parse_record=parses.arcs_record,
    parse_text=parses.arcs_text,
    score_tables=attachment_tables,
    columns=scores.arc_columns,
    side_tables=scores.head_tables,
    errors_report=arc_errors.arc_errors_report,
    error_records=arc_errors.arc_error_records,
    error_keys=("class", "word", "edit"),
    case_record=arc_errors.arc_case_record,
    example=arc_errors.arc_example,
    legend=arc_errors.ARC_LEGEND,
    page=page_parts.OF_ARCS,
    words=lambda tree: [token.word for token in tokens_of(tree)],
    repair_pictures=repairs.arc_pictures,
    structure_tables=structure_tables,
)
_OF_GRAPHS = TaskView(
    parse_record=graphs.graph_record,
    parse_text=graphs.parse_text,
    score_tables=graphs.score_tables,
    columns=graphs.columns,
    side_tables=lambda *_: {},
    errors_report=graphs.errors_report,
    error_records=graphs.error_records,
    error_keys=("class", "side", "triple", "edit"),
    case_record=graphs.case_record,
    example=graphs.example,
    legend=graphs.LEGEND,
    page=graphs.PAGE,
    words=Tree.words,
    repair_pictures=lambda *_: [],
)
_VIEWS = {PHRASES: _OF_BRACKETS, TAGS: _OF_BRACKETS, DEPENDENCIES: _OF_ARCS, GRAPHS: _OF_GRAPHS}


def view_of(structure: Structure) -> TaskView:
    return _VIEWS[structure]


def parse_line(view: TaskView, entry: Entry, parse: Prediction, layout: ParseLayout) -> str:
    if not layout.as_json:
        return view.parse_text(entry, parse, layout)
    record = view.parse_record(entry.sentence, parse, layout.as_list, layout.label_text)
    if layout.is_joined and "tree" in record:
        pairs = zip(
            [record, *record.get("kbest", ())], [parse, parse, *parse.runners_up], strict=False
        )
        for own, each in pairs:
            own["joined"] = one_line(numbered(each.tree), layout.label_text)
    return json.dumps(record | parses.origin_record(entry, layout), ensure_ascii=False)


class ChosenCases(NamedTuple):
    view: TaskView
    cases: Sequence[Case]

    def records(self) -> Records:
        return list(map(self.view.case_record, self.cases))

    def print(self, as_trees: bool, wanted: View) -> None:
        view, cases = self
        if wanted.as_json:
            sys.stdout.write(formats.as_json({"examples": self.records()}))
        elif wanted.as_csv:
            rows = [
                {"sentence": case.number, **row}
                for case in cases
                for row in view.error_records(case)
            ]
            sys.stdout.write(formats.as_csv(rows, ["sentence", *view.error_keys]))
        else:
            parts = [part for case in cases for part in view.example(case, as_trees, True)]
            show(*parts, view.legend if cases else "No sentence has such an error.")
