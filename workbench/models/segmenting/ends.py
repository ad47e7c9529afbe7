"""Whether a sentence ends between two tokens. What the rules say is one of the features."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.formats.tokens.segmenter import Tokens
from workbench.formats.tokens.treebank_text import Passage
from workbench.learning.atoms import Atoms
from workbench.learning.classifier import Classifier, Decisions, Task
from workbench.learning.words import NO_WORD
from workbench.models.segmenting.steps import no_or_yes, trained
from workbench.transforms.columns import Mask, column_of
from workbench.trees.sentence import Sentence

_PLACES = {"before3": -2, "before2": -1, "before": 0, "after": 1, "after2": 2}
_TASK = Task(
    Atoms("ends", tuple(_PLACES), ("space", "rule-ends", "is-lower", "in-quotes")), "space"
)
_QUOTES = frozenset('"“”„«»()')
_LEAST_LOWER = 2  # uses of a word in lower case


def _ends_in(paragraphs: Sequence[Tokens], passages: Sequence[Passage]) -> Mask:
    """For each token but a paragraph's last: whether a sentence of the passage ends with it."""
    found = []
    for tokens, passage in zip(paragraphs, passages, strict=True):
        ends = {sentence[-1].end for sentence in passage.sentences}
        found += [token.end in ends for token in tokens[:-1]]
    return np.array(found, bool)


def _decisions(
    paragraphs: Sequence[Tokens], by_rules: Sequence[Passage], lower_words: Collection[str]
) -> Decisions:
    typed = [
        [passage.text[token.start : token.end] for token in tokens]
        for tokens, passage in zip(paragraphs, by_rules, strict=True)
    ]
    # These have a row for NO_WORD at each end, and one for each token between.
    paragraph = np.repeat([-1, *range(len(typed)), -2], [1, *map(len, typed), 1])
    rows = np.flatnonzero(paragraph[:-1] == paragraph[1:])
    places = {}
    for name, distance in _PLACES.items():
        other = np.maximum(rows + distance, NO_WORD)
        places[name] = np.where(paragraph[other] == paragraph[rows], other, NO_WORD)
    following = column_of(word for words in typed for word in words[1:])
    spaces = [one.end < other.start for tokens in paragraphs for one, other in pairwise(tokens)]
    quotes = [n for words in typed for n in accumulate(int(word in _QUOTES) for word in words[:-1])]
    facts = {
        "space": no_or_yes(np.array(spaces, bool)),
        "rule-ends": no_or_yes(_ends_in(paragraphs, by_rules)),
        "is-lower": no_or_yes(
            following.test(lambda w: w[0].isupper() and w.lower() in lower_words)
        ),
        "in-quotes": no_or_yes(np.array(quotes, np.int64) % 2 == 1),
    }
    sentences = list(map(Sentence, typed))
    return Decisions(sentences, paragraph[rows], np.arange(len(rows) + 1), places, facts, {})


class Ender:
    def __init__(self, lower_words: Collection[str], classifier: Classifier) -> None:
        self._lower_words = frozenset(lower_words)
        self._classifier = classifier

    @classmethod
    def train(cls, gold: Sequence[Passage], by_rules: Sequence[Passage]) -> "Ender":
        paragraphs = [passage.tokens for passage in gold]
        counts = Counter(token.word for tokens in paragraphs for token in tokens)
        lower_words = {word for word in counts if word.islower() and counts[word] >= _LEAST_LOWER}
        decisions = _decisions(paragraphs, by_rules, lower_words)
        return cls(lower_words, trained(_TASK, decisions, _ends_in(paragraphs, gold)))

    def ends(self, paragraphs: Sequence[Tokens], by_rules: Sequence[Passage]) -> list[set[int]]:
        """They are the offsets in each paragraph at which a sentence ends."""
        decisions = _decisions(paragraphs, by_rules, self._lower_words)
        answers = iter(self._classifier.answers(decisions).tolist())
        return [{token.end for token in tokens[:-1] if next(answers)} for tokens in paragraphs]

    def save(self, archive: Archive) -> None:
        archive.values["lower_words"] = sorted(self._lower_words)
        self._classifier.save(archive)

    @classmethod
    def load(cls, archive: Archive) -> "Ender":
        return cls(strings(archive.values["lower_words"]), Classifier.load(_TASK, archive))
