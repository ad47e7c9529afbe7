"""The parts that a tree's score is the sum of."""

from collections.abc import Sequence
from typing import NamedTuple


class Factor(NamedTuple):
    """A rule with its log probability, or a feature with its weight."""

    text: str
    seen: int  # times in training, for a rule
    weight: float
    lexical: bool = False
    group: str = ""  # of a feature


class Factors(NamedTuple):
    """A factor is listed as often as the gold tree, or the predicted one, uses it."""

    gold: Sequence[Factor] = ()
    chosen: Sequence[Factor] = ()
    obstacle: str = ""  # why the search could not have found the gold tree, whatever its score
