"""A treebank grammar as a model in its own right."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from workbench.chart.rules import NO_CHILD
from workbench.formats.archive import Archive
from workbench.models.capabilities import CellEntry, Event, Records
from workbench.models.cfg.rules import Cfg
from workbench.models.grammars.counts import Counts, count_trees
from workbench.models.grammars.derivations import build_tree
from workbench.models.grammars.listing import cfg_of_records, list_rules
from workbench.models.grammars.options import DECODERS
from workbench.models.grammars.saving import load_transform, save_transform
from workbench.models.grammars.treebank_grammar import TreebankGrammar
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.pcfg.factors import Factors
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.transforms.transform import Transform
from workbench.trees.sentence import Sentence
from workbench.trees.tree import NO_TREE, Tree


class Pcfg:
    decoders = DECODERS
    ranking_decoders = ("viterbi", "max-rule")

    def __init__(self, counts: Counts, transform: Transform) -> None:
        self.counts = counts
        self.transform = transform
        self.grammar = TreebankGrammar(counts, transform.merges, transform.settings["prune"])

    @classmethod
    def train(cls, settings: Settings, data: TrainingData) -> "Pcfg":
        transform = Transform.fit(settings, data.nodes)
        return cls(count_trees(transform.grammar_trees(data.nodes)), transform)

    def save(self, archive: Archive) -> None:
        save_transform(self.transform, archive)
        self.counts.save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Pcfg":
        return cls(Counts.load(archive), load_transform(settings, archive))

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        from workbench.models.batching import parse_in_batches  # training does without numba

        return parse_in_batches(self.grammar.search, sentences, search)

    def describe(self) -> dict[str, int]:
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

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        return self.grammar.lexicon.likeliest_tags(words)

    def knows_tag(self, tag: str) -> bool:
        return self.grammar.knows_tag(tag)

    def rules(self, symbol: str | None = None) -> Records:
        return list_rules(self.counts, symbol)

    def counted(self) -> tuple[Counts, Transform]:
        return self.counts, self.transform

    def as_cfg(self) -> Cfg:
        """With plain relative frequencies for the words too, so it knows no unknown ones."""
        return cfg_of_records(self.rules())

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        return list(self.transform.apply_all(trees))

    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        return self.grammar.chart(sentence, top, search)

    def events(
        self, gold: Tree, sentence: Sentence, prediction: Prediction
    ) -> tuple[list[Event], list[Event]]:
        chosen = NO_TREE
        if found := prediction.derivation:
            untagged = Sentence(sentence.words)
            chosen = build_tree(found.nodes, self.counts.symbols, untagged, found.right_to_left)
        # Both trees get the tags that the search had: the unlikely ones too, if it needed them.
        (tags,) = self.grammar.word_tags([sentence])
        if not found or any(e.log_probability == -math.inf for e in self._factors.of(chosen, tags)):
            (tags,) = self.grammar.word_tags([sentence], unlikely_too=True)
        return self._factors.of(self.transform.apply(gold), tags), self._factors.of(chosen, tags)

    @cached_property
    def _factors(self) -> Factors:
        return Factors(self.counts)
