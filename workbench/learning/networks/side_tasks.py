"""More for an encoder to learn from each training tree than the tree's own brackets.

A treebank is small for a network, which soon knows it by heart. Two side tasks make its word
vectors more general: guessing each word's neighbours (Rei 2017), and its place among the phrases.
Their layers serve training only, and are not saved.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from workbench.chart.rules import Ints
from workbench.learning.networks.encoder import IGNORED, Encoded, Encoder, total_loss
from workbench.trees.chains import chains_of
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_WEIGHT = 0.3  # against the parser's own loss
_PLACE_CLASSES = 64  # for each fact of a place; the rarer values share the last
_COMMON_WORDS = 300  # any other word is guessed by its tag


class WordPlace(NamedTuple):
    """Where a word stands among the phrases."""

    smallest: tuple[str, ...]  # the chain of the smallest span that it is in
    branching: str  # the category of the smallest phrase that goes on after it
    starting: tuple[str, ...]  # the categories of the two largest phrases that start with it
    ending: tuple[str, ...]


def places_of(tree: Tree) -> list[WordPlace]:
    chains = chains_of(clean(tree))
    places = [WordPlace((), "", (), ())] * len(tree.leaves())
    for start, end in sorted(chains, key=lambda span: span[1] - span[0]):
        chain = chains[start, end]
        for word in range(start, end):
            smallest, branching, starting, ending = places[word]
            if word == start:
                starting = (*starting[-1:], chain[0])
            if word == end - 1:
                ending = (*ending[-1:], chain[0])
            elif not branching:
                branching = chain[-1]
            places[word] = WordPlace(smallest or chain, branching, starting, ending)
    return places


def _numbered(values: Sequence[Hashable], classes: int) -> Ints:
    commonest = Counter(values).most_common(classes - 1)
    numbers = {value: number for number, (value, _) in enumerate(commonest)}
    return np.array([numbers.get(value, classes - 1) for value in values])


def _word_classes(sentences: Sequence[Sentence]) -> Ints:
    words = [word.lower() for sentence in sentences for word in sentence.words]
    tags = [tag for sentence in sentences for tag in sentence.tags or ()]
    common = _numbered(words, _COMMON_WORDS + 1)
    return np.where(common < _COMMON_WORDS, common, _COMMON_WORDS + _numbered(tags, _PLACE_CLASSES))


class SideTasks(nn.Module):
    def __init__(
        self, encoder: Encoder, trees: Sequence[Tree], sentences: Sequence[Sentence]
    ) -> None:
        super().__init__()
        facts = zip(*(place for tree in trees for place in places_of(tree)), strict=True)
        columns = [_word_classes(sentences), *(_numbered(each, _PLACE_CLASSES) for each in facts)]
        ends = np.cumsum([len(sentence.words) for sentence in sentences])
        self._answers = np.split(np.column_stack(columns), ends[:-1])  # each [words, 1 + facts]
        self.places = nn.Linear(encoder.output_size, len(WordPlace._fields) * _PLACE_CLASSES)
        self.next_word = nn.Linear(encoder.sizes.state, _COMMON_WORDS + _PLACE_CLASSES)
        self.previous_word = nn.Linear(encoder.sizes.state, _COMMON_WORDS + _PLACE_CLASSES)

    def loss(self, encoded: Encoded, examples: Sequence[int]) -> Tensor:
        """The loss is summed over the examples with these numbers."""
        answers = np.full((*encoded.words.shape[:2], 1 + len(WordPlace._fields)), IGNORED)
        for row, example, length in zip(answers, examples, encoded.lengths, strict=True):
            row[1 : 1 + length] = self._answers[example]
        wanted = torch.from_numpy(answers).to(encoded.words.device)
        loss = total_loss(self.places(encoded.words), wanted[..., 1:])
        if encoded.one_way:
            from_left, from_right = encoded.one_way
            words = wanted[..., 0].T
            # An LSTM's states are faint, so they are doubled.
            loss = loss + total_loss(self.next_word(2 * from_left[:-1]), words[1:])
            loss = loss + total_loss(self.previous_word(2 * from_right[1:]), words[:-1])
        return _WEIGHT * loss
