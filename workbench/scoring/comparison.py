"""Several systems' scores side by side. The first is the baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from workbench.scoring.changes import Changes
from workbench.scoring.diagnosis import Diagnosis, diagnose
from workbench.scoring.pairing import length_limit
from workbench.scoring.parseval import Merges, Score, Scorer, combined_merges, scoring_heads
from workbench.scoring.significance import SAMPLES, f1_intervals, holm, p_values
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

    @property
    def signature(self) -> str:
        """With every system's merges. Each system's own signature has only its own."""
        return self.scorer.signature(combined_merges(*(each.score.merges for each in self.systems)))

    @cached_property
    def pairs(self) -> list[tuple[Score, Score]]:
        """The baseline and each system, both scored with the merges of either.

        Merged labels are easier to get right, so only on that footing does a difference mean much.
        """
        baseline = self.systems[0].score
        pairs = []
        for score in (system.score for system in self.systems):
            if score.merges == baseline.merges:
                pairs.append((baseline, score))
            else:
                merges = combined_merges(baseline.merges, score.merges)
                pairs.append((self._rescored(baseline, merges), self._rescored(score, merges)))
        return pairs

    def _rescored(self, score: Score, merges: Merges) -> Score:
        return score if score.merges == merges else self.scorer.score(score.trees, merges)

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """One record a system, as in the JSON output."""
        intervals = f1_intervals([system.score.rows for system in self.systems], self.seed)
        p = p_values([(baseline.rows, score.rows) for baseline, score in self.pairs], self.seed)
        adjusted = [1.0, *holm(p[1:])]
        differences = [score.summary["f1"] - base.summary["f1"] for base, score in self.pairs]
        return [
            {
                "name": system.name,
                **system.score.summary,
                "f1_low": intervals[index][0],
                "f1_high": intervals[index][1],
                "difference": differences[index],
                "p_value": p[index],
                "p_holm": adjusted[index],
                **system.details,
            }
            for index, system in enumerate(self.systems)
        ]

    @cached_property
    def diagnoses(self) -> list[Diagnosis]:
        return diagnose(system.score for system in self.systems)

    def changes(self) -> list[Changes]:
        """Of each system after the baseline."""
        changes = []
        for diagnosis, pair in zip(self.diagnoses[1:], self.pairs[1:], strict=True):
            if diagnosis.score.merges == self.diagnoses[0].score.merges:
                changes.append(Changes(self.diagnoses[0], diagnosis))
            else:
                changes.append(Changes(*diagnose(pair)))
        return changes

    @property
    def best(self) -> int:
        return max(range(len(self.systems)), key=lambda row: self.results[row]["difference"])

    def to_json(self) -> dict[str, Any]:
        return {
            "signature": self.signature,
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
    seed: int | None = None,
    dependencies: bool = False,
    heads: Path | None = None,
) -> Comparison:
    """The seed is by default that of the run which the gold trees are from, or else 0."""
    corpus = read_corpus([gold], reading)
    outputs = [read_parses(path, reading) for path in tests]
    max_length = length_limit(max_length, corpus, outputs)
    scorer = Scorer(corpus, max_length, heads=scoring_heads(corpus, dependencies, heads))
    systems = [
        System(name, scorer.score_corpus(output), {"path": path})
        for name, path, output in zip(_short_names(tests), tests, outputs, strict=True)
    ]
    if seed is None:
        seed = corpus.run.seed if corpus.run else 0
    return Comparison(scorer, systems, seed)


def _short_names(paths: Sequence[str]) -> list[str]:
    """As few of each path's last parts as tell the paths apart."""
    parts = [PurePath(path).parts for path in paths]
    for kept in range(1, max(map(len, parts))):
        if len({each[-kept:] for each in parts}) == len(set(parts)):
            return [str(PurePath(*each[-kept:])) for each in parts]
    return list(paths)
