"""Finding promising splits in a treebank, in any language.

A split of yes or no starts from the best single value of a context, and takes in each further
value that adds to its gain. Those whose marks have values are found in `value_mining.py`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.experiments.split_gains import (
    ANY_PHRASE,
    WORTH_OF_WORDS,
    Candidate,
    Group,
    Sample,
    groups_of,
    name_part,
)
from workbench.experiments.value_mining import valued_candidates
from workbench.transforms.columns import Column, Mask, Rows
from workbench.transforms.nodes import ABSENT, Nodes
from workbench.transforms.own_options import own_option
from workbench.transforms.splits import CONTEXTS, HOLDINGS
from workbench.transforms.transform import Transform

OUTSIDE = ("parent", "grandparent", "left_sibling", "right_sibling")
INSIDE = ("head_tag", "words", "first_child", "last_child", "child")

_SHARE_WITH_VALUES = 3  # one in so many; their gains are larger, so they are ranked apart
_MOST_VALUES = 24  # the commonest of a context
_MOST_IN_A_SPLIT = 8
_LEAST_INCREASE = 1.03  # in the gain, for a further value to be worth its reading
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


class _Split(NamedTuple):
    gain: float
    category: str
    is_tag: bool
    context: str
    values: list[str]
    sample: Sample
    marked: Mask  # in the sample


def mine(
    nodes: Nodes, transform: Transform, taken: Collection[str], most: int, per_category: int
) -> list[Candidate]:
    """The best splits to add to the transform's symbols, apart from those whose names are taken."""
    merged = nodes.merged(transform.merges)
    groups = list(groups_of(merged, transform.labels(nodes).codes))
    splits = sorted(_splits(merged, groups, taken), key=_promise, reverse=True)
    with_values = valued_candidates(merged, groups, taken, most // _SHARE_WITH_VALUES)
    found: dict[str, Candidate] = {}
    chosen: Counter[str] = Counter()
    for split in splits:
        if len(found) + len(with_values) < most and chosen[split.category] < per_category:
            chosen[split.category] += 1
            candidate = _candidate(merged, split)
            found.setdefault(candidate.item.name, candidate)
    return [*found.values(), *with_values]


def _promise(split: _Split) -> float:
    return split.gain * (WORTH_OF_WORDS if split.is_tag and split.context in OUTSIDE else 1)


def _splits(nodes: Nodes, groups: Sequence[Group], taken: Collection[str]) -> Iterator[_Split]:
    columns = {name: context(nodes) for name, context in CONTEXTS.items()}
    for category, is_tag, rows, scale, outer, inner in groups:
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
    sample: Sample, masks: dict[str, Mask], is_taken: Callable[[str], bool]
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
    wording = _WORDING[context].replace(" ", "-")
    return f"{name_part(category or 'phrase')}-{wording}-{name_part(value)}"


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
    return Candidate(item, int(marks.sum()), split.gain, split.sample.evidence(split.marked), names)
