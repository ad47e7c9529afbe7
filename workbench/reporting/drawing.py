"""Trees drawn as text, SVG and LaTeX."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

from rich.cells import cell_len

from workbench.reporting.crossing import COLUMN, LEVEL, MARGIN, Picture
from workbench.reporting.latex_text import latex_text, with_font_warning, within_the_page
from workbench.reporting.terminal import visible
from workbench.trees.gaps import has_parts, joined, numbered
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree

_GAP = 2  # columns between neighbours


@dataclass
class Figure:
    """A label or a word, and what hangs from it."""

    text: str
    children: list["Figure"] = field(default_factory=list)
    offset: int = 0  # of its middle from its parent's
    crossing: Picture | None = None  # which is drawn in its place, wherever there is room

    def placed(self, middle: int) -> Iterator[tuple["Figure", int, int]]:
        """Each figure with its depth and its middle column, parents first."""
        pending = [(self, 0, middle)]
        while pending:
            figure, depth, middle = placed = pending.pop()
            yield placed
            pending += [(c, depth + 1, middle + c.offset) for c in reversed(figure.children)]


def figure_of(tree: Tree, text_of: Callable[[Tree], str]) -> Figure:
    root = Figure("")
    pending = [(tree, root)]
    while pending:
        node, figure = pending.pop()
        figure.text = visible(text_of(node))
        figure.children = [Figure(visible(node.word))] if node.word else []
        for child in node.children:
            figure.children.append(Figure(""))
            pending.append((child, figure.children[-1]))
    return root


def joined_figure(tree: Tree) -> Figure:
    """A tree with gaps has crossing branches, and in an outline numbered words."""
    if not has_parts(tree):
        return figure_of(tree, lambda node: node.label.text)
    figure = figure_of(numbered(tree), lambda node: node.label.text)
    figure.crossing = Picture(joined(tree))
    return figure


def _extent(text: str) -> tuple[int, int]:
    """The columns that a text takes, from its middle one; the end is exclusive."""
    width = max(cell_len(text), 1)
    return -((width - 1) // 2), width - (width - 1) // 2


def _lay_out(root: Figure) -> tuple[int, int]:
    """Push subtrees as close as their outlines allow. Gives the root's column and the width."""
    # For each subtree: the extent of its words, then that of each level from the top.
    outlines: dict[int, list[tuple[int, int]]] = {}
    for figure, _, _ in reversed(list(root.placed(0))):
        merged: list[tuple[int, int]] = []
        for child in figure.children:
            outline = outlines.pop(id(child))
            levels = list(zip(merged, outline, strict=False))
            shift = child.offset = max((old[1] + _GAP - new[0] for old, new in levels), default=0)
            rest = merged[len(outline) :] or [
                (a + shift, b + shift) for a, b in outline[len(merged) :]
            ]
            merged = [(old[0], new[1] + shift) for old, new in levels] + rest
        middle = figure.children[-1].offset // 2 if figure.children else 0
        for child in figure.children:
            child.offset -= middle
        words, *below = [(a - middle, b - middle) for a, b in merged] or [_extent(figure.text)]
        outlines[id(figure)] = [words, _extent(figure.text), *below]
    lefts, rights = zip(*outlines[id(root)], strict=True)
    return -min(lefts), max(rights) - min(lefts)


def _branches(figure: Figure) -> str:
    columns = [child.offset for child in figure.children]
    if len(columns) == 1:
        return "│"
    line = ["┬" if x in columns else "─" for x in range(columns[0], columns[-1] + 1)]
    line[-columns[0]] = "┼" if 0 in columns else "┴"
    return "┌" + "".join(line[1:-1]) + "┐"


def as_text(root: Figure, most_columns: int | None = None) -> str:
    """The tree top-down; or sideways, if it would be wider than `most_columns`."""
    middle, width = _lay_out(root)
    width = root.crossing.width if root.crossing else width
    if most_columns is not None and width > most_columns:
        return as_outline(root)
    if root.crossing:
        return root.crossing.as_text()
    rows: dict[int, str] = {}

    def put(row: int, column: int, text: str) -> None:
        line = rows.get(row, "")
        rows[row] = line + " " * (column - cell_len(line)) + text

    for figure, depth, column in root.placed(middle):
        put(2 * depth, column + _extent(figure.text)[0], figure.text)
        if figure.children:
            put(2 * depth + 1, column + figure.children[0].offset, _branches(figure))
    return "\n".join(rows[row] for row in sorted(rows))


