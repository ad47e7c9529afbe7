"""A PCFG estimated by relative frequency."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from workbench.chart.rules import NO_CHILD
from workbench.models.counts import Counts, count_trees
from workbench.models.derivations import build_tree
from workbench.models.factors import Factors
from workbench.models.lexicon import Lexicon, Tags
from workbench.models.listing import list_rules
from workbench.models.model import (
    Event,
    Parse,
    Provenance,
    Search,
    Sentence,
    Trained,
    Workers,
)
from workbench.models.written.rules import Rule, Word, WrittenGrammar
from workbench.transforms.model_items import DECODERS
from workbench.transforms.transform import Transform
from workbench.trees.tree import NO_TREE, ROOT, Tree

if TYPE_CHECKING:
    from workbench.chart.memory import ChartMemory
    from workbench.models.pcfg_search import PcfgSearch


class Pcfg(Trained):
    kind = "pcfg"
    decoders: ClassVar[Sequence[str]] = DECODERS

    def __init__(self, counts: Counts, transform: Transform, provenance: Provenance) -> None:
        super().__init__(transform, provenance)
        self.counts = counts

    @classmethod
    def train(
        cls, trees: Sequence[Tree], transform: Transform, provenance: Provenance, workers: Workers
    ) -> Self:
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

    def rules(self, symbol: str | None = None) -> list[dict[str, Any]]:
        return list_rules(self.counts, symbol)

    def written(self) -> WrittenGrammar:
        """With plain relative frequencies for the words too, so it knows no unknown ones."""
        if self.kind != Pcfg.kind:
            return super().written()
        rules = [
            Rule(
                r["symbol"],
                (Word(r["expansion"]),) if r["lexical"] else tuple(r["expansion"].split(" ")),
                r["probability"],
            )
            for r in self.rules()
        ]
        return WrittenGrammar(self.transform.variant.name, ROOT.category, rules, True)

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.counts)

    @cached_property
    def _search(self) -> "PcfgSearch":
        from workbench.models.pcfg_search import PcfgSearch  # training does without numba

        counts, contexts = self.counts, self.lexicon.contexts()
        rules, frequencies = counts.relative_frequencies(), counts.totals.astype(float)
        prune = self.transform.variant["prune"]
        return PcfgSearch(counts.symbols, rules, frequencies, contexts, self.word_tags, prune)

    def prepare(self, search: Search) -> None:
        _ = self._search

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._search.chart_bytes(length, search)

    def why_no_parse(self, sentence: Sentence, memory: "ChartMemory") -> str:
        if self._search.chart_bytes(len(sentence.words), Search("viterbi")) > memory.budget:
            return (
                "a pruned search found no tree, and an unpruned one is over the budget (--memory)"
            )
        return super().why_no_parse(sentence, memory)

    def likeliest_tag(self, word: str) -> str:
        return self.lexicon.likeliest_tag(word)

    def knows_tag(self, tag: str) -> bool:
        return self.lexicon.knows_tag(self.transform.merges.get(tag, tag))

    def merged(self, sentence: Sentence) -> Sentence:
        merges = self.transform.merges
        return Sentence(
            sentence.words, sentence.tags and [merges.get(tag, tag) for tag in sentence.tags]
        )

    def word_tags(self, sentence: Sentence, unlikely_too: bool = False) -> list[Tags]:
        given = self.merged(sentence).tags or [""] * len(sentence.words)
        tags = self.lexicon.tags
        return [
            tags(word, tag, unlikely_too) for word, tag in zip(sentence.words, given, strict=True)
        ]

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: "ChartMemory"
    ) -> list[Parse | None]:
        return self._search.parse_batch(sentences, search, memory)

    def events(
        self, gold: Tree, sentence: Sentence, parse: Parse
    ) -> tuple[list[Event], list[Event]]:
        found, words = parse.derivation, Sentence(sentence.words)
        chosen = found and build_tree(found.nodes, self.counts.symbols, words, found.right_to_left)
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
