"""What a system fixed and broke against a baseline, bracket by bracket or arc by arc."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from workbench.scoring.errors.diagnosis import Case, Records


class _Sentence(Protocol):
    number: int

    def text(self) -> str: ...


AnyCase = TypeVar("AnyCase", bound=_Sentence)


class Changes:
    """An error is fixed if only the baseline has it, and broken if only the system has."""

    def __init__(
        self,
        baseline: Sequence[AnyCase],
        system: Sequence[AnyCase],
        wrong_only_in: Callable[[AnyCase, AnyCase], Iterable[tuple[str, str]]],
    ) -> None:
        """The function gives the label and class of each error that its second case lacks."""
        self._tallies: dict[str, dict[str, Counter[str]]] = {
            key: defaultdict(Counter) for key in ("label", "class")
        }
        self.sentences: Records = []
        for before, after in zip(baseline, system, strict=True):
            fixed = self._add(list(wrong_only_in(before, after)), "fixed")
            broken = self._add(list(wrong_only_in(after, before)), "broken")
            if fixed or broken:
                counts = {"fixed": fixed, "broken": broken, "net": fixed - broken}
                self.sentences.append({"sentence": after.number, **counts, "text": after.text()})
        self.sentences.sort(key=lambda record: -abs(record["net"]))

    def _add(self, errors: list[tuple[str, str]], outcome: str) -> int:
        for label, kind in errors:
            self._tallies["label"][label][outcome] += 1
            self._tallies["class"][kind][outcome] += 1
        return len(errors)

    def by(self, key: str) -> Records:
        """By "label" or by "class", the greatest net change first."""
        records: Records = [
            {key: name, "fixed": tally["fixed"], "broken": tally["broken"]}
            | {"net": tally["fixed"] - tally["broken"]}
            for name, tally in self._tallies[key].items()
        ]
        return sorted(records, key=lambda record: (-abs(record["net"]), record[key]))


def brackets_wrong_only_in(case: Case, other: Case) -> Iterator[tuple[str, str]]:
    own = (case.missing - other.missing) + (case.extra - other.extra)
    for kind, edit in case.errors if own else ():
        for bracket in edit.missing + edit.extra:
            if own[bracket]:
                own[bracket] -= 1
                yield bracket.label, kind
