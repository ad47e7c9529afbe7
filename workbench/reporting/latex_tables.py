"""Tables for LaTeX's booktabs package, no wider than the text of an `article` page."""

import re
from collections.abc import Sequence

from workbench.reporting.formats import escaped_rows
from workbench.reporting.latex_text import latex_text, with_font_warning
from workbench.reporting.table import Table

# Widths are in ems, and err on the wide side. The page has 345 pt, and an em shrinks with its font.
_PAGE = {"": 34.5, r"\small": 37.2, r"\footnotesize": 40.5, r"\scriptsize": 43.2}
_GAPS = (1.2, 0.6)  # between columns
_LEAST_TEXT = 7.0
_BOLD = 1.16


def _width(text: str) -> float:
    def of(character: str) -> float:
        if character in " .,:;'ijl":
            return 0.34 if character == " " else 0.31
        if character.isdigit() or character in "–/aceforstz-()":
            return 0.5
        return 0.56 if character in "bdghknpquvxy" else 1.03 if character in "MW—" else 0.84

    return sum(map(of, text))


def _column_widths(table: Table) -> list[float]:
    rows = table.cells()
    return [
        max(
            [
                _width(column.header),
                *(
                    _width(cells[index]) * (_BOLD if table.is_highlighted(row, column) else 1)
                    for row, cells in enumerate(rows)
                ),
            ]
        )
        for index, column in enumerate(table.columns)
    ]


def _fitting(table: Table, widths: Sequence[float]) -> tuple[str, float]:
    """The largest font and gap with which the table fits, if its texts are wrapped."""
    needed = sum(
        min(width, _LEAST_TEXT) if column.is_text else width
        for column, width in zip(table.columns, widths, strict=True)
    )
    for size, page in _PAGE.items():
        for gap in _GAPS:
            if needed + gap * (len(widths) - 1) <= page:
                return size, gap
    return size, _GAPS[-1] / 2


def _breakable(text: str) -> str:
    """A line may end after a comma or a slash, and anywhere in a long word."""
    pieces = re.findall(r"[^,/ -]{0,9}[,/ -]|.{1,9}", text)
    return r"\allowbreak{}".join(map(latex_text, pieces)).replace(r" \allowbreak{}", " ")


def as_latex(table: Table) -> str:
    """The title and notes become comments."""
    widths = _column_widths(table)
    size, gap = _fitting(table, widths)
    header = [latex_text(column.header) for column in table.columns]
    rows = escaped_rows(table, latex_text, r"\textbf{%s}")
    alignment = ["l" if column.is_text else "r" for column in table.columns]
    gaps = gap * (len(widths) - 1)
    if sum(widths) + gaps > _PAGE[size]:
        columns = enumerate(table.columns)
        long = [
            index for index, column in columns if column.is_text and widths[index] > _LEAST_TEXT
        ]
        rest = gaps + sum(width for index, width in enumerate(widths) if index not in long)
        for index in long:
            alignment[index] = rf"p{{\dimexpr(\linewidth-{rest:.1f}em)/{len(long)}}}"
            for row, cells in zip(rows, table.cells(), strict=True):
                row[index] = rf"\raggedright {_breakable(cells[index])}"
    # A ragged cell takes \\ for its own.
    end = r" \tabularnewline" if alignment[-1].startswith("p") else r" \\"
    comments = [r"Needs \usepackage{booktabs}.", table.title, *table.notes]
    lines = [
        *(f"% {line}" for comment in comments for line in comment.splitlines()),
        rf"\noindent{{{size}\setlength{{\tabcolsep}}{{{gap / 2}em}}%",
        rf"\begin{{tabular}}{{@{{}}{''.join(alignment)}@{{}}}}",
        r"\toprule",
        " & ".join(header) + end,
        r"\midrule",
        *(" & ".join(row) + end for row in rows),
        r"\bottomrule",
        r"\end{tabular}}%",  # a line end would add a space
    ]
    return with_font_warning("\n".join(lines) + "\n")
