"""Several systems' scores side by side. The first is the baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

from workbench.problems import UsageError, counted
from workbench.scoring.brackets.parseval import combined_merges
from workbench.scoring.diagnosis import Diagnosis
from workbench.scoring.errors.changes import Changes
from workbench.scoring.metrics import ANTECEDENT_F1, EMPTY_F1, FUNCTIONS_F1, Metric
from workbench.scoring.scorer import Merges, Score, Scorer
from workbench.scoring.significance import SAMPLES, holm, intervals, p_values
from workbench.tasks.task import Task


@dataclass(frozen=True)
class System:
    name: str
    score: Score
    details: Mapping[str, Any] = field(default_factory=dict)  # sizes and speed, where known


@dataclass(frozen=True)
class Comparison:
    task: Task
    scorer: Scorer
    systems: Sequence[System]
    seed: int = 0

    @property
    def signature(self) -> str:
        """It has every system's merges. Each system's own signature has only its own."""
        return self.scorer.signature(combined_merges(*(each.score.merges for each in self.systems)))

    @cached_property
    def metrics(self) -> Sequence[Metric]:
        return self.task.metrics(self.scorer, [system.score for system in self.systems])

    @cached_property
    def pairs(self) -> list[tuple[Score, Score]]:
        """The baseline and each system, both scored with the merges of either.

        Merged labels are easier to get right, so only on that footing does a difference mean much.
        """
        baseline = self.systems[0].score
        pairs = []
        for score in (system.score for system in self.systems):
            merges = combined_merges(baseline.merges, score.merges)
            pairs.append((self._rescored(baseline, merges), self._rescored(score, merges)))
        return pairs

    def _rescored(self, score: Score, merges: Merges) -> Score:
        return score if score.merges == merges else self.scorer.score(score.trees, merges)

    @cached_property
    def diagnoses(self) -> Sequence[Diagnosis[Any]]:
        return self.task.diagnose([system.score for system in self.systems])

    def changes(self) -> list[Changes]:
        """What each system after the baseline mends and breaks."""
        changes = []
        for system, pair in zip(self.diagnoses[1:], self.pairs[1:], strict=True):
            baseline = self.diagnoses[0]
            if system.score.merges != baseline.score.merges:
                baseline, system = self.task.diagnose(pair)
            changes.append(Changes(baseline.cases, system.cases))
        return changes

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """One record a system, as in the JSON output."""
        records = [{"name": system.name, **system.score.summary} for system in self.systems]
        for metric in self.metrics:
            self._add_statistics(records, metric)
        for record, system in zip(records, self.systems, strict=True):
            record.update(system.details)
        return records

    def _add_statistics(self, records: list[dict[str, Any]], metric: Metric) -> None:
        key = metric.key
        pairs = self.pairs
        bounds = intervals(metric, [system.score.rows for system in self.systems], self.seed)
        p = p_values(metric, [(base.rows, score.rows) for base, score in pairs], self.seed)
        adjusted = [1.0, *holm(p[1:])]
        for row, record in enumerate(records):
            baseline, score = pairs[row]
            record[f"{key}_low"], record[f"{key}_high"] = bounds[row]
            for prefix in self.task.prefixes(metric, metric is self.metrics[0]):
                record[f"{prefix}difference"] = score.summary[key] - baseline.summary[key]
                record[f"{prefix}p_value"] = p[row]
                record[f"{prefix}p_holm"] = adjusted[row]

    @property
    def best(self) -> int:
        return max(range(len(self.systems)), key=lambda row: merit(self.results[row]))

    def to_json(self) -> dict[str, Any]:
        return {
            "signature": self.signature,
            "max_length": self.scorer.max_length,
            "seed": self.seed,
            "samples": SAMPLES,
            "results": self.results,
        }


def merit(result: Mapping[str, Any]) -> tuple[float, float]:
    """Rows with the same brackets may still differ in what they add to them."""
    added = (result.get(metric.key, 0) for metric in (FUNCTIONS_F1, EMPTY_F1, ANTECEDENT_F1))
    return result["difference"], sum(added)


def row_names(usual: Sequence[str], given: Sequence[str]) -> list[str]:
    """The user's names are for the first rows. An empty one leaves its row as it was."""
    if len(given) > len(usual):
        raise UsageError(f"there are {len(given)} names for {counted(len(usual), 'row')}")
    names = [name.strip() or old for old, name in zip_longest(usual, given, fillvalue="")]
    for name in filter(None, map(str.strip, given)):
        if names.count(name) > 1:
            raise UsageError(f"two rows would be called '{name}'")
        if name.isdecimal():
            raise UsageError(
                f"a row cannot be called '{name}', since --row takes that for a number"
            )
    return names
