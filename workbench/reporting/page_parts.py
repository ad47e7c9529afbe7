"""What the HTML report shows of the systems' errors. That differs for brackets and for arcs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from workbench.learning.vocabulary import Vocabulary
from workbench.scoring.dependencies.diagnosis import ArcCase, ArcDiagnosis
from workbench.scoring.errors.diagnosis import BracketCase, BracketDiagnosis
from workbench.trees.dependencies import Token, main_tag
from workbench.trees.tree import Tree

_KINDS = {"tag": 0, "": 1, "missing": 2, "extra": 3, "crossing": 4}
_CLOSE = -1
_MOST_RELATIONS = 14


class PageParts(NamedTuple):
    script: str  # the one in page/ that draws the trees
    costs_title: str
    costs: Callable[[Sequence[Any]], list[dict[str, int]]]  # of each system, from its diagnosis
    gold: Callable[[Any, Vocabulary[str]], dict[str, Any]]  # a case's gold tree, as numbers
    parse: Callable[[Any, Vocabulary[str]], tuple[Any, Any]]  # its parse, and the wrong gold parts
    marks: Mapping[
        str, tuple[str, str]
    ]  # by their styles: each one's name, and the rest of its legend
    has_costs: bool  # whether one error may make several parts wrong
    can_fold: bool  # whether the parts on which two trees agree can be hidden
    unshown_tables: Sequence[str]  # of the report of errors


def _bracket_costs(diagnoses: Sequence[BracketDiagnosis]) -> list[dict[str, int]]:
    return [
        {row["class"]: row["brackets"] for row in each.classes() if row["brackets"]}
        for each in diagnoses
    ]


def _tree_codes(tree: Tree, marks: Mapping[Tree, str], labels: Vocabulary[str]) -> Iterator[int]:
    """Parents first: 5 * label + kind for a node, and _CLOSE after a phrase's children."""
    pending: list[Tree | None] = [tree]
    while pending:
        if (node := pending.pop()) is None:
            yield _CLOSE
        else:
            kind = "tag" if node.word else marks.get(node, "")
            yield len(_KINDS) * labels[node.label.category] + _KINDS[kind]
            pending += [] if node.word else [None, *node.children[::-1]]


def _bracket_gold(case: BracketCase, labels: Vocabulary[str]) -> dict[str, Any]:
    return {"gold": list(_tree_codes(case.gold.tree, {}, labels))}


def _bracket_parse(case: BracketCase, labels: Vocabulary[str]) -> tuple[Any, Any]:
    marks = case.marks()
    phrases = [node for node in case.gold.tree.nodes() if not node.word]
    missing = tuple(index for index, node in enumerate(phrases) if node in marks)
    return tuple(_tree_codes(case.test.tree, marks, labels)), missing


def _arc_costs(diagnoses: Sequence[ArcDiagnosis]) -> list[dict[str, int]]:
    errors = [Counter(error.gold.relation for error in each.errors) for each in diagnoses]
    commonest = sum(errors, Counter[str]()).most_common(_MOST_RELATIONS)
    return [{relation: own[relation] for relation, _ in commonest} for own in errors]


def _arc_codes(tokens: Sequence[Token], labels: Vocabulary[str]) -> Iterator[tuple[int, int, int]]:
    for token in tokens:
        yield token.head, labels[token.relation], labels[main_tag(token)]


def _arc_gold(case: ArcCase, labels: Vocabulary[str]) -> dict[str, Any]:
    words = [token.word for token in case.gold]
    return {"words": words, "gold": list(_arc_codes(case.gold, labels))}


def _arc_parse(case: ArcCase, labels: Vocabulary[str]) -> tuple[Any, Any]:
    return tuple(_arc_codes(case.test, labels)), tuple(error.number for error in case.errors)


OF_BRACKETS = PageParts(
    "trees.js",
    "Wrong brackets by error class",
    _bracket_costs,
    _bracket_gold,
    _bracket_parse,
    marks={
        "missing": ("−missing", "from the parse"),
        "extra": ("+extra", "in it"),
        "crossing": ("×crossing", "a gold bracket"),
    },
    has_costs=True,
    can_fold=True,
    unshown_tables=("summary", "sentences"),
)
OF_ARCS = PageParts(
    "arcs.js",
    "Wrong arcs by gold relation",
    _arc_costs,
    _arc_gold,
    _arc_parse,
    marks={"missing": ("−missing", "from the parse"), "extra": ("+wrong", "in it")},
    has_costs=False,
    can_fold=False,
    unshown_tables=("summary", "classes", "sentences"),
)
