"""The decisions that generate a tree, and the distributions that they are drawn from."""

from collections.abc import Iterable

from workbench.chart.backoff import Distribution
from workbench.chart.head_events import (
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
from workbench.models.collins.phrases import BASE, CONJUNCTIONS, PUNCTUATION, Phrase
from workbench.models.numbering import Numbering
from workbench.transforms.variant import Variant
from workbench.trees.tree import Label

Row = tuple[int, ...]

# Labels 1 to 3 stand for any modifier of their kind; the real ones follow.
RESERVED_LABELS = [Label(name) for name in ("(stop)", "(conjunction)", "(punctuation)", "(other)")]
_CONJUNCTION, _PUNCTUATION, _OTHER = 1, 2, 3


def distributions(variant: Variant) -> list[Distribution]:
    """In the order of the kinds in head_events.py. Each level lists what it adds to the last."""
    head_word = [[WORD]] * variant["lexical"]
    both_words = head_word * variant["bilexical"]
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


class Vocabulary:
    """The numbers of labels, words and frames, and the rows that a tree comes to."""

    def __init__(
        self,
        variant: Variant,
        labels: Iterable[Label] = (),
        words: Iterable[str] = (),
        frames: Iterable[tuple[str, ...]] = (),
    ) -> None:
        self.labels = Numbering([*RESERVED_LABELS, *labels])
        self.words = Numbering(["", *words])
        self.frames = Numbering([(), *frames])  # each a sorted tuple of categories
        self._variant = variant
        self.tracks_verbs = bool(variant["distance"])
        self._histories: dict[Label | None, tuple[int, int]] = {}

    def close(self) -> None:
        self.words.unknown = 0
        self.labels.unknown, self.frames.unknown = len(self.labels), len(self.frames)

    def history(self, label: Label | None) -> tuple[int, int]:
        """PREVIOUS and NEIGHBOUR after a modifier with this label, or at the start."""
        if label not in self._histories:
            variant, neighbour = self._variant, _OTHER
            if label is None:
                neighbour = START if variant["distance"] else _OTHER
            elif label.category in CONJUNCTIONS and variant["coordination"]:
                neighbour = _CONJUNCTION
            elif label.category in PUNCTUATION and variant["punctuation"]:
                neighbour = _PUNCTUATION
            is_exact = label is not None and variant["previous-modifier"]
            self._histories[label] = (
                self.labels[label] if label and is_exact else neighbour,
                neighbour,
            )
        return self._histories[label]

    def rows(self, root: Phrase) -> list[Row]:
        rows: list[Row] = [(MODIFIER, TOP, 0, 0, 0, 0, 0, 0, 0, 0, *self._outcome(root))]
        self._add_rows(root, rows)
        return rows

    def _outcome(self, child: Phrase) -> Row:
        labels = self.labels
        return (
            labels[child.label],
            int(child.is_complement),
            labels[child.tag],
            self.words[child.word],
        )

    def _add_rows(self, phrase: Phrase, rows: list[Row]) -> bool:
        """Gives whether the phrase has a verb, outside any base NP."""
        if not phrase.children:
            return self.tracks_verbs and is_verb(phrase.label)
        children, head = phrase.children, phrase.head
        verbs = [self._add_rows(child, rows) for child in children]
        parent, _, tag, word = self._outcome(phrase)
        head_child, is_base = self.labels[children[head].label], BASE in phrase.label.marks
        rows.append((HEAD_CHILD, 0, parent, 0, tag, word, 0, 0, 0, 0, head_child, 0, 0, 0))
        kind = BASE_MODIFIER if is_base else MODIFIER
        for side, order in (
            (RIGHT_SIDE, range(head + 1, len(children))),
            (LEFT_SIDE, range(head - 1, -1, -1)),
        ):
            wanted = sorted(
                [children[i].label.category for i in order if children[i].is_complement]
            )
            anchor, frame = (head_child, tag, word), self.frames[tuple(wanted)]
            rows.append((SUBCAT, side, parent, *anchor, 0, 0, 0, 0, frame, 0, 0, 0))
            history, verb = self.history(None), 0
            for index in order:
                outcome = self._outcome(child := children[index])
                rows.append((kind, side, parent, *anchor, *history, verb, frame, *outcome))
                history = self.history(child.label)
                if is_base:
                    anchor = outcome[0], outcome[2], outcome[3]
                    continue
                verb |= verbs[index]
                if child.is_complement:
                    wanted.remove(child.label.category)
                    frame = self.frames[tuple(wanted)]
            rows.append((kind, side, parent, *anchor, *history, verb, frame, STOP, 0, 0, 0))
        return any(verbs) and not is_base


def is_verb(tag: Label) -> bool:
    return tag.category.startswith("VB")


def longest_chain(phrase: Phrase) -> tuple[int, int]:
    """The unary rules in a row from this phrase down, and the most anywhere in it."""
    below = [longest_chain(child) for child in phrase.children if child.children]
    own = (below[0][0] if below else 0) + 1 if len(phrase.children) == 1 else 0
    return own, max([own, *(most for _, most in below)])
