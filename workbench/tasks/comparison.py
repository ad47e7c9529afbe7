"""Several systems' scores side by side. The first is the baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, groupby, zip_longest
from operator import attrgetter
from typing import Any

from workbench.corpora.slices import Slice
from workbench.formats.writing import identity
from workbench.problems import UsageError, counted
from workbench.scoring.diagnosis import Diagnosis, Records
from workbench.scoring.errors.changes import Changes
from workbench.scoring.metrics import ANTECEDENT_F1, EMPTY_F1, FUNCTIONS_F1, Metric, joint
from workbench.scoring.scorer import Merges, Score, Scorer, combined_merges
from workbench.scoring.significance import SAMPLES, holm, intervals, p_values
from workbench.tasks.task import Task

LEAST_SENTENCES = 30  # of a slice; the bootstrap gives a smaller one too narrow an interval
_OF_ANY_SLICE = ("variant", "path", "symbols", "rules")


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
    slices: Sequence[Slice] = ()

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

    def changes(self, only_where_they_differ: bool = False) -> list[Changes]:
        """What each system after the baseline mends and breaks.

        Sentences with equal parses matter only to the totals before and after.
        """
        changes = []
        for system, pair in zip(self.diagnoses[1:], self.pairs[1:], strict=True):
            baseline = self.diagnoses[0]
            if system.score.merges != baseline.score.merges:
                baseline, system = self.task.diagnose(pair)
            is_wanted = [
                not only_where_they_differ or identity(ours) != identity(theirs)
                for ours, theirs in zip(baseline.score.trees, system.score.trees, strict=True)
            ]
            changes.append(
                Changes(
                    [*compress(baseline.cases, is_wanted)], [*compress(system.cases, is_wanted)]
                )
            )
        return changes

    @cached_property
    def results(self) -> Records:
        """One record a system, as in the JSON output."""
        records = self._records([system.score for system in self.systems], self.pairs)
        self._adjust([records])
        for record, system in zip(records, self.systems, strict=True):
            record.update(system.details)
        return records

    @cached_property
    def slice_results(self) -> Records:
        """Each way of slicing is one family of tests, with all its slices and systems."""
        records: Records = []
        for _, slices in groupby(self.slices, key=attrgetter("by")):
            family = list(map(self._of_slice, slices))
            self._adjust(family)
            records += chain.from_iterable(family)
        return records

    def _of_slice(self, part: Slice) -> Records:
        scores = [system.score.of_sentences(part.positions) for system in self.systems]
        pairs = [
            (baseline.of_sentences(part.positions), score.of_sentences(part.positions))
            for baseline, score in self.pairs
        ]
        records = []
        for record, system in zip(self._records(scores, pairs), self.systems, strict=True):
            record.pop("oracle", None)
            record["signature"] += f"|slice:{part.by}={part.name}"
            record["too_small"] = len(part.positions) < LEAST_SENTENCES
            record |= {key: system.details[key] for key in _OF_ANY_SLICE if key in system.details}
            first = {"by": part.by, "slice": part.name, "name": system.name}
            records.append({**first, "sentences": len(part.positions), **record})
        return records

    def _records(self, scores: Sequence[Score], pairs: Sequence[tuple[Score, Score]]) -> Records:
        records = [
            {"name": system.name, **score.summary}
            for system, score in zip(self.systems, scores, strict=True)
        ]
        paired_rows = [(baseline.rows, score.rows) for baseline, score in pairs]
        every = joint(self.metrics)
        bounds = intervals(every, [each.rows for each in scores], self.seed, pairs=paired_rows)
        p = p_values(every, paired_rows, self.seed)
        for row, (record, (baseline, score)) in enumerate(zip(records, pairs, strict=True)):
            own, of_gain = bounds[row], bounds[len(records) + row]
            for index, metric in enumerate(self.metrics):
                key = metric.key
                record[f"{key}_low"], record[f"{key}_high"] = (end[index] for end in own)
                for prefix in self._prefixes(metric):
                    record[f"{prefix}difference"] = score.summary[key] - baseline.summary[key]
                    record[f"{prefix}p_value"] = record[f"{prefix}p_holm"] = p[row][index]
                    record[f"{prefix}difference_low"] = of_gain[0][index]
                    record[f"{prefix}difference_high"] = of_gain[1][index]
        return records

    def _prefixes(self, metric: Metric) -> list[str]:
        return self.task.prefixes(metric, metric is self.metrics[0])

    def _adjust(self, family: Sequence[Records]) -> None:
        """Each member has a record for every system. The baseline's is no test."""
        tests = [record for records in family for record in records[1:]]
        for prefix in chain.from_iterable(map(self._prefixes, self.metrics)):
            adjusted = holm([record[f"{prefix}p_value"] for record in tests])
            for record, p in zip(tests, adjusted, strict=True):
                record[f"{prefix}p_holm"] = p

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
            **({"slices": self.slice_results} if self.slices else {}),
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
