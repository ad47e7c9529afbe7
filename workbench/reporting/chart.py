"""The triangular CKY table, for the terminal, HTML and LaTeX. Rows are starts, columns ends."""

import math
from collections import defaultdict
from collections.abc import Sequence
from html import escape

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from workbench.models.capabilities import CellEntry
from workbench.reporting.formats import as_latex, latex_text
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.terminal import console, rendered, visible

LEGEND = "* is in the best parse. ← B C @k: made of B and C, which meet at k."
Cells = dict[tuple[int, int], list[CellEntry]]


def _cells(entries: Sequence[CellEntry]) -> Cells:
    cells: Cells = defaultdict(list)
    for entry in entries:
        cells[entry.start, entry.end].append(entry)
    return cells


def _probability(log_probability: float) -> str:
    if log_probability > -700:
        return f"{math.exp(log_probability):.3g}"
    exponent, rest = divmod(log_probability / math.log(10), 1)
    return f"{10**rest:.2f}e{exponent:.0f}"


def _head(entry: CellEntry) -> str:
    number = "" if entry.log_probability is None else " " + _probability(entry.log_probability)
    star = "*" if entry.in_best_parse else ""
    return star + entry.symbol + number


def _pointer(entry: CellEntry) -> str:
    split = "" if entry.split is None else f" @{entry.split}"
    return f"← {' '.join(entry.children)}{split}" if entry.children else ""


def _cell_text(entries: Sequence[CellEntry], between: str) -> Text:
    lines = []
    for entry in entries:
        line = Text(visible(_head(entry)), "bold green" if entry.in_best_parse else "")
        lines.append(
            line.append(between + visible(_pointer(entry)), "dim not bold")
            if entry.children
            else line
        )
    return Text("\n").join(lines)


def chart_text(words: Sequence[str], entries: Sequence[CellEntry]) -> str:
    """The triangle, cut into as many bands of columns as the screen needs."""
    cells = _cells(entries)
    screen = console()
    bands = list[list[int]]()
    width_left = 0
    for end, word in enumerate(words, 1):
        texts = [
            f"{word} {end}",
            *(t for e in entries if e.end == end for t in (_head(e), " " + _pointer(e))),
        ]
        if (width := max(map(cell_len, texts)) + 3) > width_left:
            bands.append([])
            width_left = screen.width - 6
        bands[-1].append(end)
        width_left -= width
    with screen.capture() as captured:
        for band in bands:
            table = RichTable(box=box.SQUARE, show_lines=True)
            for header in ["", *(f"{visible(words[end - 1])} {end}" for end in band)]:
                table.add_column(Text(header), overflow="fold")
            for start in range(band[-1]):
                row = [
                    _cell_text(cells[start, end], "\n ") or Text("·" if start < end else "", "dim")
                    for end in band
                ]
                table.add_row(str(start), *row)
            screen.print(table)
        screen.print(Text(LEGEND, "dim"))
    return captured.get()


_STYLE = """
body { font: 14px system-ui, sans-serif; margin: 24px } table { border-collapse: collapse }
th, td { padding: 5px 9px; vertical-align: top; text-align: left; white-space: nowrap }
.cell { border: 1px solid #b3b9c2 } .best { background: #e3eefc; font-weight: 700 }
small, p { color: #676d77; font-weight: 400 }
"""


def chart_html(words: Sequence[str], entries: Sequence[CellEntry]) -> str:
    def cell(start: int, end: int) -> str:
        lines = (
            f'<div class="{"best" if e.in_best_parse else ""}">{escape(_head(e))} '
            f"<small>{escape(_pointer(e))}</small></div>"
            for e in cells[start, end]
        )
        return f'<td class="{"cell" if start < end else ""}">{"".join(lines)}</td>'

    cells = _cells(entries)
    ends = range(1, len(words) + 1)
    rows = [
        "<th></th>"
        + "".join(f"<th>{escape(words[end - 1])} <small>{end}</small></th>" for end in ends)
    ]
    rows += [
        f"<th>{start}</th>" + "".join(cell(start, end) for end in ends)
        for start in range(len(words))
    ]
    return _page(" ".join(words), rows, LEGEND)


def chart_latex(words: Sequence[str], entries: Sequence[CellEntry]) -> str:
    def line(entry: CellEntry) -> str:
        head = latex_text(_head(entry))
        return (
            rf"\textbf{{{head}}}" if entry.in_best_parse else head
        ) + rf" {{\scriptsize {latex_text(_pointer(entry))}}}"

    def cell(start: int, end: int) -> str:
        if start >= end:
            return rf"\multicolumn{{1}}{{c{'|' * (start == end)}}}{{}}"
        return (
            r"\begin{tabular}[t]{@{}l@{}}"
            + r" \\ ".join(map(line, cells[start, end]))
            + r"\end{tabular}"
        )

    cells = _cells(entries)
    ends = range(1, len(words) + 1)
    last = len(words) + 1
    rows = [
        " & ".join(["", *(f"{latex_text(words[end - 1])} {end}" for end in ends)])
        + rf" \\ \cline{{2-{last}}}"
    ]
    for start in range(len(words)):
        number = str(start) if start == 0 else rf"\multicolumn{{1}}{{r}}{{{start}}}"
        rows.append(
            " & ".join([number, *(cell(start, end) for end in ends)])
            + rf" \\ \cline{{{start + 2}-{last}}}"
        )
    return (
        "\n".join([rf"\begin{{tabular}}{{r|{'l|' * len(words)}}}", *rows, r"\end{tabular}"]) + "\n"
    )


def steps_text(steps: Sequence[Record], form: str) -> str:
    columns = [
        Column("step", "step", "d"),
        *(Column(key, key) for key in ("stack", "buffer", "action")),
    ]
    table = Table("", columns, steps)
    if form != "html":
        return as_latex(table) if form == "latex" else rendered(table)
    rows = [[f"<th>{column.header}</th>" for column in columns]]
    rows += [[f'<td class="cell">{escape(cell)}</td>' for cell in row] for row in table.cells()]
    return _page("Shift-reduce steps", ["".join(row) for row in rows], "")


def _page(title: str, rows: Sequence[str], note: str) -> str:
    head = f'<!doctype html><meta charset="utf-8"><title>{escape(title)}</title>'
    head += f"<style>{_STYLE}</style>"
    return (
        "\n".join([head, "<table>", *(f"<tr>{row}</tr>" for row in rows), f"</table><p>{note}</p>"])
        + "\n"
    )
