"""The best projective tree with one root, in cubic time (Eisner 1996).

An item is a head and the far end of its span, on either side. An open item has just made the arc
to its end. A closed one has all that hangs below that side of the head.
"""

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.rules import Ints

_OPEN, _CLOSED = range(2)


@kernel
def best_heads(scores: NDArray[np.float64]) -> Ints:
    """`scores` is by dependent and head. Words count from 1, and head 0 is the root."""
    size = len(scores)
    best = np.zeros((2, size, size))  # [state, head, end]
    splits = np.zeros((2, size, size), np.int64)
    for width in range(1, size - 1):
        for left in range(1, size - width):
            right = left + width
            joined = -np.inf
            chosen = left
            for split in range(left, right):
                score = best[_CLOSED, left, split] + best[_CLOSED, right, split + 1]
                if score > joined:
                    joined = score
                    chosen = split
            for head, end in ((left, right), (right, left)):
                best[_OPEN, head, end] = joined + scores[end, head]
                splits[_OPEN, head, end] = chosen
            for head, end in ((left, right), (right, left)):
                best[_CLOSED, head, end] = -np.inf
                splits[_CLOSED, head, end] = end
                for last in range(left + (head == left), right + (head == left)):
                    score = best[_OPEN, head, last] + best[_CLOSED, last, end]
                    if score > best[_CLOSED, head, end]:
                        best[_CLOSED, head, end] = score
                        splits[_CLOSED, head, end] = last

    root = 1
    greatest = -np.inf
    for word in range(1, size):
        score = scores[word, 0] + best[_CLOSED, word, 1] + best[_CLOSED, word, size - 1]
        if score > greatest:
            greatest = score
            root = word

    heads = np.zeros(size - 1, np.int64)
    pending = [(_CLOSED, root, 1), (_CLOSED, root, size - 1)]
    while pending:
        state, head, end = pending.pop()
        split = splits[state, head, end]
        if state == _OPEN:
            heads[end - 1] = head
            pending.append((_CLOSED, min(head, end), split))
            pending.append((_CLOSED, max(head, end), split + 1))
        elif head != end:
            pending.append((_OPEN, head, split))
            pending.append((_CLOSED, split, end))
    return heads
