"""Passing marks along chains of heads. A node that has a mark of its own keeps it."""

from collections.abc import Collection

import numpy as np

from workbench.transforms.columns import Column, Mask, Rows
from workbench.transforms.nodes import ABSENT, Nodes, reaches
from workbench.transforms.options import Verdict


def passed_down(nodes: Nodes, marks: Column[Verdict]) -> Column[Verdict]:
    """Each mark goes down to the tag of its phrase's head word."""
    return _passed(marks, marks.test(bool), nodes.head_child, np.zeros_like(nodes.is_tag))


def passed_up(nodes: Nodes, marks: Column[Verdict], labels: Collection[str]) -> Column[Verdict]:
    """Each goes up to the first phrase with one of the labels, if its node heads such a phrase.

    Without labels it goes to every phrase that its node heads.
    """
    headed = np.where(nodes.is_head, nodes.parent, ABSENT)
    is_goal = nodes.category.among(labels)
    starts = marks.test(bool) & (reaches(is_goal, headed) if labels else True)
    return _passed(marks, starts, headed, is_goal)


def _passed(marks: Column[Verdict], starts: Mask, link: Rows, is_goal: Mask) -> Column[Verdict]:
    has_own = marks.test(bool)
    codes = marks.codes.copy()
    rows: Rows = np.flatnonzero(starts)
    while len(rows):
        rows = rows[(link[rows] != ABSENT) & ~has_own[link[rows]]]
        codes[link[rows]] = codes[rows]
        rows = link[rows]
        rows = rows[~is_goal[rows]]
    return Column(codes, marks.values)
