"""The decisions that generate a tree, and the distributions that they are drawn from."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.learning.vocabulary import Vocabulary
from workbench.models.grammar.collins.features import (
    BASE_MODIFIER,
    CHILD,
    CHILD_TAG,
    CHILD_WORD,
    COMPLEMENT,
    FRAME,
    HEAD,
    HEAD_CHILD,
    LEFT_SIDE,
    MODIFIER,
    NEIGHBOUR,
    PARENT,
    PREVIOUS,
    RIGHT_SIDE,
    SIDE,
    START,
    STOP,
    SUBCAT,
    TAG,
    TOP,
    VERB,
    WORD,
)
from workbench.models.grammar.collins.phrases import BASE, CONJUNCTIONS, PUNCTUATION, HeadedPhrase
from workbench.models.grammar.collins.smoothing import Distribution
from workbench.transforms.settings import Settings
from workbench.trees.accents import composed
from workbench.trees.tree import Label


class EventRow(NamedTuple):
    """One decision, in the columns that features.py numbers."""

    kind: int
    side: int = 0
    parent: int = 0
    head: int = 0
    tag: int = 0
    word: int = 0
    previous: int = 0
    neighbour: int = 0
    verb: int = 0
    frame: int = 0
    child: int = 0
    complement: int = 0
    child_tag: int = 0
    child_word: int = 0


class CountedEvents(NamedTuple):
    coder: "EventCoder"
    table: Ints  # [events, features + 1] with the count last
    longest_unary_chain: int


# Labels 1 to 3 stand for any modifier of their kind; the real ones follow.
RESERVED_LABELS = [Label(name) for name in ("(stop)", "(conjunction)", "(punctuation)", "(other)")]
_CONJUNCTION = 1
_PUNCTUATION = 2
_OTHER = 3


def distributions(settings: Settings) -> list[Distribution]:
    """They are in the order of features.py. Each level lists what it adds to the last."""
    head_word = [[WORD]] if settings["lexical"] else []
    both_words = head_word if settings["bilexical"] else []
    modifier = [CHILD, COMPLEMENT, CHILD_TAG]
    return [
        Distribution([CHILD], [[PARENT], [TAG], *head_word]),
        Distribution([CHILD], [[SIDE, PARENT, HEAD], [TAG], *head_word], diversity=0, constant=5),
        Distribution(
            modifier, [[SIDE, PARENT, FRAME, NEIGHBOUR], [HEAD, VERB, PREVIOUS], [TAG], *head_word]
        ),
        Distribution(
            [CHILD_WORD],
            [[*modifier, SIDE, PARENT], [HEAD, TAG, NEIGHBOUR, VERB, FRAME], *both_words],
            True,
        ),
        Distribution(modifier, [[SIDE, PARENT], [HEAD, NEIGHBOUR], [TAG], *head_word]),
        Distribution([CHILD_WORD], [[*modifier, SIDE, PARENT], [HEAD, TAG], *both_words], True),
        Distribution([TAG], [[PARENT]]),
    ]


class EventCoder:
    """The numbers of labels, words and frames, and the rows that a tree comes to."""

    def __init__(
        self,
        settings: Settings,
        labels: Iterable[Label] = (),
        words: Iterable[str] = (),
        frames: Iterable[tuple[str, ...]] = (),
    ) -> None:
        self.labels = Vocabulary([*RESERVED_LABELS, *labels])
        self.words = Vocabulary(["", *words])
        self.frames = Vocabulary([(), *frames])  # each a sorted tuple of categories
        self._settings = settings
        self.tracks_verbs = bool(settings["distance"])
        self._histories: dict[Label | None, tuple[int, int]] = {}
        self._as_in_training: dict[str, str] = {}

    def word_number(self, word: str) -> int:
        if word not in self.words:
            word = self._as_in_training.get(composed(word), word)
        return self.words[word]

    def close(self) -> None:
        self._as_in_training = {composed(word): word for word in self.words}
        self.words.unknown = 0
        self.labels.unknown = len(self.labels)
        self.frames.unknown = len(self.frames)

    def history(self, label: Label | None) -> tuple[int, int]:
        """PREVIOUS and NEIGHBOUR after a modifier with this label, or at the start."""
        if label not in self._histories:
            settings = self._settings
            neighbour = _OTHER
            if label is None:
                neighbour = START if settings["distance"] else _OTHER
            elif label.category in CONJUNCTIONS and settings["coordination"]:
                neighbour = _CONJUNCTION
            elif label.category in PUNCTUATION and settings["punctuation"]:
                neighbour = _PUNCTUATION
            is_exact = label is not None and settings["previous-modifier"]
            self._histories[label] = (
                self.labels[label] if label and is_exact else neighbour,
                neighbour,
            )
        return self._histories[label]

    def rows(self, root: HeadedPhrase) -> list[EventRow]:
        top = EventRow(
            MODIFIER,
            TOP,
            child=self.labels[root.label],
            child_tag=self.labels[root.tag],
            child_word=self.word_number(root.word),
        )
        rows = [top]
        self._add_rows(root, rows)
        return rows

    def _add_rows(self, phrase: HeadedPhrase, rows: list[EventRow]) -> bool:
        """Gives whether the phrase has a verb, outside any base NP."""
        if not phrase.children:
            return self.tracks_verbs and is_verb(phrase.label)
        has_verb = [self._add_rows(child, rows) for child in phrase.children]
        parent = self.labels[phrase.label]
        tag = self.labels[phrase.tag]
        word = self.word_number(phrase.word)
        head = self.labels[phrase.children[phrase.head].label]
        choice = EventRow(HEAD_CHILD, parent=parent, tag=tag, word=word, child=head)
        rows.append(choice)
        self._add_side(phrase, choice, RIGHT_SIDE, has_verb, rows)
        self._add_side(phrase, choice, LEFT_SIDE, has_verb, rows)
        return any(has_verb) and BASE not in phrase.label.marks

    def _add_side(
        self,
        phrase: HeadedPhrase,
        head_choice: EventRow,
        side: int,
        has_verb: list[bool],
        rows: list[EventRow],
    ) -> None:
        """The frame, the modifiers from the head outward, and a STOP."""
        children = phrase.children
        if side == RIGHT_SIDE:
            outward = range(phrase.head + 1, len(children))
        else:
            outward = range(phrase.head - 1, -1, -1)
        wanted = sorted([children[i].label.category for i in outward if children[i].is_complement])
        frame = self.frames[tuple(wanted)]
        parent = head_choice.parent
        head = head_choice.child
        tag = head_choice.tag
        word = head_choice.word
        rows.append(EventRow(SUBCAT, side, parent, head, tag, word, child=frame))
        is_base = BASE in phrase.label.marks
        kind = BASE_MODIFIER if is_base else MODIFIER
        previous, neighbour = self.history(None)
        verb = 0
        for index in outward:
            modifier = children[index]
            row = EventRow(
                *(kind, side, parent, head, tag, word, previous, neighbour, verb, frame),
                child=self.labels[modifier.label],
                complement=int(modifier.is_complement),
                child_tag=self.labels[modifier.tag],
                child_word=self.word_number(modifier.word),
            )
            rows.append(row)
            previous, neighbour = self.history(modifier.label)
            if is_base:  # each modifier depends on the last, as if that were the head
                head = row.child
                tag = row.child_tag
                word = row.child_word
                continue
            verb |= has_verb[index]
            if modifier.is_complement:
                wanted.remove(modifier.label.category)
                frame = self.frames[tuple(wanted)]
        rows.append(
            EventRow(kind, side, parent, head, tag, word, previous, neighbour, verb, frame, STOP)
        )


def is_verb(tag: Label) -> bool:
    return tag.category.startswith("VB")


def longest_chain(phrase: HeadedPhrase) -> tuple[int, int]:
    """The unary rules in a row from this phrase down, and the most anywhere in it."""
    below = [longest_chain(child) for child in phrase.children if child.children]
    own = (below[0][0] if below else 0) + 1 if len(phrase.children) == 1 else 0
    return own, max([own, *(most for _, most in below)])


def count_events(settings: Settings, roots: Iterable[HeadedPhrase]) -> CountedEvents:
    coder = EventCoder(settings)
    counts: Counter[EventRow] = Counter()
    longest = 1
    for root in roots:
        counts.update(coder.rows(root))
        longest = max(longest, longest_chain(root)[1])
    coder.close()
    table = np.column_stack([np.array(list(counts)), list(counts.values())])
    return CountedEvents(coder, table, longest)
