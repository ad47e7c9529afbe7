"""How much a split of some nodes' symbols would add to the likelihood of a treebank.

A PCFG assumes that what is inside a node is independent of what is around it. A split helps
where that is most false. So a context outside the node is judged by how well it predicts the
node's expansion, and one inside it by how well it predicts the node's surroundings.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.transforms.columns import Codes, Column, Mask, Rows, zipped
from workbench.transforms.nodes import ABSENT, Nodes, along
from workbench.transforms.options import Option
from workbench.transforms.splits import CONTEXTS

ANY_PHRASE = ""  # in place of a category
WORTH_OF_WORDS = 0.25  # predicting a tag's words gains much likelihood, and settles few brackets

_MOST_NODES = 30_000  # of a category; gains are scaled up from a sample of so many
_LEAST_NODES = 8
_PRIOR = 20.0  # nodes' worth of the symbol's own distribution
_MOST_TRUST = 0.9  # in a part's own counts, however many it has


class Candidate(NamedTuple):
    item: Option
    nodes: int
    gain: float  # in nats of log likelihood, each node being left out of its own estimate
    evidence: str
    names: list[str]  # its own, and those of the splits for each of its other values


class Sample:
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
        return self._gain_of_part(counts) + self._gain_of_part(self._counts - counts)

    def gain_of_values(self, values: Codes) -> float:
        """Each value gets a symbol of its own, except that the rare ones share one."""
        counts = np.bincount(values)
        parts = [values == value for value in np.flatnonzero(counts >= _LEAST_NODES)]
        parts.append(counts[values] < _LEAST_NODES)
        cells = (np.bincount(self._cell[part], minlength=len(self._counts)) for part in parts)
        return sum(map(self._gain_of_part, cells)) if len(parts) > 2 else 0.0

    def evidence(self, marked: Mask) -> str:
        """It names the outcome that the marked nodes favour most."""
        outcome = self.outcome
        shares, others = (
            np.bincount(outcome.codes[side], minlength=len(outcome.values)) / side.sum()
            for side in (marked, ~marked)
        )
        telling = int((shares - others).argmax())
        return f"{outcome.values[telling]}: {shares[telling]:.0%}, elsewhere {others[telling]:.0%}"

    def _gain_of_part(self, counts: Codes) -> float:
        totals = np.bincount(self._symbol, counts)[self._symbol[self._recurs]]
        counts = counts[self._recurs]
        own = np.maximum(counts - 1, 0) + _PRIOR * self._usual
        ratio = own / (np.maximum(totals - 1, 0) + _PRIOR) / self._usual
        return float(counts @ np.log(_MOST_TRUST * ratio + 1 - _MOST_TRUST))


class Group(NamedTuple):
    """The nodes of one category."""

    category: str
    is_tag: bool
    rows: Rows  # a sample of them
    weight: float  # of each row
    of_expansions: Sample
    of_surroundings: Sample


def groups_of(nodes: Nodes, symbol: Codes) -> Iterator[Group]:
    expansion, surroundings = nodes.shared("outcomes", lambda: _outcomes(nodes))
    for category, is_tag, rows, weight in _categories(nodes):
        samples = Sample(rows, symbol, expansion), Sample(rows, symbol, surroundings)
        yield Group(category, is_tag, rows, weight, *samples)


def _outcomes(nodes: Nodes) -> tuple[Column[str], Column[str]]:
    children = along(nodes.category, nodes.first_child, nodes.right_sibling).map(" ".join)
    around = zipped(
        *(CONTEXTS[name](nodes) for name in ("parent", "left_sibling", "right_sibling"))
    )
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


def name_part(text: str) -> str:
    """An item's name can have only some characters."""
    return re.sub(r"[^\w-]", lambda found: f"u{ord(found[0]):x}", text).strip("-") or "none"
