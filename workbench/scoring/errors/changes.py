"""What a system fixed and broke against a baseline, bracket by bracket or arc by arc."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from workbench.scoring.diagnosis import Case, Records, Wrong

_GROUPINGS = ("label", "class")


class Changes:
    """An error is fixed if only the baseline has it, and broken if only the system has.

    One that both have may be of another class in each. With those counted as `reclassed`,
    before - fixed + broken + reclassed = after.
    """

    def __init__(self, baseline: Sequence[Case], system: Sequence[Case]) -> None:
        self._tallies: dict[str, dict[str, Counter[str]]] = {
            key: defaultdict(Counter) for key in _GROUPINGS
        }
        self.sentences: Records = []
        for baseline_case, case in zip(baseline, system, strict=True):
            before = list(baseline_case.wrong_parts())
            after = list(case.wrong_parts())
            self._add(before, "before")
            self._add(after, "after")
            fixed = self._add(list(_only_in(before, after)), "fixed")
            broken = self._add(list(_only_in(after, before)), "broken")
            if fixed or broken:
                counts = {"fixed": fixed, "broken": broken, "net": fixed - broken}
                self.sentences.append({"sentence": case.number, **counts, "text": case.text()})
        self.sentences.sort(key=lambda record: -abs(record["net"]))

    def _add(self, errors: Sequence[Wrong], outcome: str) -> int:
        for error in errors:
            self._tallies["label"][error.label][outcome] += 1
            self._tallies["class"][error.kind][outcome] += 1
        return len(errors)

    def by(self, key: str) -> Records:
        """The key is "label" or "class". Only changed ones are listed, the greatest net first."""
        records: Records = []
        for name, tally in self._tallies[key].items():
            net = tally["fixed"] - tally["broken"]
            reclassed = tally["after"] - tally["before"] + net
            if tally["fixed"] or tally["broken"] or reclassed:
                record = {key: name, "fixed": tally["fixed"], "broken": tally["broken"], "net": net}
                records.append(
                    record
                    | {"reclassed": reclassed, "before": tally["before"], "after": tally["after"]}
                )
        return sorted(records, key=lambda record: (-abs(record["net"]), record[key]))


def _only_in(errors: Sequence[Wrong], others: Sequence[Wrong]) -> Iterator[Wrong]:
    surplus = Counter[Hashable](error.part for error in errors)
    surplus.subtract(error.part for error in others)
    for error in errors:
        if surplus[error.part] > 0:
            surplus[error.part] -= 1
            yield error
