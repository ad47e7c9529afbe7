"""Intervals and p-values for F1, by resampling sentences. Seeded, so they can be repeated."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

SAMPLES = 10_000
Floats = NDArray[np.float64]


def _f1_counts(systems: Sequence[pd.DataFrame]) -> Floats:
    """[sentences, systems, 2] the numerator and denominator of F1."""
    counts = [(2 * rows["matched"], rows["gold"] + rows["test"]) for rows in systems]
    return np.ascontiguousarray(np.array(counts, np.float64).transpose(2, 0, 1))


def _f1(totals: Floats) -> Floats:
    return 100 * totals[..., 0] / np.maximum(totals[..., 1], 1)


def _sample_sizes(sentences: int, samples: int) -> Iterator[int]:
    """Samples are drawn a few at a time, to bound the memory that they take."""
    step = max(1, 500_000 // sentences)
    return (min(step, samples - done) for done in range(0, samples, step))


def f1_intervals(
    systems: Sequence[pd.DataFrame], seed: int = 0, samples: int = SAMPLES
) -> list[tuple[float, float]]:
    """Each system's 95% percentile bootstrap interval (Efron 1979)."""
    counts, random = _f1_counts(systems), np.random.default_rng(seed)
    sentences, resampled = len(counts), []
    for size in _sample_sizes(sentences, samples):
        drawn = random.integers(sentences, size=(size, sentences))
        drawn += sentences * np.arange(size)[:, None]
        times = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)
        resampled.append(_f1(np.tensordot(times.astype(np.float64), counts, 1)))
    low, high = np.percentile(np.concatenate(resampled), [2.5, 97.5], axis=0)
    return list(zip(low.tolist(), high.tolist(), strict=True))


def p_values(
    pairs: Sequence[tuple[pd.DataFrame, pd.DataFrame]], seed: int = 0, samples: int = SAMPLES
) -> list[float]:
    """For each pair of systems: two-sided paired approximate randomization (Noreen 1989).

    The observed split counts as a sample and ties count against the difference, so identical
    outputs give 1 and nothing gives 0.
    """
    baselines = _f1_counts([baseline for baseline, _ in pairs])
    systems = _f1_counts([system for _, system in pairs])
    baseline_totals = baselines.sum(axis=0)
    system_totals = systems.sum(axis=0)
    gaps = systems - baselines
    observed = np.abs(_f1(system_totals) - _f1(baseline_totals))
    random = np.random.default_rng(seed)
    as_extreme = np.ones(len(pairs))
    for size in _sample_sizes(len(gaps), samples):
        swapped = random.integers(2, size=(size, len(gaps)), dtype=np.uint8)
        moved = np.tensordot(swapped.astype(np.float64), gaps, 1)
        differences = np.abs(_f1(system_totals - moved) - _f1(baseline_totals + moved))
        as_extreme += (differences >= observed - 1e-9).sum(axis=0)
    return [float(count / (samples + 1)) for count in as_extreme]


def holm(p: Sequence[float]) -> list[float]:
    """P-values adjusted for their number, by Holm's (1979) step-down method."""
    adjusted, highest = [1.0] * len(p), 0.0
    for rank, index in enumerate(sorted(range(len(p)), key=p.__getitem__)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p) - rank) * p[index]))
    return adjusted
