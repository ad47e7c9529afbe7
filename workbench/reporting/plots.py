"""The plots of a comparison, as SVG and PDF."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import LogLocator

from workbench.reporting.ablations import spread_scores
from workbench.reporting.table import Record, Table
from workbench.scoring.metrics import Metric

INK = "#1d4f91"
BASELINE = "#8a8f98"
_CLEARANCE = 10.0  # in points, between the middles of two marks
_OFFSETS = [
    np.array(direction) * (1.05 * _CLEARANCE * ring)
    for ring in range(1, 5)
    for direction in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
]
_STYLE = {
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "workbench",  # the same results give the same file
    "text.parse_math": False,  # $ is a dollar sign
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#999999",
}


class Plot:
    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure((width, height), layout="constrained")
        self.axes = self.figure.add_subplot()

    def _saved(self, form: str, *left_out: str) -> bytes:
        stream = io.BytesIO()
        with _styled():
            self.figure.savefig(stream, format=form, metadata=dict.fromkeys(["Creator", *left_out]))
        self.figure.set_layout_engine("none")  # the next form need not find the layout again
        return stream.getvalue()

    @cached_property
    def svg(self) -> str:
        return "<svg" + self._saved("svg", "Date", "Format", "Type").decode().partition("<svg")[2]

    def pdf(self) -> bytes:
        return self._saved("pdf", "Producer", "CreationDate")


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # of missing glyphs; see `lacking_in_pdf`
        yield


@contextmanager
def plot(width: float, height: float) -> Iterator[Plot]:
    with _styled():
        yield Plot(width, height)


def lacking_in_pdf(text: str) -> str:
    """The characters that the plots' font does not have."""
    font = get_font(findfont(FontProperties()))
    return "".join(each for each in dict.fromkeys(text) if not font.get_char_index(ord(each)))


def _names(results: Sequence[Record]) -> list[str]:
    """Numbered as in the table, so that a long name can be cut."""
    return [f"{number}. {_cut(result['name'])}" for number, result in enumerate(results, 1)]


def _cut(name: str) -> str:
    return name if len(name) <= 30 else "..." + name[-27:]


def _interval_rows(
    axes: Axes, names: Sequence[str], records: Sequence[Record], key: str, reference: float
) -> None:
    """Each record gets a row. A slice that is too small to tell is grey."""
    rows = range(len(records))
    middle, low, high = ([each[key + end] for each in records] for end in ("", "_low", "_high"))
    colours = [BASELINE if record.get("too_small") else INK for record in records]
    axes.axvline(reference, color=BASELINE, linestyle=":", linewidth=1)
    axes.hlines(rows, low, high, color=colours, linewidth=2, alpha=0.45)
    axes.scatter(middle, rows, color=colours)
    axes.set_yticks(rows, names)
    axes.set_ylim(len(records) - 0.5, -0.5)
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)


def intervals(results: Sequence[Record], metric: Metric) -> Plot:
    with plot(5.4, max(2.6, 0.7 + 0.26 * len(results))) as figure:
        _interval_rows(figure.axes, _names(results), results, metric.key, results[0][metric.key])
        figure.axes.set_xlabel(metric.name)
    return figure


def differences(results: Sequence[Record], label: str) -> Plot:
    with plot(5.4, max(1.6, 0.7 + 0.26 * len(results))) as figure:
        _interval_rows(figure.axes, _names(results)[1:], results[1:], "difference", 0)
        figure.axes.set_xlabel(label)
    return figure


def slice_differences(tables: Sequence[Table], label: str) -> Plot:
    """Each table gets a panel, and all have one scale."""
    heights = [len(table.records) for table in tables]
    with plot(5.4, 0.6 + 0.35 * len(tables) + 0.22 * sum(heights)) as figure:
        figure.axes.remove()
        panels = figure.figure.subplots(
            len(tables), sharex=True, squeeze=False, height_ratios=heights
        )
        for axes, table in zip(panels[:, 0], tables, strict=True):
            names = [_cut(record["slice"]) for record in table.records]
            _interval_rows(axes, names, table.records, "difference", 0)
            axes.set_title(textwrap.fill(table.title, 64), loc="right", fontsize=8)
        axes.set_xlabel(label)
    return figure


