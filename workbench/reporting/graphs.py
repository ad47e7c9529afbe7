"""How meaning graphs are shown: their parses, scores, errors and drawings."""

from collections.abc import Sequence
from typing import Any

from rich.text import Text

from workbench.corpora.sentences import Entry
from workbench.formats.graphs import graph_text, penman_text
from workbench.learning.vocabulary import Vocabulary
from workbench.models.interface import Prediction
from workbench.problems import counted
from workbench.reporting.columns import CONFUSION_COLUMNS, SENTENCE_TEXT, counts, share_bar
from workbench.reporting.drawing import Figure, figure_of
from workbench.reporting.page_parts import PageParts
from workbench.reporting.parses import ParseLayout, identifier_of
from workbench.reporting.report import Report
from workbench.reporting.scores import scored_sentences, with_statistics
from workbench.reporting.table import Column, Table
from workbench.reporting.terminal import visible
from workbench.scoring.diagnosis import Records
from workbench.scoring.graphs.diagnosis import MISSING, GraphCase, GraphDiagnosis
from workbench.scoring.graphs.scorer import GraphScore
from workbench.scoring.metrics import SMATCH
from workbench.scoring.scorer import Scorer
from workbench.tasks.comparison import Comparison
from workbench.trees.graphs import GraphTree, Node, as_graph, plain
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree

LEGEND = "A missing triple has the gold graph's variables, and an extra one the parse's."

_P_AND_R = [Column("precision", "P", ".1f"), Column("recall", "R", ".1f")]
_SMATCH = Column("smatch", "Smatch", ".1f")


def graph_record(sentence: Sentence, parse: Prediction, *_: object) -> dict[str, Any]:
    graph = as_graph(parse.tree)
    top, concepts, edges, attributes = graph.triples()
    return {
        "words": list(sentence.words),
        "graph": penman_text(graph.root, indent=None),
        "top": top or None,
        "concepts": concepts,
        "edges": edges,
        "attributes": attributes,
        "failure": parse.failure,
    }


def parse_text(entry: Entry, parse: Prediction, layout: ParseLayout) -> str:
    graph = as_graph(parse.tree)
    is_named = layout.with_ids and not graph.identifier
    identifier = f"# ::id {identifier_of(entry, layout)}\n" if is_named else ""
    return identifier + graph_text(graph).removesuffix("\n")


def score_tables(score: GraphScore, scorer: Scorer) -> list[Table]:
    columns = [
        *(column._replace(shown=".2f") for column in (*_P_AND_R, _SMATCH)),
        Column("exact", "exact", ".2f"),
        *counts("gold_triples", "failed"),
    ]
    notes = [f"Signature: {score.summary['signature']}"]
    return [Table(f"Smatch on {scored_sentences(scorer)}", columns, [score.summary], notes)]


def columns(comparison: Comparison) -> list[Column]:
    return [
        *_P_AND_R,
        _SMATCH,
        *with_statistics(comparison.results, SMATCH),
        Column("failed", "fail", "d"),
        Column("sentences_per_second", "sent/s", ".0f"),
    ]


def errors_report(diagnosis: GraphDiagnosis, scorer: Scorer) -> Report:
    summary = diagnosis.score.summary | {"errors": len(diagnosis.errors)}
    classes = diagnosis.classes()
    wrong = [*counts("missing", "extra"), Column("share", "%", ".1f")]
    sentences = [
        {"sentence": case.number, "errors": case.wrong, "text": case.text()}
        for case in diagnosis.worst()
    ]
    tables = {
        "summary": Table(
            f"Errors in {scored_sentences(scorer)}",
            [*_P_AND_R, _SMATCH, Column("exact", "exact", ".1f"), *counts("errors", "failed")],
            [summary],
        ),
        "aspects": Table(
            "",
            [Column("aspect", "aspect"), *counts("gold"), *_P_AND_R, Column("f1", "F1", ".1f")],
            diagnosis.aspects(),
        ),
        "classes": Table(
            "", [Column("class", "wrong triples"), *wrong, share_bar(classes)], classes
        ).without_rows(lambda record: not record["errors"]),
        "roles": Table("", [Column("role", "role"), *wrong], diagnosis.roles()),
        "concept_confusions": Table(
            "Concepts confused", CONFUSION_COLUMNS, diagnosis.concept_confusions()
        ),
        "sentences": Table(
            "Sentences, the worst first",
            [Column("sentence", "no.", "d"), *counts("errors"), SENTENCE_TEXT],
            sentences,
        ),
    }
    hint = "The triples that differ, with --examples N, --class NAME, --label ROLE or --sentence N."
    return Report(tables, {"summary": 0, "aspects": 0, "classes": 0, "roles": 6}, summary, hint)


def error_records(case: GraphCase) -> Records:
    return [
        {
            "class": error.kind,
            "side": error.side,
            "triple": " ".join(error.triple).strip(),
            "edit": f"{'add' if error.side == MISSING else 'remove'} {error.text}",
        }
        for error in case.errors
    ]


def case_record(case: GraphCase) -> dict[str, Any]:
    return {
        "sentence": case.number,
        "text": case.text(),
        "gold": penman_text(case.gold.root, indent=None),
        "test": penman_text(case.test.root, indent=None),
        "errors": error_records(case),
    }


def example(case: GraphCase, as_trees: bool, with_edits: bool) -> list[Text | Table]:
    heading = Text(f"Sentence {case.number}: {counted(case.wrong, 'wrong triple')}", "bold")
    lines = [case.text(), "gold", penman_text(case.gold.root), "parse", penman_text(case.test.root)]
    edits = Table("", [Column("class", "error"), Column("edit", "mended by")], error_records(case))
    shown = Text("\n").join([heading, *map(Text, map(visible, lines))])
    return [shown, *([edits] if case.wrong and with_edits else [])]


def graph_figure(graph: GraphTree) -> Figure:
    """A node with several parents is drawn once, and an arrow stands for it under the others."""
    concepts = graph.triples().concepts
    nodes = list(graph.root.every()) if graph.root else []
    shared = {plain(end) for node in nodes for _, end in node.branches if isinstance(end, str)}

    def as_tree(target: Node | str) -> Tree:
        if isinstance(target, str):
            variable = plain(target)
            text = f"→ {variable}/{concepts[variable]}" if variable in concepts else variable
            return Tree(Label(text))
        name = f"{target.variable}/" if target.variable in shared else ""
        roles = [Tree(Label(f":{plain(role)}"), [as_tree(end)]) for role, end in target.branches]
        return Tree(Label(name + plain(target.concept)), roles)

    return figure_of(as_tree(graph.root or "no graph"), lambda node: node.label.text)


def _costs(diagnoses: Sequence[GraphDiagnosis]) -> list[dict[str, int]]:
    return [{row["class"]: row["errors"] for row in each.classes()} for each in diagnoses]


def _page_gold(case: GraphCase, labels: Vocabulary[str]) -> dict[str, Any]:
    return {"gold": penman_text(case.gold.root)}


def _page_parse(case: GraphCase, labels: Vocabulary[str]) -> tuple[Any, Any]:
    return penman_text(case.test.root), tuple(labels[error.role] for error in case.errors)


PAGE = PageParts(
    "graphs.js",
    "Wrong triples by class",
    _costs,
    _page_gold,
    _page_parse,
    marks={},
    has_costs=False,
    can_fold=False,
    unshown_tables=("summary", "sentences"),
)
