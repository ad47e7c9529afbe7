"""Backing off: a rare symbol or mark forgets context until it is common enough."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable

from workbench.transforms.binarize import FORGOTTEN
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Label, Mark, Partial

Shortener = Callable[[Label], Label | None]  # None when there is nothing left to forget


def without_farthest_ancestor(label: Label) -> Label | None:
    for index, mark in enumerate(label.marks):
        if mark.annotation == "v":
            rest = (Mark("v", mark.values[:-1]),) if len(mark.values) > 1 else ()
            return label._replace(marks=(*label.marks[:index], *rest, *label.marks[index + 1 :]))
    return None


def without_oldest_sibling(label: Label) -> Label | None:
    """Keeps one sibling: a symbol with none would let any child follow any other."""
    partial = label.partial
    if (
        partial is None
        or len(partial.before) + len(partial.after) < 2
        or FORGOTTEN in partial.after
    ):
        return None
    if partial.before:
        shorter = Partial(partial.before[1:], partial.after, partial.head)
    else:
        shorter = Partial(partial.before, partial.after[:-1], partial.head)
    return Label(label.category, label.suffix, label.marks, shorter)


def common_symbols(counts: Counter[Label], shorten: Shortener, least: int) -> list[str]:
    """The symbols with enough occurrences, counting those that rarer ones hand down."""
    levels: defaultdict[int, Counter[Label]] = defaultdict(Counter)
    for label, count in counts.items():
        levels[len(list(_shortenings(label, shorten)))][label] = count
    kept = []
    for level in range(max(levels, default=0), 0, -1):
        for label, count in levels[level].items():
            if count >= least:
                kept.append(symbol_text(label))
            elif shorter := shorten(label):
                levels[level - 1][shorter] += count
    return sorted(kept)


def _shortenings(label: Label, shorten: Shortener) -> Iterable[Label]:
    while shorter := shorten(label):
        yield (label := shorter)


class Backoff(dict[Label, Label]):
    """Each label's longest form that is among the kept symbols."""

    def __init__(self, kept: Iterable[str], shorten: Shortener) -> None:
        self._kept = frozenset(kept)
        self._shorten = shorten

    def __missing__(self, label: Label) -> Label:
        shorter = self._shorten(label)
        self[label] = (
            label if shorter is None or symbol_text(label) in self._kept else self[shorter]
        )
        return self[label]


def common_marks(counts: Counter[Mark | None], least: int) -> list[str]:
    """A rare mark hands its count down to the one without its last value."""
    totals = Counter({mark.values: count for mark, count in counts.items() if mark})
    kept = []
    for length in range(max(map(len, totals), default=0), 0, -1):
        for values in [values for values in totals if len(values) == length]:
            if totals[values] >= least:
                kept.append(" ".join(values))
            else:
                totals[values[:-1]] += totals[values]
    return sorted(kept)


def backed_off(mark: Mark | None, common: Container[str]) -> Mark | None:
    while mark and mark.values and " ".join(mark.values) not in common:
        mark = Mark(mark.annotation, mark.values[:-1])
    return mark if mark and mark.values else None
