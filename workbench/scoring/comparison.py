"""Several systems' scores side by side. The first is the baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from workbench.scoring.parseval import Score, Scorer
from workbench.scoring.significance import SAMPLES, f1_intervals, holm, p_values
from workbench.trees.heads import HeadRules
from workbench.trees.reader import ReadOptions, read_corpus, read_parses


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


def compare_files(
    gold: str,
    tests: Sequence[str],
    reading: ReadOptions,
    max_length: int | None,
    seed: int = 0,
    heads: HeadRules | None = None,
) -> Comparison:
    scorer = Scorer(read_corpus([gold], reading), max_length, heads=heads)
    systems = [
        System(name, scorer.score_corpus(read_parses(path, reading)), {"path": path})
        for name, path in zip(_short_names(tests), tests, strict=True)
    ]
    return Comparison(scorer, systems, seed)


def _short_names(paths: Sequence[str]) -> list[str]:
    """As few of each path's last parts as tell the paths apart."""
    parts = [PurePath(path).parts for path in paths]
    for kept in range(1, max(map(len, parts))):
        if len({each[-kept:] for each in parts}) == len(set(parts)):
            return [str(PurePath(*each[-kept:])) for each in parts]
    return list(paths)
