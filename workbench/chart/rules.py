"""A binarized grammar and the words of sentences, as every kernel takes them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]  # unsigned, so that numba compiles no test for negative indices
Scores = NDArray[np.float32]
Floats = NDArray[np.float64]

# [length * length, classes], a row for each start and last word: what pruning keeps. For several
# sentences, one after the other; no rows means no pruning.
Kept = NDArray[np.bool_]

NO_CHILD = -1


class Rules(NamedTuple):
    """Parallel arrays with an entry a rule. A unary rule has NO_CHILD on the right."""

    parent: Ints
    left: Ints
    right: Ints
    weight: NDArray[np.float64]  # log probability

    def where(self, chosen: NDArray[Any]) -> "Rules":
        return Rules(
            self.parent[chosen], self.left[chosen], self.right[chosen], self.weight[chosen]
        )

    def mirrored(self) -> "Rules":
        """The rules that give the mirror image of each tree."""
        unary = self.right == NO_CHILD
        left = np.where(unary, self.left, self.right)
        right = np.where(unary, NO_CHILD, self.left)
        return Rules(self.parent, left, right, self.weight)


class Words(NamedTuple):
    """The tags that each word of some sentences can have."""

    first_word: Ints  # [sentences + 1]
    first_tag: Ints  # [words + 1]
    tag: Ints
    weight: Scores  # log P(word | tag)


def firsts(keys: Ints, count: int) -> Indices:
    """Where each key's run starts among sorted keys."""
    return np.searchsorted(keys, np.arange(count + 1)).astype(np.uint32)