def score_against(results: Sequence[Record], metric: Metric, key: str, label: str) -> Plot:
    """Rows that lack the figure are left out."""
    with plot(5.4, max(3.0, 1.0 + 0.26 * len(results))) as figure:
        axes = figure.axes
        known = {number: row for number, row in enumerate(results, 1) if row.get(key)}
        values = [row[key] for row in known.values()]
        axes.plot(values, [row[metric.key] for row in known.values()], "o", color=INK)
        is_wide = max(values) > 30 * min(values)
        axes.set(xlabel=label, ylabel=metric.name, xscale="log" if is_wide else "linear")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.minorticks_off()  # their labels would be formulas, which are not typeset here
        if is_wide and max(values) < 1000 * min(values):
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.margins(0.08, 0.12)
        axes.grid(color="#eeeeee")
        names = _names(results)
        key_text = ";  ".join(names[n - 1].replace(" ", "\N{NO-BREAK SPACE}") for n in known)
        figure.figure.supxlabel(textwrap.fill(key_text, 92, break_on_hyphens=False), fontsize=7.5)
        _number_points(figure, {n: (row[key], row[metric.key]) for n, row in known.items()})
    return figure


def _number_points(figure: Plot, points: Mapping[int, tuple[float, float]]) -> None:
    """Each number goes to the nearest place that no point or number has. A far one gets a line."""
    figure.figure.draw_without_rendering()
    centres = figure.axes.transData.transform(list(points.values())) * 72 / figure.figure.dpi
    taken = list(centres)
    for (number, point), centre in zip(points.items(), centres, strict=True):
        clearances = [np.abs(taken - (centre + offset)).max(axis=1).min() for offset in _OFFSETS]
        offset = _OFFSETS[int(np.argmax(np.minimum(clearances, _CLEARANCE)))]
        taken.append(centre + offset)
        line = {"arrowstyle": "-", "color": BASELINE, "linewidth": 0.5, "shrinkA": 0}
        figure.axes.annotate(
            str(number),
            point,
            (offset[0], offset[1]),
            textcoords="offset points",
            ha="center",
            va="center",
            arrowprops=line if np.abs(offset).max() > 1.5 * _CLEARANCE else None,
        )


def spread(table: Table) -> Plot:
    with plot(5.4, max(2.0, 0.7 + 0.3 * len(table.records))) as figure:
        axes = figure.axes
        for row, record in enumerate(table.records):
            scores = spread_scores(record)
            axes.plot(scores, [row] * len(scores), "o", color=INK, alpha=0.4)
            axes.plot(record["mean"], row, "|", color="black", markersize=16)
        axes.set_yticks(
            range(len(table.records)), [record["name"][-30:] for record in table.records]
        )
        axes.set(ylim=(len(table.records) - 0.5, -0.5), xlabel="the bar is the mean")
    return figure


def learning_curve(table: Table) -> Plot:
    sizes = [column.key for column in table.columns[1:]]
    with plot(5.4, 3.2) as figure:
        axes = figure.axes
        for name, record in zip(_names(table.records), table.records, strict=True):
            axes.plot(
                list(map(int, sizes)),
                [record[size] for size in sizes],
                "o-",
                label=name,
                markersize=4,
            )
        axes.set(xscale="log", xlabel="training trees", ylabel=table.title.partition(" by ")[0])
        axes.set_xticks(list(map(int, sizes)), sizes)
        axes.minorticks_off()
        axes.legend(frameon=False, fontsize=8)
    return figure


def _heat_map(
    axes: Axes, values: Any, rows: Sequence[str], columns: Sequence[str], shown: str
) -> None:
    low = values.min()
    span = max(np.ptp(values), 1e-9)
    axes.pcolormesh(values, cmap="Blues", vmin=low - 0.1 * span, vmax=low + 1.1 * span, ec="white")
    for (row, column), value in np.ndenumerate(values):
        colour = "white" if value > low + 0.58 * span else "#222222"
        axes.text(
            column + 0.5, row + 0.5, format(value, shown), color=colour, ha="center", va="center"
        )
    axes.set_xticks(np.arange(len(columns)) + 0.5, columns)
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
    axes.invert_yaxis()
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def grid(table: Table) -> Plot:
    columns = [column.key for column in table.columns[1:]]
    values = np.array([[record[key] for key in columns] for record in table.records])
    with plot(5.4, 0.6 + 0.5 * len(values)) as figure:
        _heat_map(figure.axes, values, [record["name"] for record in table.records], columns, ".1f")
    return figure


def classes(results: Sequence[Record], costs: Sequence[Mapping[str, int]]) -> Plot:
    names = list(dict.fromkeys(name for cost in costs for name in cost))
    values = np.array([[cost.get(name, 0) for name in names] for cost in costs])
    with plot(11.2, 0.7 + 0.3 * len(results)) as figure:
        headers = [textwrap.fill(name, 11, break_long_words=False) for name in names]
        _heat_map(figure.axes, values, _names(results), headers, ",")
        figure.axes.tick_params(axis="x", labelsize=7.5)
    return figure
