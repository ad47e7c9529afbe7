"""Several systems' scores side by side. The first is the baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from workbench.scoring.brackets.parseval import Merges, Score, Scorer, combined_merges
from workbench.scoring.errors.changes import Changes
from workbench.scoring.errors.diagnosis import Diagnosis, diagnose
from workbench.scoring.metrics import TAGGING, Metric
from workbench.scoring.significance import SAMPLES, holm, intervals, p_values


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
    def metrics(self) -> list[Metric]:
        """The main one first. A system that gives no phrases is a tagger."""
        are_taggers = [system.score.gives_only_tags for system in self.systems]
        if all(are_taggers):
            return [TAGGING, *self.scorer.metrics]
        return [*self.scorer.metrics, TAGGING] if any(are_taggers) else self.scorer.metrics

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """One record a system, as in the JSON output."""
        main, *others = self.metrics
        records = [{"name": system.name, **system.score.summary} for system in self.systems]
        self._add_statistics(records, main, prefix="")
        for metric in others:
            self._add_statistics(records, metric, prefix=f"{metric.key}_")
        for record, system in zip(records, self.systems, strict=True):
            record.update(system.details)
        return records

    def _add_statistics(self, records: list[dict[str, Any]], metric: Metric, prefix: str) -> None:
        key = metric.key
        bounds = intervals(metric, [system.score.rows for system in self.systems], self.seed)
        p = p_values(metric, [(base.rows, score.rows) for base, score in self.pairs], self.seed)
        adjusted = [1.0, *holm(p[1:])]
        for row, record in enumerate(records):
            baseline, score = self.pairs[row]
            record[f"{key}_low"], record[f"{key}_high"] = bounds[row]
            record[f"{prefix}difference"] = score.summary[key] - baseline.summary[key]
            record[f"{prefix}p_value"] = p[row]
            record[f"{prefix}p_holm"] = adjusted[row]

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
