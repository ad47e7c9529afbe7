"""Finding promising splits in a treebank, in any language.

A PCFG assumes that what is inside a node is independent of what is around it. A split helps
where that is most false. So a context outside the node is judged by how well it predicts the
node's expansion, and one inside it by how well it predicts the node's surroundings. A split starts
from the best single value of a context, and takes in each further value that adds to its gain.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.transforms.columns import Codes, Column, Mask, Rows, zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.transforms.options import Option
from workbench.transforms.own_options import CONTEXTS, HOLDINGS, own_option
from workbench.transforms.transform import Transform

OUTSIDE = ("parent", "grandparent", "left_sibling", "right_sibling")
INSIDE = ("head_tag", "words", "first_child", "last_child", "child")
ANY_PHRASE = ""  # in place of a category

_MOST_NODES = 30_000  # of a category; gains are scaled up from a sample of so many
_LEAST_NODES = 8
_MOST_VALUES = 24  # the commonest of a context
_MOST_IN_A_SPLIT = 8
_LEAST_INCREASE = 1.03  # in the gain, for a further value to be worth its reading
_PRIOR = 20.0  # nodes' worth of the symbol's own distribution
_MOST_TRUST = 0.9  # in a half's own counts, however many it has
_WORTH_OF_WORDS = 0.25
_WORDING = {
    "parent": "under",
    "grandparent": "two below",
    "left_sibling": "after",
    "right_sibling": "before",
    "head_tag": "headed by",
    "words": "with",
    "first_child": "starting with",
    "last_child": "ending in",
    "child": "above",
    "contains": "containing",
}


class Candidate(NamedTuple):
    item: Option
    nodes: int
    gain: float  # in nats of log likelihood, each node being left out of its own estimate
    evidence: str
    names: list[str]  # its own, and those of the splits for each of its other values


class _Sample:
    """Nodes of one category, with what a split of their symbols is to predict."""

    def __init__(self, rows: Rows, symbol: Codes, outcome: Column[str]) -> None:
        self.rows = rows
        self.outcome = outcome[rows]
        cells, self._cell, self._counts = np.unique(
            symbol[rows].astype(np.int64) * len(outcome.values) + self.outcome.codes,
            return_inverse=True,
            return_counts=True,
        )
        _, self._symbol = np.unique(cells // len(outcome.values), return_inverse=True)
        totals = np.bincount(self._symbol, self._counts)[self._symbol]
        self._recurs = np.flatnonzero(self._counts > 1)  # the others are unseen either way
        self._usual = ((self._counts - 1) / np.maximum(totals - 1, 1))[self._recurs]

    def gain(self, marked: Mask) -> float:
        if not _LEAST_NODES <= np.count_nonzero(marked) <= len(marked) - _LEAST_NODES:
            return 0.0
        counts = np.bincount(self._cell[marked], minlength=len(self._counts))
        return self._gain_of_half(counts) + self._gain_of_half(self._counts - counts)

    def _gain_of_half(self, counts: Codes) -> float:
        totals = np.bincount(self._symbol, counts)[self._symbol[self._recurs]]
        counts = counts[self._recurs]
        own = np.maximum(counts - 1, 0) + _PRIOR * self._usual
        ratio = own / (np.maximum(totals - 1, 0) + _PRIOR) / self._usual
        return float(counts @ np.log(_MOST_TRUST * ratio + 1 - _MOST_TRUST))


class _Split(NamedTuple):
    gain: float
    category: str
    is_tag: bool
    context: str
    values: list[str]
    sample: _Sample
    marked: Mask  # in the sample


def mine(
    nodes: Nodes, transform: Transform, taken: Collection[str], most: int, per_category: int
) -> list[Candidate]:
    """The best splits to add to the transform's symbols, apart from those whose names are taken."""
    merged = nodes.merged(transform.merges)
    splits = sorted(
        _splits(merged, transform.labels(nodes).codes, taken), key=_promise, reverse=True
    )
    found: dict[str, Candidate] = {}
    chosen: Counter[str] = Counter()
    for split in splits:
        if len(found) < most and chosen[split.category] < per_category:
            chosen[split.category] += 1
            candidate = _candidate(merged, split)
            found.setdefault(candidate.item.name, candidate)
    return list(found.values())


def _promise(split: _Split) -> float:
    """Predicting a tag's words gains much likelihood, and settles few brackets."""
    return split.gain * (_WORTH_OF_WORDS if split.is_tag and split.context in OUTSIDE else 1)


def _splits(nodes: Nodes, symbol: Codes, taken: Collection[str]) -> Iterator[_Split]:
    columns = {name: context(nodes) for name, context in CONTEXTS.items()}
    expansion, surroundings = nodes.shared("outcomes", lambda: _outcomes(nodes, columns))
    for category, is_tag, rows, scale in _categories(nodes):
        outer = _Sample(rows, symbol, expansion)
        inner = _Sample(rows, symbol, surroundings)
        contexts = (*OUTSIDE, "words") if is_tag else (*OUTSIDE, *INSIDE)
        for context in ("contains",) if category == ANY_PHRASE else contexts:
            sample = outer if context in OUTSIDE else inner
            if context in HOLDINGS:
                masks = _holding(nodes, context, rows)
            else:
                masks = _equal(columns[context][rows])
            is_taken = partial(_is_taken, taken, category, context)
            values, marked, gain = _best_values(sample, masks, is_taken)
            if gain > 0:
                yield _Split(scale * gain, category, is_tag, context, values, sample, marked)


