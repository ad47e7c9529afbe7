"""Where one system's errors are, whatever is scored."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from workbench.scoring.scorer import Score
from workbench.trees.structures import Structure

Records = list[dict[str, Any]]


class Wrong(NamedTuple):
    """A bracket or an arc that counts against a parse."""

    part: Hashable  # equal in two parses that get the same thing wrong
    label: str
    kind: str  # its error class
    parsed_label: str = ""  # where the parse has another


class Case(ABC):
    """One sentence's gold tree and parse."""

    structure: Structure
    number: int
    wrong: int  # parts

    @abstractmethod
    def text(self) -> str: ...

    @abstractmethod
    def wrong_parts(self) -> Iterable[Wrong]: ...


AnyCase = TypeVar("AnyCase", bound=Case)


class Diagnosis(ABC, Generic[AnyCase]):
    score: Score
    cases: Sequence[AnyCase]

    @abstractmethod
    def classes(self) -> Records: ...

    @abstractmethod
    def checked_label(self, label: str) -> str:
        """The label as it is scored. The user is told if no tree has it."""

    def worst(self, kind: str | None = None, label: str | None = None) -> list[AnyCase]:
        """The sentences with errors, the worst first; or, for a class or label, the clearest."""

        def relevant(case: Case) -> int:
            return sum(
                kind in (None, part.kind) and label in (None, part.label, part.parsed_label)
                for part in case.wrong_parts()
            )

        counts = {case: count for case in self.cases if (count := relevant(case))}
        return sorted(counts, key=lambda case: (-counts[case] / case.wrong, -counts[case]))


def confusions(found: Iterator[tuple[str, str, str]]) -> Records:
    examples: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for gold, test, words in found:
        examples[gold, test][words] += 1
    return [
        {"gold": gold, "test": test, "count": words.total()}
        | {"example": min(words, key=lambda text: (-words[text], len(text)))}
        for (gold, test), words in sorted(examples.items(), key=lambda item: -item[1].total())
    ]
