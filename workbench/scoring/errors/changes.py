"""What a system fixed and broke, bracket by bracket, against a baseline."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from workbench.scoring.brackets.spans import Bracket
from workbench.scoring.errors.diagnosis import Case, Diagnosis, Records


class Changes:
    """A wrong bracket is fixed if only the baseline has it, and broken if only the system has."""

    def __init__(self, baseline: Diagnosis, system: Diagnosis) -> None:
        self._tallies: dict[str, dict[str, Counter[str]]] = {
            key: defaultdict(Counter) for key in ("label", "class")
        }
        self.sentences: Records = []
        for before, after in zip(baseline.cases, system.cases, strict=True):
            fixed = self._add(before, after, "fixed")
            broken = self._add(after, before, "broken")
            if fixed or broken:
                counts = {"fixed": fixed, "broken": broken, "net": fixed - broken}
                self.sentences.append({"sentence": after.number, **counts, "text": after.text()})
        self.sentences.sort(key=lambda record: -abs(record["net"]))

    def _add(self, case: Case, other: Case, outcome: str) -> int:
        found = list(_wrong_only_in(case, other))
        for bracket, kind in found:
            self._tallies["label"][bracket.label][outcome] += 1
            self._tallies["class"][kind][outcome] += 1
        return len(found)

    def by(self, key: str) -> Records:
        """By "label" or by "class", the greatest net change first."""
        records: Records = [
            {key: name, "fixed": tally["fixed"], "broken": tally["broken"]}
            | {"net": tally["fixed"] - tally["broken"]}
            for name, tally in self._tallies[key].items()
        ]
        return sorted(records, key=lambda record: (-abs(record["net"]), record[key]))


def _wrong_only_in(case: Case, other: Case) -> Iterator[tuple[Bracket, str]]:
    own = (case.missing - other.missing) + (case.extra - other.extra)
    for kind, edit in case.errors if own else ():
        for bracket in edit.missing + edit.extra:
            if own[bracket]:
                own[bracket] -= 1
                yield bracket, kind
