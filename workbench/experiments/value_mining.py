"""Finding splits whose marks take a value: a feature or the tag of the head, or a frame."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.experiments.split_gains import (
    ANY_PHRASE,
    WORTH_OF_WORDS,
    Candidate,
    Group,
    name_part,
)
from workbench.transforms.columns import Column
from workbench.transforms.nodes import Nodes, along
from workbench.transforms.own_options import own_option
from workbench.trees.expressions import first_group, searcher
from workbench.trees.tgrep.nodes import FIELDS
from workbench.trees.tree import feature_names, feature_values

_ENDING = r"\w-(\w+)$"  # of a tag, such as the case of N-A
_MOST_FEATURES = 12
_LEAST_SHARE = 0.5  # of a category's nodes, which must have a value


class _Value(NamedTuple):
    name: str
    wording: str
    keys: dict[str, Any]  # of the split
    column: Column[Any]
    is_for_tags: bool = False


def _values(nodes: Nodes) -> Iterator[_Value]:
    head_tag = nodes.category[nodes.head_leaf]
    yield _Value("head-tag", "its head's tag", {"value": "head.tag"}, head_tag)

    search = searcher(_ENDING)
    endings = head_tag.map(lambda tag: first_group(search(tag)))
    yield _Value(
        "ending", "the ending of its head's tag", {"value": f"head.tag /{_ENDING}/"}, endings
    )

    uses: Counter[str] = Counter()
    for features, count in nodes.features.counts().items():
        uses.update(dict.fromkeys(feature_names(features), count))
    for name, _ in uses.most_common(_MOST_FEATURES):
        if name not in FIELDS and re.fullmatch(r"[\w\[\]]+", name):
            column = nodes.features.map(partial(feature_values, name=name))[nodes.head_leaf]
            keys = {"value": f"head.{name}", "down": True}
            yield _Value(name_part(name), f"its head's {name}", keys, column)

    frames = along(nodes.category, nodes.right_sibling, nodes.right_sibling)
    keys = {"value": "right_siblings.category"}
    yield _Value("frame", "the categories that follow it", keys, frames, is_for_tags=True)


def valued_candidates(
    nodes: Nodes, groups: Sequence[Group], taken: Collection[str], most: int
) -> list[Candidate]:
    """Each category has its best one, and the best of those are given."""
    values = nodes.shared("values", lambda: list(_values(nodes)))
    found = []
    for group in groups:
        usable = [
            value
            for value in values
            if group.category != ANY_PHRASE
            and value.is_for_tags == group.is_tag
            and _name(group, value) not in taken
            and value.column[group.rows].test(bool).mean() >= _LEAST_SHARE
        ]
        if candidates := [each for value in usable if (each := _candidate(group, value))]:
            best = max(candidates, key=lambda candidate: candidate.gain)
            found.append((best.gain * (WORTH_OF_WORDS if group.is_tag else 1), best))
    found.sort(key=lambda pair: -pair[0])
    return [candidate for _, candidate in found[:most]]


def _name(group: Group, value: _Value) -> str:
    return f"{name_part(group.category)}-by-{value.name}"


def _candidate(group: Group, value: _Value) -> Candidate | None:
    sample = group.of_expansions if group.is_tag else group.of_surroundings
    column = value.column[group.rows]
    gain = sample.gain_of_values(column.codes)
    if gain <= 0:
        return None
    name = _name(group, value)
    definition = {
        "kind": "split",
        "name": name,
        "description": f"{group.category} by {value.wording}",
        "tag" if group.is_tag else "label": group.category,
        **value.keys,
    }
    commonest = column.counts().most_common(1)[0][0]
    shown = commonest if isinstance(commonest, str) else " ".join(commonest)
    evidence = f"with {shown or 'none'}, {sample.evidence(column == commonest)}"
    marked = int(group.weight * np.count_nonzero(column.test(bool)))
    return Candidate(own_option(definition), marked, group.weight * gain, evidence, [name])