def as_outline(root: Figure) -> str:
    lines = []
    pending = [(root, "", "")]  # a figure, what leads up to it, and what runs on below it
    while pending:
        figure, lead, below = pending.pop()
        text = figure.text
        while len(figure.children) == 1:
            figure = figure.children[0]
            text += (" ─ " if figure.children else "  ") + figure.text
        lines.append(lead + text)
        for position, child in enumerate(reversed(figure.children)):
            fork, rail = ("├─ ", "│  ") if position else ("└─ ", "   ")
            pending.append((child, below + fork, below + rail))
    return "\n".join(lines)


def as_svg(captioned: Sequence[tuple[str, Figure]]) -> str:
    """One picture, with the trees one below the other."""
    parts = []
    top = float(MARGIN)
    widest = 0
    for caption, root in captioned:
        if caption:
            parts.append(
                _svg_text(caption, MARGIN, top + 14, 'font-weight="bold" text-anchor="start"')
            )
            top += 30
        if picture := root.crossing:
            parts += picture.svg_parts(top)
            top += (picture.top + 1) * LEVEL
            widest = max(widest, picture.width + 1, cell_len(caption))
            continue
        middle, width = _lay_out(root)
        placed = list(root.placed(middle))
        for figure, depth, column in placed:
            parts += _svg_figure(figure, MARGIN + (column + 0.5) * COLUMN, top + 14 + depth * LEVEL)
        top += (max(depth for _, depth, _ in placed) + 1) * LEVEL
        widest = max(widest, width + 1, cell_len(caption))
    size = f'width="{widest * COLUMN + 2 * MARGIN:.0f}" height="{top:.0f}"'
    font = 'font-family="monospace" font-size="14" text-anchor="middle"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    return "\n".join([head, f'<rect {size} fill="white"/>', *parts, "</svg>"]) + "\n"


def _svg_figure(figure: Figure, x: float, y: float) -> Iterator[str]:
    yield _svg_text(figure.text, x, y, 'fill="#1d4f91"' if figure.children else 'fill="black"')
    for child in figure.children:
        end = f'x2="{x + child.offset * COLUMN:.1f}" y2="{y + LEVEL - 14:.1f}"'
        yield f'<line x1="{x:.1f}" y1="{y + 5:.1f}" {end} stroke="#777"/>'


def _svg_text(text: str, x: float, y: float, style: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(text)}</text>'


def as_forest(root: Figure) -> str:
    """Braces keep the forest package from reading its own punctuation in a label."""
    lines = [r"\begin{forest}"]
    last_depth = -1
    for figure, depth, _ in root.placed(0):
        lines[-1] += "]" * (last_depth - depth + 1)
        node = f"[{{{latex_text(figure.text)}}}"
        if figure.children or not depth:
            lines.append("  " * (depth + 1) + node)
        else:
            lines[-1] += " " + node
        last_depth = depth
    forest = "\n".join(lines) + "]" * (last_depth + 1) + "\n\\end{forest}"
    return with_font_warning(within_the_page(forest) + "%")  # a line end would add a space


def render(
    captioned: Sequence[tuple[str, Figure]], form: str, most_columns: int | None = None
) -> str:
    if form == "svg":
        return as_svg(captioned)
    blocks = []
    for caption, root in captioned:
        if form == "latex":
            shown = f"\\noindent {latex_text(caption)}\\par\\nopagebreak\n"
            heading = shown if len(captioned) > 1 else f"% {caption}\n"
            body = root.crossing.as_tikz() if root.crossing else as_forest(root)
        else:
            heading = f"{caption}\n\n"
            body = as_text(root, 0 if form == "outline" else most_columns)
        blocks.append((heading if caption else "") + body + "\n")
    return "\n".join(blocks)


def figure_with_heads(tree: Tree, rules: HeadRules) -> Figure:
    """The tree must have no empty elements."""

    def figure_and_word(node: Tree, is_head: bool) -> tuple[Figure, str]:
        category = node.label.category
        label = f"*{category}" if is_head else category
        if not node.children:
            return Figure(visible(label), [Figure(visible(node.word))]), node.word
        head = rules.head_of(node)
        below = [figure_and_word(child, index == head) for index, child in enumerate(node.children)]
        _, word = below[head]
        return Figure(visible(f"{label}[{word}]"), [figure for figure, _ in below]), word

    return figure_and_word(tree, is_head=False)[0]
