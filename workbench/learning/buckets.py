"""Numbers as the values of atoms, which must be few."""

import numpy as np

from workbench.chart.compile import helper

# For each length, its number among `atoms.LENGTHS`.
LENGTH_BUCKETS = np.searchsorted([0, 1, 2, 3, 4, 5, 7, 10, 15, 20, 30], np.arange(32)).astype(
    np.int32
)


@helper
def length_bucket(length: int) -> int:
    return LENGTH_BUCKETS[min(length, len(LENGTH_BUCKETS) - 1)]
