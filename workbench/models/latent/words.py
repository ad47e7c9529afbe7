"""Which subsymbols of a tag a word takes, for frequent, rare and unknown words.

P(word | subsymbol) = P(word | tag) * P(subsymbol | tag, word) / P(subsymbol | tag).
The middle term is the word's own counts, smoothed toward those of rare words spelled like it.
"""

import numpy as np

from workbench.chart.rules import Floats, Scores
from workbench.models.grammars.counts import Counts
from workbench.models.grammars.spelling import descriptions
from workbench.models.latent.em import sum_rows
from workbench.models.latent.grammar import LatentGrammar

RARE_WORD = 20  # words seen at most this often speak for their spelling
SUFFIXES = 3
SPELLING_WEIGHT = 20.0  # a shorter description counts as this many words
PRIOR_WEIGHT = 5.0  # what spelling suggests counts as this many occurrences of the word
CASE_WEIGHT = 2.0  # and as this many forms of the word in other cases


class Spellings:
    """The classes that lexical entries fall in: by tag, by tag and shape, and with suffixes."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        words, tags, self.seen = counts.entries.T
        self.is_rare = np.bincount(words, self.seen)[words] <= RARE_WORD
        self.entry_of: dict[tuple[str, int], int] = {}
        self.numbers: list[dict[tuple[int, str], int]] = [{} for _ in range(SUFFIXES + 3)]
        classes = []
        for entry, (word, tag) in enumerate(zip(words.tolist(), tags.tolist(), strict=True)):
            self.entry_of[counts.words[word], tag] = entry
            keys = zip(self.numbers, _keys(counts.words[word]), strict=True)
            classes.append([known.setdefault((tag, key), len(known)) for known, key in keys])
        self.classes = np.array(classes).T.copy()  # [levels, entries]


def _keys(word: str) -> list[str]:
    """The last is the word in any case, for which frequent words speak too."""
    known = descriptions(word)
    return [
        "",
        *(known[min(length, len(known) - 1)] for length in range(SUFFIXES + 1)),
        word.casefold(),
    ]


class SubsymbolLexicon:
    def __init__(self, spellings: Spellings, grammar: LatentGrammar, smoothing: float) -> None:
        self._spellings = spellings
        self._grammar = grammar
        self._smoothing = smoothing
        tags = grammar.entry_tags
        counts = grammar.word_counts
        of_tags = sum_rows(counts, tags, len(grammar.size))
        self._of_tag = of_tags / np.maximum(of_tags.sum(axis=1, keepdims=True), 1e-30)
        # P(subsymbol | symbol), which differs from that for a symbol that is also a phrase.
        self._of_symbol = np.maximum(
            grammar.totals / grammar.totals.sum(axis=1, keepdims=True), 1e-10
        )
        own = counts / spellings.seen[:, None]
        self._votes = [own * spellings.is_rare[:, None]] * (len(spellings.classes) - 1) + [own]
        self._sums = [
            sum_rows(votes, classes, len(numbers))
            for votes, classes, numbers in zip(
                self._votes, spellings.classes, spellings.numbers, strict=True
            )
        ]

    def training_scores(self) -> Scores:
        """[entries, subsymbols] P(word | subsymbol), each word being judged as if seen once less.

        A rare word would otherwise confirm whatever subsymbol it first fell in, and nothing would
        be learned about the words that are new at parsing time.
        """
        spellings = self._spellings
        grammar = self._grammar
        tags = grammar.entry_tags
        seen = spellings.seen[:, None]
        if not self._smoothing:
            return (grammar.word_counts / np.maximum(grammar.totals[tags], 1e-20)).astype(
                np.float32
            )
        prior = self._of_tag[tags]
        for level, (sums, votes) in enumerate(zip(self._sums, self._votes, strict=True)):
            prior = _mixed(
                np.maximum(sums[spellings.classes[level]] - votes, 0), prior, self._weight(level)
            )
        subsymbols = _mixed(grammar.word_counts * ((seen - 1) / seen), prior, PRIOR_WEIGHT)
        return (
            self._ratios(subsymbols, tags) * (seen / spellings.counts.totals[tags, None])
        ).astype(np.float32)

    def _weight(self, level: int) -> float:
        return SPELLING_WEIGHT if level < len(self._sums) - 1 else CASE_WEIGHT

    def ratios(self, word: str, tags: list[int]) -> Floats:
        """[tags, subsymbols] P(word | subsymbol) / P(word | tag)."""
        spellings = self._spellings
        zeros = np.zeros(self._of_tag.shape[1])
        entries = [spellings.entry_of.get((word, tag)) for tag in tags]
        prior = self._of_tag[tags]
        for level, key in enumerate(_keys(word)):
            found = (spellings.numbers[level].get((tag, key)) for tag in tags)
            sums = [zeros if each is None else self._sums[level][each] for each in found]
            own = [zeros if each is None else self._votes[level][each] for each in entries]
            prior = _mixed(np.maximum(np.subtract(sums, own), 0), prior, self._weight(level))
        counts = np.array([zeros if e is None else self._grammar.word_counts[e] for e in entries])
        return self._ratios(_mixed(counts, prior, PRIOR_WEIGHT), np.array(tags))

    def _ratios(self, subsymbols: Floats, tags: np.ndarray) -> Floats:
        """Moving toward 1 moves each subsymbol's words toward those of the whole tag."""
        return (1 - self._smoothing) * subsymbols / self._of_symbol[tags] + self._smoothing


def _mixed(counts: Floats, prior: Floats, weight: float) -> Floats:
    mixed: Floats = (counts + weight * prior) / (counts.sum(axis=1, keepdims=True) + weight)
    return mixed
