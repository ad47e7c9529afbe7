"""The triangular CKY table, for the terminal, HTML and LaTeX. Rows are starts, columns ends."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from workbench.models.capabilities import CellEntry, NodeSums
from workbench.reporting.latex_text import latex_text, with_font_warning, within_the_page
from workbench.reporting.parses import probability_text
from workbench.reporting.templates import filled
from workbench.reporting.terminal import console, visible

LEGEND = (
    "* is in the best parse. ← B C @k is one way to build it: from B and C, which meet at k. "
    "Where there are several ways, ⇐ marks the winner."
)
SUMS_LEGEND = (
    " The first number is that of the best way (Viterbi). in is the inside probability, out the "
    "outside probability, and post the posterior: in times out, over the sentence's probability."
)
_ALWAYS_TOGETHER = 5  # words; their columns wrap before they are parted
_RULE_AND_MARGINS = 3

Cells = dict[tuple[int, int], list[CellEntry]]


class _Line(NamedTuple):
    text: str
    probability: str = ""
    split: int | None = None


def _cells(entries: Sequence[CellEntry]) -> Cells:
    cells: Cells = defaultdict(list)
    for entry in entries:
        cells[entry.start, entry.end].append(entry)
    return cells


def _probability(log_probability: float | None) -> str:
    return "" if log_probability is None else probability_text(log_probability)


def _head(entry: CellEntry) -> str:
    star = "*" if entry.in_best_parse else ""
    return f"{star}{entry.symbol} {_probability(entry.log_probability)}".rstrip()


def _sum_lines(sums: NodeSums) -> Iterator[_Line]:
    for name, logarithm in (("in", sums.log_inside), ("out", sums.log_outside)):
        yield _Line(f"{name} {_probability(logarithm) or 0}")
    yield _Line(f"post {sums.posterior:.3g}")


def _legend(entries: Sequence[CellEntry]) -> str:
    return LEGEND + SUMS_LEGEND * any(entry.sums for entry in entries)


def _lines(entry: CellEntry) -> list[_Line]:
    has_choice = len(entry.ways) + entry.more_ways > 1
    lines = list(_sum_lines(entry.sums)) if entry.sums else []
    for rank, (children, split, log_probability) in enumerate(entry.ways):
        if children or has_choice:
            arrow = "⇐" if has_choice and not rank else "←"
            text = f"{arrow} {' '.join(children) or 'the word'}" + (f" @{split}" if split else "")
            lines.append(_Line(text, _probability(log_probability) if rank else "", split))
    return [*lines, _Line(f"{entry.more_ways:,} more")] if entry.more_ways else lines


def chart_record(words: Sequence[str], entries: Sequence[CellEntry]) -> dict[str, Any]:
    """An entry's `children` and `split` are its winner's."""
    return {"words": words, "entries": list(map(_entry_record, entries))}


def _entry_record(entry: CellEntry) -> dict[str, Any]:
    record = entry._asdict() | {"ways": [way._asdict() for way in entry.ways]}
    del record["sums"]
    winner = {"children": entry.ways[0].children, "split": entry.ways[0].split}
    return record | winner | (entry.sums._asdict() if entry.sums else {})


def _cell_text(entries: Sequence[CellEntry]) -> Text:
    lines = []
    for entry in entries:
        lines.append(Text(visible(_head(entry)), "bold green" if entry.in_best_parse else ""))
        for line in _lines(entry):
            lines.append(Text(visible(f" {line.text}"), "dim"))
            if line.probability:
                lines.append(Text(f"   {line.probability}", "dim"))
    return Text("\n").join(lines)


def _bands(widths: Sequence[int], available: int, together: int) -> list[dict[int, int]]:
    """The ends of the spans that are shown side by side, each with its column's width."""
    bands: list[dict[int, int]] = [{}]
    for end, width in enumerate(widths, 1):
        band = bands[-1]
        if len(band) >= together and sum(band.values()) + width > available:
            bands.append(band := {})
        band[end] = width
    for band in bands:
        while sum(band.values()) > available and max(band.values()) > 2 * _RULE_AND_MARGINS:
            band[max(band, key=band.__getitem__)] -= 1
    return bands


