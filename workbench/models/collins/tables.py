"""From counted events to the kernel's tables, and to the probability of any one event."""

import math

import numpy as np

from workbench.chart import head_events as event
from workbench.chart.backoff import estimate, probability
from workbench.chart.head_events import HeadGrammar, HeadWords
from workbench.chart.rules import Ints
from workbench.models.collins.events import RESERVED_LABELS, Row, Vocabulary, distributions, is_verb
from workbench.models.collins.phrases import BASE
from workbench.models.counts import Counts
from workbench.models.lexicon import Lexicon
from workbench.models.model import Sentence
from workbench.transforms.variant import Variant
from workbench.trees.tree import ROOT


class Tables:
    def __init__(
        self,
        variant: Variant,
        vocabulary: Vocabulary,
        events: Ints,
        deepest: int,
        categories: list[str],
    ) -> None:
        """`events` has a row of features and then a count."""
        self.vocabulary, self.labels = vocabulary, list(vocabulary.labels)
        self._events = events
        number = {category: index for index, category in enumerate(categories)}
        self.category = np.array([number.get(label.category, len(number)) for label in self.labels])
        self.grammar = self._grammar(variant, deepest, len(categories))
        self.lexicon = Lexicon(self._word_counts())

    def _of_kind(self, kind: int, with_word: bool = False) -> tuple[Ints, Ints]:
        chosen = self._events[:, event.KIND] == kind
        rows = self._events[
            chosen & (self._events[:, event.CHILD] != event.STOP) if with_word else chosen
        ]
        return rows[:, :-1], rows[:, -1]

    def _grammar(self, variant: Variant, deepest: int, categories: int) -> HeadGrammar:
        heads, frames = self._of_kind(event.HEAD_CHILD), self._of_kind(event.SUBCAT)
        modifiers = [
            self._of_kind(k, w)
            for k in (event.MODIFIER, event.BASE_MODIFIER)
            for w in (False, True)
        ]
        phrases = np.unique(heads[0][:, event.PARENT])
        phrases = phrases[np.argsort(self.category[phrases], kind="stable")]
        by_side = 2 * frames[0][:, event.PARENT] + frames[0][:, event.SIDE]
        frame_count = len(self.vocabulary.frames)
        side_of, frame = np.divmod(
            np.unique(by_side * frame_count + frames[0][:, event.CHILD]), frame_count
        )
        real = self.labels[len(RESERVED_LABELS) :]
        kinds = [(number, number) for number in range(1, len(RESERVED_LABELS))]
        histories = [self.vocabulary.history(None), *kinds, *map(self.vocabulary.history, real)]
        return HeadGrammar(
            estimate(distributions(variant), [heads, frames, *modifiers, heads]),
            np.searchsorted(self.category[phrases], np.arange(categories + 1)),
            phrases,
            np.array([BASE in label.marks for label in self.labels]),
            np.array([is_verb(label) for label in self.labels]),
            np.array([previous for previous, _ in histories]),
            np.array([neighbour for _, neighbour in histories]),
            self._frames_after(),
            np.searchsorted(side_of, np.arange(2 * len(self.labels) + 1)),
            frame,
            self.vocabulary.tracks_verbs,
            deepest,
            self.vocabulary.labels[ROOT],
        )

    def _frames_after(self) -> Ints:
        frames = self.vocabulary.frames
        after = np.full((len(frames), len(self.labels)), -1)
        for frame, number in frames.items():
            for index, category in enumerate(frame):
                fits = [label.category == category for label in self.labels]
                after[number, fits] = frames.get(frame[:index] + frame[index + 1 :], -1)
        return after

    def children_by_category(self) -> tuple[set[Row], list[set[Row]]]:
        """Pairs of a parent's and a child's category: for heads, and for modifiers on each side."""

        def pairs(rows: Ints) -> set[Row]:
            return set(map(tuple, self.category[rows[:, [event.PARENT, event.CHILD]]].tolist()))

        modifiers = self._events[self._events[:, event.CHILD_WORD] != event.UNKNOWN_WORD]
        sides = [
            modifiers[modifiers[:, event.SIDE] == side]
            for side in (event.RIGHT_SIDE, event.LEFT_SIDE)
        ]
        return pairs(self._of_kind(event.HEAD_CHILD)[0]), [pairs(rows) for rows in sides]

    def _word_counts(self) -> Counts:
        """Each word of the training trees is generated once, as the head of some modifier."""
        rows = self._events[self._events[:, event.CHILD_WORD] != event.UNKNOWN_WORD]
        keys = rows[:, event.CHILD_WORD] * len(self.labels) + rows[:, event.CHILD_TAG]
        distinct, inverse = np.unique(keys, return_inverse=True)
        counts = np.bincount(inverse, rows[:, -1]).astype(np.int64)
        entries = np.column_stack([*np.divmod(distinct, len(self.labels)), counts])
        return Counts(self.labels, list(self.vocabulary.words), np.zeros((0, 4), np.int64), entries)

    def head_words(self, sentence: Sentence) -> tuple[HeadWords, Ints]:
        """Every tag of every word, with each entry's position and category."""
        given = sentence.tags or [""] * len(sentence.words)
        found = [
            self.lexicon.tags(word, tag, True)
            for word, tag in zip(sentence.words, given, strict=True)
        ]
        tags, weights = (np.concatenate(column) for column in zip(*found, strict=True))
        position = np.repeat(np.arange(len(found)), [len(each.symbols) for each in found])
        numbers = np.array([self.vocabulary.words[word] for word in sentence.words])
        words = HeadWords(numbers[position], tags, np.exp(weights.astype(float)))
        return words, np.column_stack([position, self.category[tags]])

    def log_probability(self, row: Row, word: str = "", tag: str | None = None) -> float:
        """Of one event; `word` is the one that it generates, if any, and `tag` its given tag."""
        features, estimates = np.array(row), self.grammar.estimates
        found = probability(estimates, row[event.KIND], features, 0.0)
        if word and found:
            symbols, weights = self.lexicon.tags(word, tag, True)
            base = np.exp(weights[symbols == row[event.CHILD_TAG]].astype(float)).sum()
            found *= probability(
                estimates,
                row[event.KIND] + 1,
                features,
                base,
            )
        return math.log(found) if found else -math.inf
