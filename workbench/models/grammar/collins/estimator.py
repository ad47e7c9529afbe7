"""From counted events to the kernel's tables, and to the probability of any one event."""

import math

import numpy as np

from workbench.chart.rules import Ints
from workbench.models.grammar.collins import features as event
from workbench.models.grammar.collins.events import (
    RESERVED_LABELS,
    CountedEvents,
    EventRow,
    distributions,
    is_verb,
)
from workbench.models.grammar.collins.features import HeadGrammar, LexicalEntries
from workbench.models.grammar.collins.phrases import BASE
from workbench.models.grammar.collins.smoothing import estimate, probability
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.lexicon import Lexicon
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT


class Estimator:
    def __init__(self, settings: Settings, events: CountedEvents, categories: list[str]) -> None:
        self.coder = events.coder
        self.labels = list(self.coder.labels)
        self._events = events.table
        number = {category: index for index, category in enumerate(categories)}
        self.category = np.array([number.get(label.category, len(number)) for label in self.labels])
        self.grammar = self._grammar(settings, events.longest_unary_chain, len(categories))
        self.lexicon = Lexicon(self._word_counts())

    def _of_kind(self, kind: int, with_word: bool = False) -> tuple[Ints, Ints]:
        chosen = self._events[:, event.KIND] == kind
        rows = self._events[
            chosen & (self._events[:, event.CHILD] != event.STOP) if with_word else chosen
        ]
        return rows[:, :-1], rows[:, -1]

    def _grammar(self, settings: Settings, deepest: int, categories: int) -> HeadGrammar:
        heads = self._of_kind(event.HEAD_CHILD)
        frames = self._of_kind(event.SUBCAT)
        modifiers = [
            self._of_kind(k, w)
            for k in (event.MODIFIER, event.BASE_MODIFIER)
            for w in (False, True)
        ]
        phrases = np.unique(heads[0][:, event.PARENT])
        phrases = phrases[np.argsort(self.category[phrases], kind="stable")]
        by_side = 2 * frames[0][:, event.PARENT] + frames[0][:, event.SIDE]
        frame_count = len(self.coder.frames)
        side_of, frame = np.divmod(
            np.unique(by_side * frame_count + frames[0][:, event.CHILD]), frame_count
        )
        real = self.labels[len(RESERVED_LABELS) :]
        kinds = [(number, number) for number in range(1, len(RESERVED_LABELS))]
        histories = [self.coder.history(None), *kinds, *map(self.coder.history, real)]
        return HeadGrammar(
            estimate(distributions(settings), [heads, frames, *modifiers, heads]),
            np.searchsorted(self.category[phrases], np.arange(categories + 1)),
            phrases,
            np.array([BASE in label.marks for label in self.labels]),
            np.array([is_verb(label) for label in self.labels]),
            np.array([previous for previous, _ in histories]),
            np.array([neighbour for _, neighbour in histories]),
            self._frames_after(),
            np.searchsorted(side_of, np.arange(2 * len(self.labels) + 1)),
            frame,
            self.coder.tracks_verbs,
            deepest,
            self.coder.labels[ROOT],
        )

    def _frames_after(self) -> Ints:
        frames = self.coder.frames
        after = np.full((len(frames), len(self.labels)), -1)
        for frame, number in frames.items():
            for index, category in enumerate(frame):
                fits = [label.category == category for label in self.labels]
                after[number, fits] = frames.get(frame[:index] + frame[index + 1 :], -1)
        return after

    def children_by_category(self) -> tuple[set[tuple[int, ...]], list[set[tuple[int, ...]]]]:
        """Pairs of a parent's and a child's category: for heads, and for modifiers on each side."""

        def pairs(rows: Ints) -> set[tuple[int, ...]]:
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
        return Counts(self.labels, list(self.coder.words), np.zeros((0, 4), np.int64), entries)

    def head_words(self, sentence: Sentence) -> tuple[LexicalEntries, Ints]:
        """Every tag of every word, with each entry's position and category."""
        (found,) = self.lexicon.tags([sentence], unlikely_too=True)
        tags, weights = (np.concatenate(column) for column in zip(*found, strict=True))
        position = np.repeat(np.arange(len(found)), [len(each.symbols) for each in found])
        numbers = np.array([self.coder.word_number(word) for word in sentence.words])
        words = LexicalEntries(numbers[position], tags, np.exp(weights.astype(float)))
        return words, np.column_stack([position, self.category[tags]])

    def log_probability(self, row: EventRow, word: str = "", tag: str | None = None) -> float:
        """`word` is the word that the event generates, if any, and `tag` is its given tag."""
        features = np.array(row)
        estimates = self.grammar.estimates
        found = probability(estimates, row[event.KIND], features, 0.0)
        if word and found:
            (((symbols, weights),),) = self.lexicon.tags([Sentence([word], [tag or ""])], True)
            base = np.exp(weights[symbols == row[event.CHILD_TAG]].astype(float)).sum()
            found *= probability(
                estimates,
                row[event.KIND] + 1,
                features,
                base,
            )
        return math.log(found) if found else -math.inf
