"""Single sentences: the gold tree and the parse, with their differences marked."""

from collections.abc import Mapping
from typing import Any

from rich.text import Text

from workbench.formats.writing import one_line
from workbench.problems import counted
from workbench.reporting import drawing
from workbench.reporting.table import Column, Table
from workbench.reporting.terminal import console, visible
from workbench.scoring.brackets.spans import Bracket
from workbench.scoring.errors.diagnosis import BracketCase
from workbench.scoring.errors.edits import Edit
from workbench.trees.tree import ROOT, Tree

# Signs, so that the marks read without colour too.
SIGNS = {"missing": "-", "extra": "+", "crossing": "×"}
_STYLES = {"missing": "bold blue", "extra": "bold red", "crossing": "bold magenta"}
LEGEND = "Marks: - missing from the parse, + extra in it, × extra and crossing a gold bracket."
_INDENT = "      "


def _quoted(case: BracketCase, start: int, end: int) -> str:
    words = case.text(start, end).split(" ")
    return "'" + " ".join(words if len(words) <= 7 else [*words[:4], "...", *words[-2:]]) + "'"


def _beside_moved(label: str, parent: Bracket, edit: Edit, case: BracketCase) -> str:
    """A phrase, known by the words that it has besides the moved ones."""
    _, start, end = parent
    if start < edit.start < end == edit.end:
        end = edit.start
    elif start == edit.start < edit.end < end:
        start = edit.end
    return label if label == ROOT.category else f"{label} {_quoted(case, start, end)}"


def describe(edit: Edit, case: BracketCase) -> str:
    quoted = _quoted(case, edit.start, edit.end)
    if edit.kind == "move":
        source = _beside_moved(edit.node, edit.parents[0], edit, case)
        target = _beside_moved(edit.target, edit.parents[1], edit, case)
        return f"move {' '.join(edit.labels)} {quoted} from {source} to {target}"
    if edit.kind == "relabel":
        return f"relabel {edit.node} {quoted} as {edit.target}"
    return f"{edit.kind} {edit.node} {quoted}"


def error_records(case: BracketCase) -> list[dict[str, Any]]:
    return [
        {"class": kind, "brackets": edit.cost, "edit": describe(edit, case)}
        for kind, edit in case.errors
    ]


CASE_KEYS = ("sentence", "text", "gold", "test", "missing", "extra", "errors")


def case_record(case: BracketCase) -> dict[str, Any]:
    return {
        "sentence": case.number,
        "text": case.text(),
        "gold": one_line(case.gold.tree),
        "test": one_line(case.test.tree),
        "missing": [bracket._asdict() for bracket in case.missing.elements()],
        "extra": [bracket._asdict() for bracket in case.extra.elements()],
        "errors": [
            record
            | {"kind": edit.kind, "start": edit.start, "end": edit.end}
            | {
                "missing": [b._asdict() for b in edit.missing],
                "extra": [b._asdict() for b in edit.extra],
            }
            for record, (_, edit) in zip(error_records(case), case.errors, strict=True)
        ],
    }


def _bracketed(node: Tree, marks: Mapping[Tree, str], text: Text) -> None:
    if node.word:
        text.append(visible(node.word))
        return
    mark = marks.get(node, "")
    sign = SIGNS.get(mark, "")
    style = _STYLES.get(mark, "dim")
    text.append(f"({sign}{visible(node.label.category)}", style)
    for child in node.children:
        text.append(" ")
        _bracketed(child, marks, text)
    text.append(f" {sign})" if sign else ")", style)


def _bracket_diff(name: str, tree: Tree, marks: Mapping[Tree, str]) -> Text:
    text = Text()
    screen = console()
    for child in tree.children:
        text.append(" " if text else "")
        _bracketed(child, marks, text)
    lines = (text or Text("(no tree)")).wrap(screen, max(20, screen.width - len(_INDENT)))
    return Text(name.ljust(len(_INDENT)), no_wrap=True) + Text("\n" + _INDENT).join(lines)


def _drawn(name: str, tree: Tree, marks: Mapping[Tree, str]) -> Text:
    def label(node: Tree) -> str:
        return SIGNS.get(marks.get(node, ""), "") + node.label.category

    text = Text(
        f"{name}\n{drawing.as_text(drawing.figure_of(tree, label), console().width)}", no_wrap=True
    )
    for node, mark in marks.items():
        text.highlight_words([label(node)], _STYLES[mark])
    return text


def example(case: BracketCase, as_trees: bool, with_edits: bool) -> list[Text | Table]:
    marks = case.marks()
    view = _drawn if as_trees else _bracket_diff
    heading = f"Sentence {case.number}: {counted(case.wrong, 'wrong bracket')}"
    lines = [
        Text(heading, "bold"),
        view("gold", case.gold.tree, marks),
        view("parse", case.test.tree, marks),
    ]
    columns = [
        Column("class", "error"),
        Column("brackets", "cost", "d"),
        Column("edit", "mended by"),
    ]
    edits = [Table("", columns, error_records(case))] if with_edits and case.wrong else []
    return [Text("\n", no_wrap=True).join(lines), *edits]