def _outcomes(nodes: Nodes, columns: dict[str, Column[str]]) -> tuple[Column[str], Column[str]]:
    children = along(nodes.category, nodes.first_child, nodes.right_sibling).map(" ".join)
    around = zipped(columns["parent"], columns["left_sibling"], columns["right_sibling"])
    return (
        zipped(children, nodes.lower_word).map(lambda parts: "→ " + "".join(parts)),
        around.map(lambda parts: " ".join("in {} → {} _ {}".format(*parts).split())),
    )


def _categories(nodes: Nodes) -> Iterator[tuple[str, bool, Rows, float]]:
    """Each category has: whether it is a tag, a sample of its rows, and each row's weight."""
    is_below_root = nodes.parent != ABSENT
    groups = [(ANY_PHRASE, False, np.flatnonzero(is_below_root & ~nodes.is_tag))]
    for category in nodes.category[is_below_root].counts():
        rows = np.flatnonzero(is_below_root & (nodes.category == category))
        groups += [(category, tags, rows[nodes.is_tag[rows] == tags]) for tags in (False, True)]
    for category, is_tag, rows in groups:
        if len(rows) >= 2 * _LEAST_NODES:
            step = -(-len(rows) // _MOST_NODES)
            yield category, is_tag, rows[::step], step


def _equal(column: Column[str]) -> dict[str, Mask]:
    counts = np.bincount(column.codes)
    common = np.argsort(-counts, kind="stable")[:_MOST_VALUES].tolist()
    return {column.values[code]: column.codes == code for code in common if counts[code] > 1}


def _holding(nodes: Nodes, context: str, rows: Rows) -> dict[str, Mask]:
    def of_all_nodes() -> dict[str, Mask]:
        counts = nodes.category[nodes.parent != ABSENT].counts()
        common = [category for category, _ in counts.most_common(2 * _MOST_VALUES)]
        return {each: HOLDINGS[context](nodes, nodes.category == each) for each in common}

    masks = {value: mask[rows] for value, mask in nodes.shared(context, of_all_nodes).items()}
    return {value: mask for value, mask in masks.items() if mask.any()}


def _is_taken(taken: Collection[str], category: str, context: str, value: str) -> bool:
    return _name(category, context, value) in taken


def _best_values(
    sample: _Sample, masks: dict[str, Mask], is_taken: Callable[[str], bool]
) -> tuple[list[str], Mask, float]:
    """The first value names the split."""
    gains = {value: sample.gain(mask) for value, mask in masks.items() if not is_taken(value)}
    values: list[str] = []
    marked = np.zeros(len(sample.rows), bool)
    best = 0.0
    for value in sorted(gains, key=gains.__getitem__, reverse=True):
        if gains[value] <= 0 or len(values) == _MOST_IN_A_SPLIT:
            break
        gain = sample.gain(marked | masks[value])
        if gain > _LEAST_INCREASE * best:
            values.append(value)
            marked |= masks[value]
            best = gain
    return values, marked, best


def _name(category: str, context: str, value: str) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[^\w-]", lambda found: f"u{ord(found[0]):x}", text).strip("-") or "none"

    return f"{plain(category or 'phrase')}-{_WORDING[context].replace(' ', '-')}-{plain(value)}"


def _candidate(nodes: Nodes, split: _Split) -> Candidate:
    category = split.category
    values = split.values
    shown = ", ".join(value or "nothing" for value in values)
    definition: dict[str, object] = {
        "kind": "split",
        "name": _name(category, split.context, values[0]),
        "description": f"{category or 'a phrase'} {_WORDING[split.context]} {shown}",
    }
    if category != ANY_PHRASE:
        definition["tag" if split.is_tag else "label"] = category
    definition[split.context] = values[0] if len(values) == 1 else values
    if split.context == "words" and not split.is_tag:  # the tag ties the mark to the word
        head_tags = nodes.category[nodes.head_leaf[split.sample.rows[split.marked]]].counts()
        definition["tag"] = sorted(
            tag for tag, n in head_tags.items() if 10 * n >= head_tags.total()
        )
    item = own_option(definition)
    assert item.annotation
    marks = item.annotation.mark(nodes, True).test(bool) & (nodes.is_tag == split.is_tag)
    names = [_name(category, split.context, value) for value in values]
    return Candidate(item, int(marks.sum()), split.gain, _evidence(split), names)


def _evidence(split: _Split) -> str:
    """The outcome that the marked nodes favour most."""
    outcome = split.sample.outcome
    marked, rest = (
        np.bincount(outcome.codes[side], minlength=len(outcome.values)) / side.sum()
        for side in (split.marked, ~split.marked)
    )
    telling = int((marked - rest).argmax())
    return f"{outcome.values[telling]}: {marked[telling]:.0%}, elsewhere {rest[telling]:.0%}"
