"""Which subsymbols of a tag a word takes, for frequent, rare and unknown words.

P(word | subsymbol) = P(word | tag) * P(subsymbol | tag, word) / P(subsymbol | tag).
The middle term is the word's own counts, smoothed toward those of rare words spelled like it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Floats, Ints, Scores
from workbench.models.grammar.latent.grammar import LatentGrammar
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.lexicon import KnownWords
from workbench.models.grammar.shared.spelling import UNSEEN, places_among

RARE_WORD = 20  # words seen at most this often speak for their spelling
SUFFIXES = 3
SPELLING_WEIGHT = 20.0  # a shorter description counts as this many words
PRIOR_WEIGHT = 5.0  # what spelling suggests counts as this many occurrences of the word
CASE_WEIGHT = 2.0  # and as this many forms of the word in other cases

# Classes are by tag, by tag and shape, with each suffix, and last by the word in any case.
_LEVELS = SUFFIXES + 3


class TaggedWords(NamedTuple):
    tag: Ints
    entry: Ints  # in the lexicon, or UNSEEN
    classes: Ints  # [words, levels], or UNSEEN


class Spellings:
    """The classes that tagged words fall in."""

    def __init__(self, counts: Counts, known: KnownWords) -> None:
        self.counts = counts
        self._known = known
        words, tags, seen = counts.entries.T
        self.seen = seen.copy()
        self.is_rare = np.bincount(words, seen)[words] <= RARE_WORD
        self._entry_keys = words * len(counts.symbols) + tags
        keys = self._keys(tags, known.folded[words], known.spelling.of_words[:, words])
        self._class_keys, classes = np.unique(keys.ravel(), return_inverse=True)
        self.class_count = len(self._class_keys)
        self.entries = TaggedWords(tags.copy(), np.arange(len(tags)), classes.reshape(keys.shape))

    def _keys(self, tags: Ints, folded: Ints, spelling: Ints) -> Ints:
        """[words, levels] A key is negative where no training word has the description."""
        descriptions = np.column_stack([0 * tags, *spelling[: SUFFIXES + 1], folded])
        with_tags = descriptions * len(self.counts.symbols) + tags[:, None]
        return with_tags * _LEVELS + np.arange(_LEVELS)

    def tagged(self, words: Sequence[str], which: Ints, tags: Ints) -> TaggedWords:
        """`which` says, for each tag, which of the words has it."""
        numbers, folded, spelling = self._known.look_up(words)
        entries = places_among(self._entry_keys, numbers[which] * len(self.counts.symbols) + tags)
        keys = self._keys(tags, folded[which], spelling[:, which])
        return TaggedWords(tags, entries, places_among(self._class_keys, keys))


class _Evidence(NamedTuple):
    size: Ints  # [symbols]
    of_tag: Floats  # [symbols, subsymbols] P(subsymbol | tag)
    of_symbol: Floats  # the same, which differs for a symbol that is also a phrase
    word_counts: Floats  # [entries, subsymbols]
    seen: Ints  # [entries]
    is_rare: NDArray[np.bool_]  # [entries]
    votes: Floats  # [classes, subsymbols] a word has one, and divides it among the subsymbols


class SubsymbolLexicon:
    def __init__(self, spellings: Spellings, grammar: LatentGrammar, smoothing: float) -> None:
        self._spellings = spellings
        self._grammar = grammar
        self._smoothing = float(smoothing)
        width = grammar.totals.shape[1]
        of_symbol = grammar.totals / grammar.totals.sum(axis=1, keepdims=True)
        self._evidence = _Evidence(
            grammar.size,
            np.zeros_like(of_symbol),
            np.maximum(of_symbol, 1e-10),
            grammar.word_counts,
            spellings.seen,
            spellings.is_rare,
            np.zeros((spellings.class_count, width)),
        )
        _add_votes(self._evidence, spellings.entries)

    def training_scores(self) -> Scores:
        """[entries, subsymbols] P(word | subsymbol), each word being judged as if seen once less.

        A rare word would otherwise confirm whatever subsymbol it first fell in, and nothing would
        be learned about the words that are new at parsing time.
        """
        spellings = self._spellings
        tags = spellings.entries.tag
        if not self._smoothing:
            totals = np.maximum(self._grammar.totals[tags], 1e-20)
            return (self._grammar.word_counts / totals).astype(np.float32)
        scores = _ratios(self._evidence, spellings.entries, self._smoothing, 1)
        scores *= (spellings.seen / spellings.counts.totals[tags]).astype(np.float32)[:, None]
        return scores

    def ratios(self, words: TaggedWords) -> Scores:
        """[words, subsymbols] P(word | subsymbol) / P(word | tag), and 0 past a tag's last."""
        return _ratios(self._evidence, words, self._smoothing, 0)


@helper
def _vote(evidence: _Evidence, entry: int, level: int) -> float:
    """What an occurrence counts for in a class. Frequent words vote only on their other cases."""
    if entry == UNSEEN or not (evidence.is_rare[entry] or level == _LEVELS - 1):
        return 0.0
    return 1 / evidence.seen[entry]


@kernel
def _add_votes(evidence: _Evidence, entries: TaggedWords) -> None:
    for entry in range(len(entries.tag)):
        tag = entries.tag[entry]
        counts = evidence.word_counts[entry, : evidence.size[tag]]
        _add_times(evidence.of_tag[tag], counts, 1.0)
        for level in range(_LEVELS):
            votes = evidence.votes[entries.classes[entry, level]]
            _add_times(votes, counts, _vote(evidence, entry, level))
    for of_tag in evidence.of_tag:
        of_tag /= max(of_tag.sum(), 1e-30)


@helper
def _add_times(sums: Floats, values: Floats, factor: float) -> None:
    for index in range(len(values) if factor else 0):
        sums[index] += factor * values[index]


@kernel
def _ratios(evidence: _Evidence, words: TaggedWords, smoothing: float, left_out: int) -> Scores:
    """Smoothing moves them toward 1, and so each subsymbol's words toward those of the tag."""
    ratios = np.zeros((len(words.tag), evidence.of_tag.shape[1]), np.float32)
    estimate = np.empty(ratios.shape[1])
    for row in range(len(ratios)):
        tag = words.tag[row]
        entry = words.entry[row]
        size = evidence.size[tag]
        counts = evidence.word_counts[entry, :size]
        for subsymbol in range(size):
            estimate[subsymbol] = evidence.of_tag[tag, subsymbol]
        for level in range(_LEVELS):
            if words.classes[row, level] != UNSEEN:
                weight = SPELLING_WEIGHT if level < _LEVELS - 1 else CASE_WEIGHT
                votes = evidence.votes[words.classes[row, level]]
                _mix(estimate, weight, votes, counts, _vote(evidence, entry, level))
        if entry != UNSEEN:
            _mix(estimate, PRIOR_WEIGHT, counts, counts, left_out / evidence.seen[entry])
        for subsymbol in range(size):
            ratio = estimate[subsymbol] / evidence.of_symbol[tag, subsymbol]
            ratios[row, subsymbol] = (1 - smoothing) * ratio + smoothing
    return ratios


@helper
def _mix(prior: Floats, weight: float, counts: Floats, own: Floats, own_share: float) -> None:
    """Turn the prior into an estimate from the counts, less that share of the word's own."""
    total = weight
    for index in range(len(own)):
        count = max(counts[index] - own_share * own[index], 0.0)
        prior[index] = count + weight * prior[index]
        total += count
    scale = 1 / total
    for index in range(len(own)):
        prior[index] *= scale
