"""The HTML report's plots, as SVG to be set inline."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.reporting.scores import spread_scores
from workbench.reporting.table import Record, Table
from workbench.scoring.metrics import Metric

INK = "#1d4f91"
BASELINE = "#8a8f98"
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "workbench",  # the same results give the same file
    "text.parse_math": False,  # $ is a dollar sign
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#999999",
}


class Plot:
    svg: str
    axes: Axes


@contextmanager
def plot(width: float, height: float) -> Iterator[Plot]:
    """Draw on `axes` inside the block; `svg` is there after it."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # of missing glyphs, which the browser's fonts supply
        figure = Figure((width, height), layout="constrained")
        result = Plot()
        stream = io.StringIO()
        result.axes = figure.add_subplot()
        yield result
        figure.savefig(
            stream, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
        result.svg = "<svg" + stream.getvalue().partition("<svg")[2]


def _names(results: Sequence[Record]) -> list[str]:
    """Numbered as in the table, so that a long name can be cut."""
    names = [result["name"] for result in results]
    return [
        f"{n}. {name if len(name) <= 30 else '...' + name[-27:]}" for n, name in enumerate(names, 1)
    ]


def intervals(results: Sequence[Record], metric: Metric) -> str:
    with plot(5.4, max(2.6, 0.7 + 0.26 * len(results))) as figure:
        axes = figure.axes
        rows = range(len(results))
        keys = metric.key, f"{metric.key}_low", f"{metric.key}_high"
        f1, low, high = ([r[key] for r in results] for key in keys)
        axes.axvline(f1[0], color=BASELINE, linestyle=":", linewidth=1)
        axes.hlines(rows, low, high, color=INK, linewidth=2, alpha=0.45)
        axes.plot(f1, rows, "o", color=INK)
        axes.set_yticks(rows, _names(results))
        axes.set(ylim=(len(results) - 0.5, -0.5), xlabel=metric.name)
        axes.grid(axis="x", color="#eeeeee")
        axes.set_axisbelow(True)
    return figure.svg


def score_against(results: Sequence[Record], metric: Metric, key: str, label: str) -> str:
    """Of the rows that have that figure."""
    with plot(5.4, max(2.6, 0.7 + 0.26 * len(results))) as figure:
        axes = figure.axes
        known = {number: row for number, row in enumerate(results, 1) if row.get(key)}
        values = [row[key] for row in known.values()]
        axes.plot(values, [row[metric.key] for row in known.values()], "o", color=INK)
        for number, row in known.items():
            axes.annotate(
                str(number), (row[key], row[metric.key]), (5, -9), textcoords="offset points"
            )
        is_wide = max(values) > 30 * min(values)
        axes.set(xlabel=label, ylabel=metric.name, xscale="log" if is_wide else "linear")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.margins(0.08, 0.12)
        axes.grid(color="#eeeeee")
    return figure.svg


def spread(table: Table) -> str:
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
    return figure.svg


def learning_curve(table: Table) -> str:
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
    return figure.svg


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


def grid(table: Table) -> str:
    columns = [column.key for column in table.columns[1:]]
    values = np.array([[record[key] for key in columns] for record in table.records])
    with plot(5.4, 0.6 + 0.5 * len(values)) as figure:
        _heat_map(figure.axes, values, [record["name"] for record in table.records], columns, ".1f")
    return figure.svg


def classes(results: Sequence[Record], costs: Sequence[Mapping[str, int]]) -> str:
    names = list(dict.fromkeys(name for cost in costs for name in cost))
    values = np.array([[cost.get(name, 0) for name in names] for cost in costs])
    with plot(11.2, 0.7 + 0.3 * len(results)) as figure:
        headers = [textwrap.fill(name, 11, break_long_words=False) for name in names]
        _heat_map(figure.axes, values, _names(results), headers, ",")
        figure.axes.tick_params(axis="x", labelsize=7.5)
    return figure.svg
