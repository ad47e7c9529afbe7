"""The events of a head-driven model, as rows of features, and the tables that its kernel needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.rules import Ints
from workbench.models.grammar.collins.smoothing import Estimates

# The features. In a base noun phrase HEAD, TAG and WORD are those of the previous modifier.
KIND, SIDE, PARENT, HEAD, TAG, WORD, PREVIOUS, NEIGHBOUR, VERB, FRAME = range(10)
CHILD, COMPLEMENT, CHILD_TAG, CHILD_WORD = range(10, 14)  # the outcomes; CHILD can be a frame
FEATURES = 14

# The kinds of event, which also number the distributions. A kind that generates a word has a
# second distribution for it, with the next number.
HEAD_CHILD = 0
SUBCAT = 1
MODIFIER = 2
BASE_MODIFIER = 4
HEAD_TAG = 6
RIGHT_SIDE, LEFT_SIDE, TOP = range(3)  # at the top, ROOT is generated like a modifier of nothing
STOP = START = 0  # label 0: no more modifiers, or none so far
NO_FRAME = 0
UNKNOWN_WORD = 0


class HeadGrammar(NamedTuple):
    estimates: Estimates
    first_label: Ints  # [categories + 1] in `of_category`
    of_category: Ints  # the phrase labels
    is_base: NDArray[np.bool_]  # [labels]
    is_verb: NDArray[np.bool_]  # [labels]
    previous: Ints  # [labels] what the next modifier remembers of this one
    neighbour: Ints  # [labels] and, less exactly: start, conjunction, punctuation or other
    frame_after: Ints  # [frames, labels] what is left when a complement is found; -1 if not wanted
    first_frame: Ints  # [2 * labels + 1] in `frames`, by parent and side
    frames: Ints
    tracks_verbs: bool
    deepest_chain: int  # of unary rules
    root: int


class LexicalEntries(NamedTuple):
    """An entry for each tag that each word of a sentence can have."""

    word: Ints
    tag: Ints
    base: NDArray[np.float64]  # P(word | tag)
