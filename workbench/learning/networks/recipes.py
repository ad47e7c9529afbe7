"""How a network is trained. What helps a parser of phrases does not help one of dependencies."""

from typing import NamedTuple


class Recipe(NamedTuple):
    has_side_tasks: bool
    tagging_weight: float  # against the parser's own loss
    hides_whole_words: bool  # and rare words more often than common ones
    lstm_rate: float  # of learning


FOR_PHRASES = Recipe(has_side_tasks=True, tagging_weight=2, hides_whole_words=True, lstm_rate=0.006)
FOR_DEPENDENCIES = Recipe(
    has_side_tasks=False, tagging_weight=1, hides_whole_words=False, lstm_rate=0.004
)
