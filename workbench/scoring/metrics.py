"""A metric is a row of counts for each sentence, and a function of their totals."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Totals = NDArray[np.float64]


class Metric(NamedTuple):
    key: str  # in JSON
    counts: tuple[str, ...]  # the columns of a sentence's row that it needs
    of_totals: Callable[..., Totals]  # takes each column's totals, for any number of samples
    title: str = ""  # where the key makes a poor one

    @property
    def name(self) -> str:
        return self.title or (self.key.upper() if len(self.key) <= 3 else self.key.capitalize())


def joint(metrics: Sequence[Metric]) -> Metric:
    """Its values have a last axis, with a place for each metric. So all share their samples."""
    columns = tuple(dict.fromkeys(column for metric in metrics for column in metric.counts))

    def of_totals(*totals: Totals) -> Totals:
        named = dict(zip(columns, totals, strict=True))
        values = [each.of_totals(*(named[name] for name in each.counts)) for each in metrics]
        return np.stack(values, axis=-1)

    return Metric("", columns, of_totals)


def f1_of_counts(matched: Totals, gold: Totals, test: Totals) -> Totals:
    return 100 * (2 * matched) / np.maximum(gold + test, 1)


def _accuracy(right: Totals, scored: Totals) -> Totals:
    return 100 * right / np.maximum(scored, 1)


F1 = Metric("f1", ("matched", "gold", "test"), f1_of_counts)
SMATCH = Metric("smatch", F1.counts, f1_of_counts)
TAGGING = Metric("tagging", ("correct_tags", "words"), _accuracy)
UAS = Metric("uas", ("right_heads", "arcs"), _accuracy)
LAS = Metric("las", ("right_arcs", "arcs"), _accuracy)


def _f1_of(things: str, title: str) -> Metric:
    counts = tuple(f"{side}_{things}" for side in ("matched", "gold", "test"))
    return Metric(f"{things}_f1", counts, f1_of_counts, title)


FUNCTIONS_F1 = _f1_of("functions", "function tags")
EMPTY_F1 = _f1_of("empty", "empty elements")
ANTECEDENT_F1 = _f1_of("antecedent", "empty elements with antecedents")
DISCONTINUOUS_F1 = _f1_of("discontinuous", "brackets with a gap")
