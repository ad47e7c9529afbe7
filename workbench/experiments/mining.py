"""Finding promising splits in a treebank, in any language.

A PCFG assumes that what is inside a node is independent of what is around it. A split helps
where that is most false. So a context outside the node is judged by how well it predicts the
node's expansion, and one inside it by how well it predicts the node's surroundings.
"""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.transforms.columns import zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.transforms.options import Option
from workbench.transforms.own_options import CONTEXTS, own_option
from workbench.transforms.transform import Transform

OUTSIDE = ("parent", "grandparent", "left_sibling", "right_sibling")
INSIDE = ("head_tag", "words", "last_child")
_LEAST_NODES = 8
_PRIOR = 20.0  # nodes' worth of the symbol's own distribution
_WORDING = {
    "parent": "under",
    "grandparent": "two below",
    "left_sibling": "after",
    "right_sibling": "before",
    "head_tag": "headed by",
    "words": "with",
    "last_child": "ending in",
}


class Candidate(NamedTuple):
    item: Option
    nodes: int
    gain: float  # in nats of log likelihood, each node being left out of its own estimate
    evidence: str


def _table(nodes: Nodes, transform: Transform) -> pd.DataFrame:
    """A row for each node but the roots."""
    symbol = transform.labels(nodes)
    nodes = nodes.merged(transform.merges)
    columns = {name: CONTEXTS[name](nodes) for name in (*OUTSIDE, *INSIDE)}
    children = along(nodes.category, nodes.first_child, nodes.right_sibling)
    around = zipped(columns["parent"], columns["left_sibling"], columns["right_sibling"])
    columns["category"] = nodes.category
    columns["expansion"] = zipped(children.map(" ".join), nodes.lower_word).map("".join)
    columns["surroundings"] = around.map(lambda each: "{} → {} _ {}".format(*each))
    rows = nodes.parent != ABSENT
    table = {
        name: pd.Categorical.from_codes(column.codes[rows], pd.Index(column.values))
        for name, column in columns.items()
    }
    return pd.DataFrame({"symbol": symbol.codes[rows], "is_tag": nodes.is_tag[rows], **table})


def mine(
    of_trees: Nodes,
    transform: Transform,
    taken: Collection[str],
    most: int,
    per_category: int,
) -> list[Candidate]:
    """The best splits to add to the transform's symbols, apart from those whose names are taken."""
    nodes = _table(of_trees, transform)
    ranked = pd.concat(_gains(nodes, context) for context in (*OUTSIDE, *INSIDE))
    found: list[Candidate] = []
    chosen: Counter[str] = Counter()
    for category, is_tag, value, count, gain, context in ranked.sort_values(
        "gain", ascending=False, kind="stable"
    ).itertuples(index=False):
        if gain <= 0 or len(found) == most:
            break
        if (name := _name(category, context, value)) not in taken and chosen[
            category
        ] < per_category:
            chosen[category] += 1
            own = nodes[(nodes["category"] == category) & (nodes["is_tag"] == is_tag)]
            found.append(_candidate(own, name, context, value, count, gain))
            taken = {*taken, name}
    return found


def _outcome(context: str) -> str:
    return "expansion" if context in OUTSIDE else "surroundings"


def _gains(nodes: pd.DataFrame, context: str) -> pd.DataFrame:
    if context in ("head_tag", "last_child"):
        nodes = nodes[~nodes["is_tag"].astype(bool)]
    symbol = ["symbol", "category", "is_tag"]
    outcome = _outcome(context)
    cells = (
        nodes.groupby([*symbol, context, outcome], observed=True).size().reset_index(name="nodes")
    )

    def total(*keys: str) -> "pd.Series[int]":
        return cells.groupby([*symbol, *keys], observed=True)["nodes"].transform("sum")

    usual = (total(outcome) - 0.5) / total()
    within = (cells["nodes"] - 1 + _PRIOR * usual) / (total(context) - 1 + _PRIOR)
    cells["gain"] = cells["nodes"] * np.log(within / usual)
    gains = (
        cells.groupby(["category", "is_tag", context], observed=True)[["nodes", "gain"]]
        .sum()
        .reset_index()
    )
    gains = gains[gains["nodes"] >= _LEAST_NODES].rename(columns={context: "value"})
    return gains.astype({"value": object}).assign(context=context)


def _name(category: str, context: str, value: str) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[^\w-]", lambda found: f"u{ord(found[0]):x}", text).strip("-") or "none"

    return f"{plain(category)}-{_WORDING[context].replace(' ', '-')}-{plain(value)}"


def _candidate(
    own: pd.DataFrame, name: str, context: str, value: str, count: int, gain: float
) -> Candidate:
    category = own["category"].iloc[0]
    is_inside = own[context] == value
    outcome = _outcome(context)
    inside, rest = (
        own.loc[side, outcome].value_counts(normalize=True).fillna(0)
        for side in (is_inside, ~is_inside)
    )
    telling = str((inside - rest).idxmax())
    shown = f"→ {telling}" if outcome == "expansion" else f"in {' '.join(telling.split())}"
    evidence = f"{shown}: {inside[telling]:.0%}, elsewhere {rest[telling]:.0%}"
    description = f"{category} {_WORDING[context]} {value or 'nothing'}"
    definition = {"kind": "split", "name": name, "description": description}
    definition |= {"tag" if own["is_tag"].iloc[0] else "label": category, context: value}
    if context == "words" and "label" in definition:  # the tag ties the mark to the word
        definition["tag"] = str(own.loc[is_inside, "head_tag"].mode()[0])
    return Candidate(own_option(definition), count, gain, evidence)
