"""The HTML report: one file that needs nothing else. Its parts are in page/."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from workbench.learning.vocabulary import Vocabulary
from workbench.outputs import OutputKind
from workbench.reporting import plots
from workbench.reporting.errors import classes_table, errors_report
from workbench.reporting.examples import describe
from workbench.reporting.scores import comparison_table, scored_sentences
from workbench.reporting.table import Table
from workbench.scoring.comparison import Comparison
from workbench.scoring.errors.diagnosis import Case, Diagnosis
from workbench.trees.tree import Tree

_PARTS = Path(__file__).with_name("page")
_KINDS = {"tag": 0, "": 1, "missing": 2, "extra": 3, "crossing": 4}
_CLOSE = -1
_MOST_ROWS = 15

REPORT_FILE = OutputKind("a report", lambda start: b"<header><p>Treebank Workbench</p>" in start)


class _Browser:
    """The sentences' data, kept small: a tree is numbers, and what systems share is stored once."""

    def __init__(self, diagnoses: Sequence[Diagnosis]) -> None:
        self._labels = Vocabulary[Any]()
        self._classes = Vocabulary[Any]()
        by_sentence = zip(*(diagnosis.cases for diagnosis in diagnoses), strict=True)
        sentences = [self._sentence(cases) for cases in by_sentence]
        self.data = {"labels": [*self._labels], "classes": [*self._classes], "sentences": sentences}

    def _codes(self, tree: Tree, marks: Mapping[Tree, str]) -> Iterator[int]:
        """Parents first: 5 * label + kind for a node, and _CLOSE after a phrase's children."""
        pending: list[Tree | None] = [tree]
        while pending:
            if (node := pending.pop()) is None:
                yield _CLOSE
            else:
                kind = "tag" if node.word else marks.get(node, "")
                yield len(_KINDS) * self._labels[node.label.category] + _KINDS[kind]
                pending += [] if node.word else [None, *node.children[::-1]]

    def _sentence(self, cases: Sequence[Case]) -> dict[str, Any]:
        parses = Vocabulary[Any]()
        texts = Vocabulary[Any]()
        gold = cases[0].gold
        chosen = []
        for case in cases:
            phrases = [node for node in case.gold.tree.nodes() if not node.word]
            marks = case.marks()
            errors = tuple(
                (self._classes[kind], edit.cost, texts[describe(edit, case)])
                for kind, edit in case.errors
            )
            missing = tuple(index for index, node in enumerate(phrases) if node in marks)
            chosen.append(parses[tuple(self._codes(case.test.tree, marks)), missing, errors])
        return {
            "number": cases[0].number,
            "text": cases[0].text(),
            "gold": list(self._codes(gold.tree, {})),
            "parses": list(parses),
            "edits": list(texts),
            "of": chosen,
        }


_PLOTS = {
    "grid": plots.grid,
    "folds": plots.spread,
    "seeds": plots.spread,
    "learning_curve": plots.learning_curve,
}
_AGAINST_F1 = {
    "sentences_per_second": ("F1 against speed", "sentences a CPU second"),
    "rules": ("F1 against grammar size", "rules"),
}


def _figures(
    comparison: Comparison, diagnoses: Sequence[Diagnosis], tables: Mapping[str, Table]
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
    scatters = [
        (title, plots.f1_against(results, key, label), False)
        for key, (title, label) in _AGAINST_F1.items()
        if any(result.get(key) and result["f1"] for result in results)
    ]
    main = comparison.metrics[0]
    title = f"{main.name} with 95% intervals; the dotted line is the baseline"
    costs = [diagnosis.classes() for diagnosis in diagnoses]
    return [
        (title, plots.intervals(results, main), False),
        *scatters,
        *figures,
        ("Wrong brackets by error class", plots.classes(results, costs), True),
    ]


def _details(comparison: Comparison, diagnoses: Sequence[Diagnosis]) -> list[Table]:
    """With one system there is nothing to compare, and room for its error tables."""
    if len(diagnoses) > 1:
        return []
    tables = errors_report(diagnoses[0], comparison.scorer).tables
    names = [name for name in tables if name not in ("summary", "classes", "sentences")]
    return [classes_table(diagnoses[0]), *(tables[name].first(_MOST_ROWS) for name in names)]


def comparison_page(comparison: Comparison) -> str:
    title = f"{comparison.scorer.corpus.name}: {scored_sentences(comparison.scorer)}"
    return report_page(comparison, {"results": comparison_table(comparison, title)})


def report_page(comparison: Comparison, tables: Mapping[str, Table]) -> str:
    diagnoses = comparison.diagnoses
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_PARTS), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    script = (_PARTS / "report.js").read_text("utf-8")
    results = comparison.results
    return environment.get_template("report.html").render(
        table=tables["results"],
        figures=_figures(comparison, diagnoses, tables),
        details=_details(comparison, diagnoses),
        systems=[result["name"] for result in results],
        best=comparison.best,
        data=_Browser(diagnoses).data,
        style=(_PARTS / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
