"""What the HTML report shows of the systems' errors. That differs for brackets and for arcs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from workbench.learning.vocabulary import Vocabulary
from workbench.reporting.arc_errors import arc_errors_report, describe_error
from workbench.reporting.errors import classes_table, errors_report
from workbench.reporting.examples import describe
from workbench.reporting.report import Report
from workbench.reporting.table import Table
from workbench.scoring.comparison import ArcComparison, BracketComparison
from workbench.scoring.dependencies.diagnosis import ArcCase, ArcDiagnosis
from workbench.scoring.errors.diagnosis import Case, Diagnosis
from workbench.trees.dependencies import BLANK, Token
from workbench.trees.tree import Tree

_KINDS = {"tag": 0, "": 1, "missing": 2, "extra": 3, "crossing": 4}
_CLOSE = -1
_MOST_ROWS = 15
_MOST_RELATIONS = 14


class ErrorParts(NamedTuple):
    drawing: str  # the script in page/ that draws the trees
    data: Mapping[str, Any]  # for that script
    costs_title: str
    costs: Sequence[Mapping[str, int]]  # of each system
    details: Sequence[Table]  # with one system there is nothing to compare, and room for these


def _details(report: Report) -> list[Table]:
    left_out = ("summary", "classes", "sentences")
    return [
        table.first(_MOST_ROWS) for name, table in report.tables.items() if name not in left_out
    ]


def of_brackets(comparison: BracketComparison) -> ErrorParts:
    first, *others = diagnoses = comparison.diagnoses
    costs = [{row["class"]: row["brackets"] for row in each.classes()} for each in diagnoses]
    details = (
        [] if others else [classes_table(first), *_details(errors_report(first, comparison.scorer))]
    )
    return ErrorParts(
        "trees.js", _Browser(diagnoses).data, "Wrong brackets by error class", costs, details
    )


def of_arcs(comparison: ArcComparison) -> ErrorParts:
    first, *others = diagnoses = comparison.diagnoses
    errors = [Counter(error.gold.relation for error in each.errors) for each in diagnoses]
    commonest = sum(errors, Counter[str]()).most_common(_MOST_RELATIONS)
    costs = [{relation: own[relation] for relation, _ in commonest} for own in errors]
    details = [] if others else _details(arc_errors_report(first))
    return ErrorParts(
        "arcs.js", _ArcBrowser(diagnoses).data, "Wrong arcs by gold relation", costs, details
    )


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


class _ArcBrowser:
    """A tree is each word's head, relation and tag. The rest is as for brackets."""

    def __init__(self, diagnoses: Sequence[ArcDiagnosis]) -> None:
        self._labels = Vocabulary[str]()
        self._classes = Vocabulary[str]()
        by_sentence = zip(*(diagnosis.cases for diagnosis in diagnoses), strict=True)
        sentences = [self._sentence(cases) for cases in by_sentence]
        self.data = {"labels": [*self._labels], "classes": [*self._classes], "sentences": sentences}

    def _codes(self, tokens: Sequence[Token]) -> tuple[tuple[int, int, int], ...]:
        tags = (each.tag if each.universal_tag == BLANK else each.universal_tag for each in tokens)
        return tuple(
            (token.head, self._labels[token.relation], self._labels[tag])
            for token, tag in zip(tokens, tags, strict=True)
        )

    def _sentence(self, cases: Sequence[ArcCase]) -> dict[str, Any]:
        parses = Vocabulary[Any]()
        texts = Vocabulary[str]()
        chosen = []
        for case in cases:
            errors = tuple(
                (self._classes[error.kind], 1, texts[describe_error(error, case)])
                for error in case.errors
            )
            wrong = tuple(error.number for error in case.errors)
            chosen.append(parses[self._codes(case.test), wrong, errors])
        return {
            "number": cases[0].number,
            "text": cases[0].text(),
            "words": [token.word for token in cases[0].gold],
            "gold": self._codes(cases[0].gold),
            "parses": list(parses),
            "edits": list(texts),
            "of": chosen,
        }
