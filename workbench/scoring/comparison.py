"""Several systems' scores side by side. The first is the baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from workbench.scoring.parseval import Score, Scorer
from workbench.scoring.significance import SAMPLES, f1_intervals, holm, p_values


@dataclass(frozen=True)
class System:
    name: str
    score: Score
    details: Mapping[str, Any] = field(default_factory=dict)  # sizes and speed, where known


@dataclass(frozen=True)
class Comparison:
    scorer: Scorer
    systems: Sequence[System]
    seed: int = 0

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """One record a system, as in the JSON output."""
        rows = [system.score.rows for system in self.systems]
        intervals, p = f1_intervals(rows, self.seed), p_values(rows, self.seed)
        adjusted = [1.0, *holm(p[1:])]
        baseline = self.systems[0].score.summary["f1"]
        return [
            {
                "name": system.name,
                **system.score.summary,
                "f1_low": intervals[index][0],
                "f1_high": intervals[index][1],
                "difference": system.score.summary["f1"] - baseline,
                "p_value": p[index],
                "p_holm": adjusted[index],
                **system.details,
            }
            for index, system in enumerate(self.systems)
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "signature": self.scorer.signature,
            "max_length": self.scorer.max_length,
            "seed": self.seed,
            "samples": SAMPLES,
            "results": self.results,
        }
