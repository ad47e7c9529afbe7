"""Views for the terminal. Everything goes through rich as Text, so nothing is read as markup."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from workbench.reporting.table import Column, Table

_LEAST_TEXT_WIDTH = 10


def console(stderr: bool = False) -> Console:
    plain = bool(os.environ.get("NO_COLOR"))
    colours = None if plain else "auto"
    return Console(stderr=stderr, color_system=colours, markup=False, highlight=False, emoji=False)  # type: ignore[arg-type]


def visible(text: str) -> str:
    """The text with control characters, which a terminal would obey, spelled out."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def rule(title: str) -> Text:
    """A line across the screen starts with the title."""
    start = f"━━ {visible(title)} "
    return Text(start + "━" * (console().width - cell_len(start)), "blue")


def show(*parts: Table | Text | str) -> None:
    sys.stdout.write(rendered(*parts))


def rendered(*parts: Table | Text | str) -> str:
    """Tables and paragraphs, with a blank line between them."""
    screen = console()
    blocks = []
    for part in parts:
        with screen.capture() as captured:
            if isinstance(part, Table):
                _print_table(part, screen)
            else:
                text = Text(visible(part)) if isinstance(part, str) else part
                screen.print(text, soft_wrap=bool(text.no_wrap))
        blocks.append(re.sub(r"(?m) +$", "", captured.get()))
    return "\n".join(blocks)


def _print_table(table: Table, screen: Console) -> None:
    if table.title:
        screen.print(Text(visible(table.title), "bold"))
    grid, width = _grid(table, screen.width)
    full_width = screen.width
    screen.width = max(width, full_width)  # on a narrow screen, overflow rather than cut a number
    screen.print(grid)
    screen.width = full_width
    for note in table.notes:
        screen.print(Text(visible(note), "dim"), soft_wrap=note.startswith("Signature"))


def _grid(table: Table, most_columns: int) -> tuple[RenderableType, int]:
    rows = [[visible(cell) for cell in row] for row in table.cells()]
    widths = [
        max(map(cell_len, [column.header, *(row[index] for row in rows)]))
        for index, column in enumerate(table.columns)
    ]
    gaps = len(widths) - 1
    gap = 2 if sum(widths) + 2 * gaps <= most_columns else 1
    texts = [index for index, column in enumerate(table.columns) if column.is_text]
    while texts and sum(widths) + gap * gaps > most_columns:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _LEAST_TEXT_WIDTH:
            break
        widths[widest] = max(widths[widest] - 1 - widths[widest] // 200, _LEAST_TEXT_WIDTH)
    has_header = any(column.header for column in table.columns)
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=0, show_header=has_header)
    # rich sets one space between columns; a second, where there is room, is part of the cell.
    leads = [" " * (gap - 1) if index else "" for index in range(len(widths))]
    for column, width, lead in zip(table.columns, widths, leads, strict=True):
        side: JustifyMethod = "left" if column.is_text or column.is_left else "right"
        header = Text(lead + visible(column.header))
        grid.add_column(header, justify=side, width=width + len(lead), overflow="fold")
    for number, row in enumerate(rows):
        cells = zip(row, widths, leads, table.columns, strict=True)
        grid.add_row(
            *(
                Text(lead + _wrapped(cell, width), _style(table, number, column))
                for cell, width, lead, column in cells
            )
        )
    return grid, sum(widths) + gap * gaps


def _style(table: Table, row: int, column: Column) -> str:
    if table.is_highlighted(row, column):
        return "bold green"
    return "blue" if column.key == "bar" else ""


def _wrapped(cell: str, width: int) -> str:
    """Break a variant at its commas and a path at its slashes. rich breaks the rest at spaces."""
    if cell_len(cell) > width and " & " in cell:
        first, *others = cell.split(" & ")
        rest = [_wrapped(f"&\N{NO-BREAK SPACE}{member}", width) for member in others]
        return "\n".join([_wrapped(first, width), *rest])
    if cell_len(cell) <= width or " " in cell:
        return cell
    lines = [""]
    for piece in re.split(r"(?<=[,/])", cell):
        if lines[-1] and cell_len(lines[-1] + piece) > width:
            lines.append(" " if cell_len(piece) < width else "")
        lines[-1] += piece
    return "\n".join(lines)


@contextmanager
def progress_bar(stage: str, wanted: bool = True) -> Iterator[Callable[[str, float], None]]:
    """Gives a function to tell the stage and the share done. Draws only on a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda stage, share: None
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    from workbench.chart.ahead.forecast import FORECAST

    columns = BarColumn(30), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console(True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(visible(stage), total=None)

        def update(new_stage: str, share: float) -> None:
            nonlocal stage
            stage = new_stage
            bar.update(task, description=visible(stage), total=1, completed=min(share, 0.999))

        with FORECAST.shown_by(lambda text: bar.update(task, description=text or visible(stage))):
            yield update
