"""The steps of a shift-reduce parser, as text, LaTeX, a page to step through, and JSON."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.models.grammar.written.recognizer import Recognition
from workbench.problems import counted
from workbench.reporting.latex_tables import as_latex
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.templates import filled
from workbench.reporting.terminal import rendered

_COLUMNS = [
    Column("step", "step", "d"),
    *(Column(key, key) for key in ("stack", "buffer", "action")),
]
_OUTCOMES = {
    "accepted": "The sentence is accepted after {}",
    "rejected": "The sentence is rejected after {}",
    "stopped": "The search is stopped (--max-steps) after {}",
}


class Steps(NamedTuple):
    of_parse: Sequence[Record]
    search: Recognition | None = None  # people are shown this in their place
    cky_steps: int = 0  # the ways in which the chart's entries are built

    def record(self) -> dict[str, Any]:
        if not self.search:
            return {"steps": self.of_parse}
        return {
            "steps": self.of_parse,
            "search": [step._asdict() for step in self.search.steps],
            "outcome": self.search.outcome,
            "search_steps": len(self.search.steps),
            "cky_steps": self.cky_steps,
        }

    def table(self) -> Table:
        if not self.search:
            return Table("", _COLUMNS, self.of_parse)
        steps = self.search.steps
        dead_ends = counted(self.search.count("dead end"), "dead end")
        notes = [
            _OUTCOMES[self.search.outcome].format(
                f"{counted(len(steps), 'step')}, with {dead_ends}."
            ),
            f"CKY takes {counted(self.cky_steps, 'step')} to fill the chart, with all the parses.",
        ]
        columns = [*_COLUMNS, Column("conflict", "conflict")]
        return Table("", columns, [step._asdict() for step in steps], notes)

    def text(self, form: str) -> str:
        table = self.table()
        if form == "html":
            return filled("steps.html", table=table) + "\n"
        return as_latex(table) if form == "latex" else rendered(table)
