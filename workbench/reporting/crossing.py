"""Trees with crossing branches, as text, SVG and LaTeX.

The words stay in their order. Each phrase stands above one of its own words, so no two upright
lines can meet, and a line that passes through another phrase's bar is a crossing.
"""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import accumulate
from typing import NamedTuple

from rich.cells import cell_len

from workbench.reporting.latex_text import latex_text, with_font_warning, within_the_page
from workbench.reporting.terminal import visible
from workbench.trees.gaps import Node

_GAP = 2  # columns between neighbours
COLUMN, LEVEL, MARGIN = 8.6, 42, 16  # pixels, for a 14-pixel monospace font


class _Box(NamedTuple):
    text: str
    word: int  # above which it stands
    level: int  # the words have 0
    children: Sequence["_Box"] = ()

    def every(self) -> Iterator["_Box"]:
        yield self
        for child in self.children:
            yield from child.every()


class Picture:
    def __init__(self, root: Node) -> None:
        self._taken: list[tuple[int, int, int]] = []  # each bar's level, first word and last
        self.boxes = list(self._box(root).every())
        self.top = self.boxes[0].level
        widths = [1] * len(root.positions)
        for box in self.boxes:
            widths[box.word] = max(widths[box.word], cell_len(box.text))
        starts = list(accumulate((width + _GAP for width in widths), initial=0))
        self.middles = [
            start + (width - 1) // 2 for start, width in zip(starts, widths, strict=False)
        ]
        self.width = starts[-1] - _GAP

    def _box(self, node: Node) -> _Box:
        text = visible(node.label.text)
        if node.leaf:
            (word,) = node.positions
            return _Box(text, word, 1, [_Box(visible(node.leaf.word), word, 0)])
        children = sorted(map(self._box, node.children), key=lambda child: child.word)
        first, last = children[0].word, children[-1].word
        level = 1 + max(child.level for child in children)
        while any(own == level and a <= last and first <= b for own, a, b in self._taken):
            level += 1
        self._taken.append((level, first, last))
        return _Box(text, children[len(children) // 2].word, level, children)

    def as_text(self) -> str:
        """A box is on an even row, and its bar on the next."""
        rows: list[dict[int, str]] = [{} for _ in range(2 * self.top + 1)]
        for box in (box for box in self.boxes if box.children):
            rows[2 * (self.top - box.level) + 1] |= self._bar(box)
        for box in self.boxes:
            row = 2 * (self.top - box.level)
            rows[row][self.middles[box.word] - (cell_len(box.text) - 1) // 2] = box.text
            for child in box.children:
                for below in range(row + 2, 2 * (self.top - child.level)):
                    rows[below][self.middles[child.word]] = "│"
        lines = []
        for pieces in rows:
            line = ""
            for column, text in sorted(pieces.items()):
                line += " " * (column - cell_len(line)) + text
            lines.append(line)
        return "\n".join(lines)

    def _bar(self, box: _Box) -> dict[int, str]:
        first, *others = columns = [self.middles[child.word] for child in box.children]
        if not others:
            return {first: "│"}
        own = self.middles[box.word]
        bar = dict.fromkeys(range(first, others[-1]), "─") | dict.fromkeys(columns, "┬")
        return bar | {first: "┌", own: "┼", others[-1]: "┤" if own == others[-1] else "┐"}

    def _lines(self) -> Iterator[tuple[float, float, float, float]]:
        """They are in columns and levels."""
        for box in (box for box in self.boxes if box.children):
            columns = [self.middles[child.word] for child in box.children]
            bar = box.level - 0.45
            yield self.middles[box.word], box.level - 0.2, self.middles[box.word], bar
            yield columns[0], bar, columns[-1], bar
            for column, child in zip(columns, box.children, strict=True):
                yield column, bar, column, child.level + 0.25

    def svg_parts(self, top: float) -> Iterator[str]:
        def x(column: float) -> str:
            return f"{MARGIN + (column + 0.5) * COLUMN:.1f}"

        def y(level: float) -> str:
            return f"{top + 10 + (self.top - level) * LEVEL:.1f}"

        for x1, y1, x2, y2 in self._lines():
            yield f'<line x1="{x(x1)}" y1="{y(y1)}" x2="{x(x2)}" y2="{y(y2)}" stroke="#777"/>'
        for box in self.boxes:
            place = f'x="{x(self.middles[box.word])}" y="{y(box.level - 0.1)}"'
            colour = "#1d4f91" if box.children else "black"
            yield f'<text {place} fill="{colour}">{escape(box.text)}</text>'

    def as_tikz(self) -> str:
        lines = [r"\begin{tikzpicture}[x=0.55em, y=2.6em]"]
        lines += [rf"  \draw ({a},{b:.2f}) -- ({c},{d:.2f});" for a, b, c, d in self._lines()]
        for box in self.boxes:
            text = latex_text(box.text)
            lines.append(rf"  \node at ({self.middles[box.word]},{box.level}) {{\strut {text}}};")
        picture = "\n".join([*lines, r"\end{tikzpicture}"])
        return with_font_warning(within_the_page(picture) + "%")
