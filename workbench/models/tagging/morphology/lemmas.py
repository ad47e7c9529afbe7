"""A known word has the lemma that it had in training. Any other borrows an edit script.

The known words with its tag that end most like it vote for their scripts, and a script that gives
a known lemma counts for more. An accent may move in inflection, so that lemma may have others.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from workbench.models.tagging.morphology.lexicon import Analysis
from workbench.trees.accents import composed, without_accents
from workbench.trees.dependencies import BLANK
from workbench.trees.edit_scripts import EditScript, lower_case, shared_start

_NEIGHBOURS = 6  # on each side, among the words sorted by their endings
_PER_LETTER = 1.5  # a vote grows by this factor with each letter of the ending that is shared
_MOST_LETTERS = 8
_SAME_FEATURES = 4.0
_KNOWN_LEMMA = 30.0
_LEMMA_OF_OTHER_TAG = 4.0
_OTHER_ACCENTS = 0.3  # the share of its vote that such a lemma gets
_OTHER_TAG = 8.0  # the vote for the lemma that the word had with another tag
_BARE_STEM = 1.5  # the vote for a known lemma with which the word starts
_MOST_REMEMBERED = 1 << 17

_Ending = tuple[str, str, str, str]  # `_backwards` of a word, the word, its features and its lemma

_bare = lru_cache(maxsize=_MOST_REMEMBERED)(without_accents)


@lru_cache(maxsize=_MOST_REMEMBERED)
def _scripts(word: str, lemma: str) -> tuple[EditScript, EditScript]:
    """The second is for the two without their accents."""
    return EditScript.between(word, lemma), EditScript.between(_bare(word), _bare(lemma))


def _backwards(word: str) -> str:
    return _bare(word)[::-1]


def _capitals(word: str, tag: str) -> tuple[str, bool]:
    """Words that are alike in this keep their capitals alike."""
    return tag, word[1:] != word[1:].lower()


class Lemmatizer:
    def __init__(self, analyses: Counter[Analysis]) -> None:
        self._known: dict[tuple[str, ...], str] = {}
        self._lemmas: dict[str, dict[str, str]] = defaultdict(dict)  # by lower case, then by tag
        self._of_words: dict[str, str] = {}  # these two give lemmas in lower case
        self._by_letters: dict[tuple[str, str], str] = {}  # without accents, and with the tag
        self._keeps_capitals = Counter[tuple[str, bool]]()  # the votes for, less those against
        endings: dict[str, set[_Ending]] = defaultdict(set)
        for word, tag, features, lemma in sorted(analyses, key=lambda each: (analyses[each], each)):
            if lemma == BLANK and word != BLANK:
                continue
            lower = lower_case(word)
            lower_lemma = lower_case(lemma)
            self._known.update(dict.fromkeys(_keys(word, lower, tag, features), lemma))
            self._lemmas[lower_lemma][tag] = lemma
            self._of_words[lower] = self._by_letters[_bare(lower_lemma), tag] = lower_lemma
            endings[tag].add((_backwards(lower), lower, features, lower_lemma))
            if lower != word:
                self._keeps_capitals[_capitals(word, tag)] += -1 if lemma == lower_lemma else 1
        self._endings = {tag: sorted(own) for tag, own in endings.items()}
        self.lemma = lru_cache(maxsize=_MOST_REMEMBERED)(self._lemma)

    def _lemma(self, word: str, tag: str, features: str) -> str:
        if not self._known:
            return BLANK
        word = composed(word)
        lower = lower_case(word)
        for key in _keys(word, lower, tag, features):
            if key in self._known:
                return self._known[key]
        votes: dict[str, float] = defaultdict(float)
        for lemma, vote in self._votes(lower, tag, features):
            votes[lemma] += vote
        best = max(votes, key=lambda lemma: votes[lemma] * self._support(lemma, tag), default=lower)
        if tag in self._lemmas.get(best, ()):
            return self._lemmas[best][tag]
        return (
            _with_capitals(best, word) if self._keeps_capitals[_capitals(word, tag)] >= 0 else best
        )

    def _votes(self, word: str, tag: str, features: str) -> Iterator[tuple[str, float]]:
        endings = self._endings.get(tag, [])
        backwards = _backwards(word)
        place = bisect_left(endings, (backwards,))
        neighbours = endings[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
        votes: dict[tuple[EditScript, EditScript], float] = defaultdict(float)
        for its_ending, other, its_features, lemma in neighbours:
            vote = _PER_LETTER ** shared_start(backwards[:_MOST_LETTERS], its_ending)
            votes[_scripts(other, lemma)] += vote * (
                _SAME_FEATURES if its_features == features else 1
            )
        bare = _bare(word)
        for (script, of_bare), vote in votes.items():
            if script.fits(word):
                yield script.apply(word), vote
            if of_bare.fits(bare) and (known := self._by_letters.get((of_bare.apply(bare), tag))):
                yield known, vote * _OTHER_ACCENTS
        if word in self._of_words:
            yield self._of_words[word], _OTHER_TAG
        for length in range(len(word), 1, -1):
            if tag in self._lemmas.get(word[:length], ()):
                yield word[:length], _BARE_STEM
                return

    def _support(self, lemma: str, tag: str) -> float:
        if lemma not in self._lemmas:
            return 1
        return _KNOWN_LEMMA if tag in self._lemmas[lemma] else _LEMMA_OF_OTHER_TAG


def _keys(word: str, lower: str, tag: str, features: str) -> Iterable[tuple[str, ...]]:
    """The most specific is first."""
    return (word, tag, features), (lower, tag, features, "any case"), (word, tag), (lower, tag, "")


def _with_capitals(lemma: str, word: str) -> str:
    shared = shared_start(lemma, lower_case(word))
    return word[:shared] + lemma[shared:]
