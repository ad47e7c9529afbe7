"""Views of dependencies: arcs drawn, attachment scores, and what a CoNLL file holds."""

from collections.abc import Sequence
from html import escape

from rich.cells import cell_len

from workbench.corpora.statistics import ArcInventory
from workbench.problems import counted
from workbench.reporting.latex_text import latex_text
from workbench.reporting.table import Column, Table
from workbench.reporting.terminal import visible
from workbench.scoring.scorer import Score, Scorer
from workbench.trees.dependencies import Token, shown_tag

ATTACHMENT_COLUMNS = [
    Column("uas", "UAS", ".1f"),
    Column("las", "LAS", ".1f"),
    Column("label_accuracy", "label", ".1f"),
]
_UP = 1
_DOWN = 2
_LEFT = 4
_RIGHT = 8
_LINES = " │││─┘┐┤─└┌├─┴┬┼"  # by those four bits


def _arcs(tokens: Sequence[Token]) -> list[tuple[int, int, int]]:
    """Each arc's head, dependent and height, which is above that of the arcs within it."""
    ends = [(t.head - 1, index) for index, t in enumerate(tokens) if 0 < t.head <= len(tokens)]
    heights, arcs = [0] * len(tokens), []  # of the gap after each word
    for head, dependent in sorted(ends, key=lambda arc: abs(arc[0] - arc[1])):
        first, last = sorted((head, dependent))
        height = max(heights[first:last], default=0) + 1
        heights[first:last] = [height] * (last - first)
        arcs.append((head, dependent, height))
    return arcs


def arcs_as_text(tokens: Sequence[Token]) -> str:
    """A word to a line, so that any sentence fits the screen."""
    arcs = _arcs(tokens)
    grid = [[0] * (max((height for *_, height in arcs), default=0) * 2 + 1) for _ in tokens]
    for head, dependent, height in arcs:
        first, last = sorted((head, dependent))
        for row in range(first, last + 1):
            grid[row][2 * height] |= _UP * (row > first) | _DOWN * (row < last)
        for row in (first, last):
            grid[row][2 * height] |= _RIGHT
            for column in range(2 * height):
                grid[row][column] |= _LEFT | _RIGHT
    fields = [(visible(token.word), visible(shown_tag(token))) for token in tokens]
    widths = [max(map(cell_len, column)) for column in zip(*fields, strict=True)]
    lines = []
    for cells, token, own in zip(grid, tokens, fields, strict=True):
        texts = zip(own, widths, strict=True)
        columns = [text + " " * (width - cell_len(text)) for text, width in texts]
        lead = "".join(_LINES[bits] for bits in cells[::-1]) + ("▶" if token.head > 0 else "●")
        lines.append(f"{lead} {'  '.join(columns)}  {visible(token.relation)}")
    return "\n".join(lines)


def _arcs_as_latex(tokens: Sequence[Token]) -> str:
    """The tikz-dependency package divides words by \\&, so no word may contain that."""
    words = r" \& ".join(latex_text(t.word).replace(r"\&", r"{\char38}") for t in tokens)
    edges = [
        rf"\depedge{{{t.head}}}{{{n}}}{{{latex_text(t.relation)}}}"
        if t.head > 0
        else rf"\deproot{{{n}}}{{{latex_text(t.relation)}}}"
        for n, t in enumerate(tokens, 1)
    ]
    return "\n".join(
        [
            r"% Needs \usepackage{tikz-dependency}.",
            r"\begin{dependency}",
            r"\begin{deptext}",
            words + r" \\",
            r"\end{deptext}",
            *edges,
            r"\end{dependency}",
        ]
    )


def _arcs_as_svg(sentences: Sequence[Sequence[Token]]) -> str:
    parts = []
    bottom = 0
    widest = 0
    for tokens in sentences:
        arcs = _arcs(tokens)
        bottom += 24 * max((height for *_, height in arcs), default=0) + 66
        middles = []
        width = 10
        for token in tokens:
            token_width = max(9 * cell_len(token.word) + 14, 6 * len(token.relation) + 14)
            middles.append(width + token_width // 2)
            width += token_width
            for text, y, style in (
                (token.word, bottom - 26, ""),
                (shown_tag(token), bottom - 10, ' fill="#777" font-size="11"'),
            ):
                parts.append(
                    f'<text x="{middles[-1]}" y="{y}"{style}>{escape(visible(text))}</text>'
                )
        for head, dependent, height in arcs:
            x = middles[head] + (5 if head < dependent else -5)
            to = middles[dependent]
            y = bottom - 42
            top = y - 24 * height + 6
            label = escape(visible(tokens[dependent].relation))
            parts.append(
                f'<path d="M{x} {y}V{top}H{to}V{y}l-3 -6m3 6l3 -6" fill="none" stroke="#1d4f91"/>'
            )
            parts.append(f'<text x="{(x + to) // 2}" y="{top - 3}" font-size="10">{label}</text>')
        widest = max(widest, width + 10)
    size = f'width="{widest}" height="{bottom}"'
    font = 'font-family="monospace" font-size="14" text-anchor="middle"'
    return (
        "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>',
                f'<rect {size} fill="white"/>',
                *parts,
                "</svg>",
            ]
        )
        + "\n"
    )


def render_arcs(sentences: Sequence[Sequence[Token]], form: str) -> str:
    if form == "svg":
        return _arcs_as_svg(sentences)
    draw = _arcs_as_latex if form == "latex" else arcs_as_text
    return "\n".join((draw(tokens) if tokens else "(no words)") + "\n" for tokens in sentences)


def attachment_tables(score: Score, scorer: Scorer) -> list[Table]:
    summary = score.summary
    title = f"{counted(summary['words'], 'word')} in {counted(summary['sentences'], 'sentence')}"
    names = {"uas": "UAS", "las": "LAS", "label_accuracy": "label accuracy", "exact": "exact match"}
    names |= {key: key.upper() for key in ("upos", "xpos") if summary[key] is not None}
    columns = [Column(key, name, ".2f") for key, name in names.items()]
    return [Table(title, columns, [summary], [f"Signature: {summary['signature']}"])]


def structure_tables(inventory: ArcInventory) -> dict[str, Table]:
    where = Column("place", "sentence at")
    of_arcs = [where, Column("word", "word", "d"), Column("arc", "arc")]
    of_faults = [where, Column("fault", "fault")]
    return {
        "non_projective": Table("Non-projective arcs", of_arcs, inventory.crossing),
        "faults": Table("Structures that are not trees", of_faults, inventory.faults),
    }
