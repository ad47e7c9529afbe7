"""Moving scores between a grammar and a coarser one that it projects onto."""

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import kernel
from workbench.chart.rules import Ints, Kept, Scores, Words
from workbench.chart.sums.inside_outside import InsideOutsideChart, cell_of


@kernel
def project_words(words: Words, coarse: Ints, share: NDArray[np.float64], symbols: int) -> Words:
    """One sentence's word scores for coarse tags. `share` is P(fine symbol | coarse symbol)."""
    length = words.first_word[1]
    count = 0
    first_tag = np.zeros(length + 1, np.int64)
    latest = np.full(symbols, -1)  # each coarse tag's last entry
    tags = np.empty(len(words.tag), np.int64)
    weights = np.zeros(len(words.tag), np.float32)
    for word in range(length):
        entries = range(words.first_tag[word], words.first_tag[word + 1])
        best = np.float32(-np.inf)
        for entry in entries:
            best = max(best, words.weight[entry])
        for entry in entries:
            fine = words.tag[entry]
            if latest[coarse[fine]] < first_tag[word]:
                latest[coarse[fine]] = count
                tags[count] = coarse[fine]
                count += 1
            weights[latest[coarse[fine]]] += share[fine] * np.exp(words.weight[entry] - best)
        for entry in range(first_tag[word], count):
            weights[entry] = best + np.log(weights[entry])
        first_tag[word + 1] = count
    return Words(words.first_word, first_tag, tags[:count], weights[:count])


@kernel
def project_posteriors(sums: InsideOutsideChart, coarse: Ints, symbols: int) -> Scores:
    """[cells, symbols] the expected count of each coarse symbol over each span."""
    posteriors = np.zeros((len(sums.scale), symbols), np.float32)
    for cell in range(len(sums.scale)):
        for fine in range(len(coarse)):
            posteriors[cell, coarse[fine]] += sums.inside[cell, fine] * sums.outside[cell, fine]
    return posteriors


@kernel
def likely_spans(sums: InsideOutsideChart, length: int, least: float) -> Kept:
    """[start, last word, symbols] whether the posterior is over `least`."""
    keep = np.zeros((length, length, sums.inside.shape[1] - 1), np.bool_)
    for end in range(1, length + 1):
        for start in range(end):
            inside = sums.inside[cell_of(start, end)]
            outside = sums.outside[cell_of(start, end)]
            for symbol in range(keep.shape[2]):
                keep[start, end - 1, symbol] = inside[symbol] * outside[symbol] > least
    return keep