def chart_text(words: Sequence[str], entries: Sequence[CellEntry]) -> str:
    """The triangle, cut into as many bands of columns as the screen needs."""
    texts = {span: _cell_text(own) for span, own in _cells(entries).items()}
    headers = [f"{visible(word)} {end}" for end, word in enumerate(words, 1)]
    widths = [cell_len(header) + _RULE_AND_MARGINS for header in headers]
    for (_, end), text in texts.items():
        longest = max(map(cell_len, text.plain.split("\n")))
        widths[end - 1] = max(widths[end - 1], longest + _RULE_AND_MARGINS)
    together = 1 if any(entry.sums for entry in entries) else _ALWAYS_TOGETHER
    screen = console()
    first_column = len(str(len(words) - 1)) + _RULE_AND_MARGINS + 1
    with screen.capture() as captured:
        for band in _bands(widths, screen.width - first_column, together):
            table = RichTable("", box=box.SQUARE, show_lines=True)
            for end, width in band.items():
                header = Text(headers[end - 1])
                table.add_column(header, width=width - _RULE_AND_MARGINS, overflow="fold")
            for start in range(max(band)):
                row = [
                    texts.get((start, end)) or Text("·" if start < end else "", "dim")
                    for end in band
                ]
                table.add_row(str(start), *row)
            screen.print(table)
        screen.print(Text(_legend(entries), "dim"))
    return captured.get()


def chart_html(words: Sequence[str], entries: Sequence[CellEntry], is_page: bool = True) -> str:
    """A page steps through the cells. Anything else is only the table, for a notebook."""
    cells = {
        span: [(entry.in_best_parse, _head(entry), _lines(entry)) for entry in own]
        for span, own in _cells(entries).items()
    }
    return (
        filled("chart.html", words=words, cells=cells, legend=_legend(entries), is_page=is_page)
        + "\n"
    )


def chart_latex(words: Sequence[str], entries: Sequence[CellEntry]) -> str:
    def lines(entry: CellEntry) -> list[str]:
        head = latex_text(_head(entry))
        ways = (latex_text(f"{each.text} {each.probability}".rstrip()) for each in _lines(entry))
        first = rf"\textbf{{{head}}}" if entry.in_best_parse else head
        return [first, *(rf"{{\scriptsize {way}}}" for way in ways)]

    def cell(start: int, end: int) -> str:
        if start >= end:
            return rf"\multicolumn{{1}}{{c{'|' * (start == end)}}}{{}}"
        # One to a line, since TeX limits the length of a line.
        content = " \\\\\n".join(line for entry in cells[start, end] for line in lines(entry))
        return rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{content}\end{{tabular}}"

    cells = _cells(entries)
    ends = range(1, len(words) + 1)
    last = len(words) + 1
    headers = (f"{latex_text(words[end - 1])} {end}" for end in ends)
    rows = [" & ".join(["", *headers]) + rf" \\ \cline{{2-{last}}}"]
    for start in range(len(words)):
        number = str(start) if start == 0 else rf"\multicolumn{{1}}{{r}}{{{start}}}"
        row = " & ".join([number, *(cell(start, end) for end in ends)])
        rows.append(rf"{row} \\ \cline{{{start + 2}-{last}}}")
    opening = rf"\begin{{tabular}}{{r|{'l|' * len(words)}}}"
    table = within_the_page("\n".join([opening, *rows, r"\end{tabular}"]))
    # For a document without graphicx.
    unscaled = r"\ifdefined\resizebox\else\def\resizebox#1#{\unscaled}\def\unscaled#1#2#3{#3}\fi"
    return with_font_warning(f"{{{unscaled}{table}}}%\n")
