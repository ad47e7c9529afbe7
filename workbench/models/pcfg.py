"""A PCFG estimated by relative frequency."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from workbench.chart.rules import NO_CHILD
from workbench.models.counts import START, Counts, count_trees
from workbench.models.factors import Factors
from workbench.models.lexicon import Lexicon, Tags
from workbench.models.model import Event, Model, Parse, Provenance, Sentence
from workbench.transforms.transform import Transform
from workbench.trees.tree import NO_TREE, Label, Tree, plain_label

if TYPE_CHECKING:
    from workbench.chart.decoder import Derivation, ViterbiDecoder
    from workbench.chart.memory import ChartMemory


class Pcfg(Model):
    kind = "pcfg"

    @classmethod
    def train(cls, trees: Sequence[Tree], transform: Transform, provenance: Provenance) -> Self:
        return cls(count_trees(trees, transform), transform, provenance)

    def to_json(self) -> dict[str, Any]:
        return self.counts.to_json()

    @classmethod
    def from_json(cls, stored: Any, transform: Transform, provenance: Provenance) -> Self:
        return cls(Counts.from_json(stored), transform, provenance)

    def sizes(self) -> dict[str, int]:
        counts = self.counts
        unary = int((counts.rules[:, 2] == NO_CHILD).sum())
        return {
            "symbols": len(counts.symbols),
            "intermediate_symbols": sum(label.partial is not None for label in counts.symbols),
            "tags": len(np.unique(counts.entries[:, 1])),
            "rules": len(counts.rules),
            "binary_rules": len(counts.rules) - unary,
            "unary_rules": unary,
            "words": len(counts.words),
            "lexical_entries": len(counts.entries),
        }

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.counts)

    @cached_property
    def decoder(self) -> "ViterbiDecoder":
        from workbench.chart.decoder import ViterbiDecoder  # training does without numba

        return ViterbiDecoder(self.counts.relative_frequencies(), START, self.lexicon.contexts())

    @cached_property
    def _output_labels(self) -> list[Label | None]:
        """Each symbol's label in a parse; None for the intermediate ones, which leave no node."""
        return [
            plain_label(label.category) if label.partial is None else None
            for label in self.counts.symbols
        ]

    def prepare(self) -> None:
        _ = self.decoder, self._output_labels

    def chart_bytes(self, length: int) -> int:
        return self.decoder.chart_bytes(length)

    def likeliest_tag(self, word: str) -> str:
        return self.lexicon.likeliest_tag(word)

    def knows_tag(self, tag: str) -> bool:
        return self.lexicon.knows_tag(tag)

    def word_tags(self, sentence: Sentence, unlikely_too: bool = False) -> list[Tags]:
        given: Sequence[str | None] = sentence.tags or [None] * len(sentence.words)
        tags = self.lexicon.tags
        return [
            tags(word, tag, unlikely_too) for word, tag in zip(sentence.words, given, strict=True)
        ]

    def derive(
        self, sentences: Sequence[Sentence], memory: "ChartMemory"
    ) -> list["Derivation | None"]:
        """The best derivations. A sentence with none gets another try, with unlikely tags too."""
        found = self.decoder.decode([self.word_tags(sentence) for sentence in sentences], memory)
        failed = [index for index, derivation in enumerate(found) if derivation is None]
        retried = self.decoder.decode([self.word_tags(sentences[i], True) for i in failed], memory)
        for index, derivation in zip(failed, retried, strict=True):
            found[index] = derivation
        return found

    def parse_batch(
        self, sentences: Sequence[Sentence], memory: "ChartMemory"
    ) -> list[Parse | None]:
        return [
            Parse(
                build_tree(found, self._output_labels, sentence),
                found.log_probability,
                derivation=found,
            )
            if found
            else None
            for sentence, found in zip(sentences, self.derive(sentences, memory), strict=True)
        ]

    def events(
        self, gold: Tree, sentence: Sentence, parse: Parse
    ) -> tuple[list[Event], list[Event]]:
        chosen = parse.derivation and build_tree(
            parse.derivation, self.counts.symbols, Sentence(sentence.words)
        )
        # Both trees get the tags that the search had: the unlikely ones too, if it needed them.
        tags = self.word_tags(sentence)
        if not chosen or any(
            e.log_probability == -math.inf for e in self._factors.of(chosen, tags)
        ):
            tags = self.word_tags(sentence, unlikely_too=True)
        return self._factors.of(self.transform.apply(gold), tags), self._factors.of(
            chosen or NO_TREE, tags
        )

    @cached_property
    def _factors(self) -> Factors:
        return Factors(self.counts)


def build_tree(
    derivation: "Derivation", labels: Sequence[Label | None], sentence: Sentence
) -> Tree:
    """The derivation as a tree. The children of a symbol without a label join its parent's."""
    positions = range(len(sentence.words))
    next_position = iter(positions[::-1] if derivation.right_to_left else positions).__next__
    top: list[Tree] = []
    awaiting, phrases = [top], []
    for symbol, child_count in derivation.nodes:
        siblings, label = awaiting.pop(), labels[symbol]
        if label is not None and not child_count:
            position = next_position()
            if sentence.tags and sentence.tags[position] != label.category:
                label = plain_label(sentence.tags[position])  # one that the grammar lacks
            siblings.append(Tree(label, (), sentence.words[position]))
            continue
        if label is not None:
            children: list[Tree] = []
            siblings.append(Tree(label, children))
            phrases.append(siblings := children)
        awaiting += [siblings] * child_count
    if derivation.right_to_left:
        for children in phrases:
            children.reverse()
    return top[0]
