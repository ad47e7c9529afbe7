"""Intervals and p-values for any metric, by resampling sentences. Seeded, so they repeat."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.scoring.metrics import Metric, Totals

if TYPE_CHECKING:
    import pandas as pd  # slow to import, and `parse` does without it

SAMPLES = 10_000

Interval = tuple[Any, Any]  # of numbers; or for a joint metric, of lists with one for each


def _counts(metric: Metric, systems: Sequence["pd.DataFrame"]) -> Totals:
    """[sentences, systems, counts]"""
    return np.stack([rows[list(metric.counts)].to_numpy(np.float64) for rows in systems], axis=1)


def _values(metric: Metric, totals: Totals) -> Totals:
    return metric.of_totals(*np.moveaxis(totals, -1, 0))


def _sample_sizes(sentences: int, samples: int) -> Iterator[int]:
    """Samples are drawn a few at a time, to bound the memory that they take."""
    step = max(1, 500_000 // sentences)
    return (min(step, samples - done) for done in range(0, samples, step))


def _resampled(
    metric: Metric, systems: Sequence["pd.DataFrame"], seed: int, samples: int
) -> Totals:
    """[samples, systems] Every system is scored on the same draws of sentences."""
    counts = _counts(metric, systems)
    random = np.random.default_rng(seed)
    sentences = len(counts)
    resampled = []
    for size in _sample_sizes(sentences, samples):
        drawn = random.integers(sentences, size=(size, sentences))
        drawn += sentences * np.arange(size)[:, None]
        times = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)
        resampled.append(_values(metric, np.tensordot(times.astype(np.float64), counts, 1)))
    return np.concatenate(resampled)


def _middle(values: Totals) -> list[Interval]:
    low, high = np.percentile(values, [2.5, 97.5], axis=0)
    return list(zip(low.tolist(), high.tolist(), strict=True))


def intervals(
    metric: Metric,
    systems: Sequence["pd.DataFrame"],
    seed: int = 0,
    samples: int = SAMPLES,
    pairs: Sequence[tuple["pd.DataFrame", "pd.DataFrame"]] = (),
) -> list[Interval]:
    """95% percentile bootstrap intervals (Efron 1979): each system's, then each pair's gain."""
    values = _resampled(metric, [*systems, *chain.from_iterable(pairs)], seed, samples)
    own, paired = np.hsplit(values, [len(systems)])
    return _middle(np.hstack([own, paired[:, 1::2] - paired[:, ::2]]))


def p_values(
    metric: Metric,
    pairs: Sequence[tuple["pd.DataFrame", "pd.DataFrame"]],
    seed: int = 0,
    samples: int = SAMPLES,
) -> list[Any]:
    """For each pair of systems: two-sided paired approximate randomization (Noreen 1989).

    The observed split counts as a sample and ties count against the difference, so identical
    outputs give 1 and nothing gives 0.
    """
    baselines = _counts(metric, [baseline for baseline, _ in pairs])
    systems = _counts(metric, [system for _, system in pairs])
    baseline_totals = baselines.sum(axis=0)
    system_totals = systems.sum(axis=0)
    gaps = systems - baselines
    observed = np.abs(_values(metric, system_totals) - _values(metric, baseline_totals))
    random = np.random.default_rng(seed)
    as_extreme = np.ones(observed.shape)
    for size in _sample_sizes(len(gaps), samples):
        swapped = random.integers(2, size=(size, len(gaps)), dtype=np.uint8)
        moved = np.tensordot(swapped.astype(np.float64), gaps, 1)
        differences = np.abs(
            _values(metric, system_totals - moved) - _values(metric, baseline_totals + moved)
        )
        as_extreme += (differences >= observed - 1e-9).sum(axis=0)
    return list((as_extreme / (samples + 1)).tolist())


def holm(p: Sequence[float]) -> list[float]:
    """P-values adjusted for their number, by Holm's (1979) step-down method."""
    adjusted = [1.0] * len(p)
    highest = 0.0
    for rank, index in enumerate(sorted(range(len(p)), key=p.__getitem__)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p) - rank) * p[index]))
    return adjusted
