"""A treebank grammar as a model in its own right."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from workbench.chart.rules import NO_CHILD
from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.factors import Factors
from workbench.models.capabilities import CellEntry, Records
from workbench.models.grammar.pcfg.factors import TreeFactors
from workbench.models.grammar.shared.cfg import Cfg
from workbench.models.grammar.shared.counts import Counts, count_listed, count_trees
from workbench.models.grammar.shared.derivations import build_tree
from workbench.models.grammar.shared.listing import cfg_of_records, list_rules
from workbench.models.grammar.shared.saving import load_transform, save_transform
from workbench.models.grammar.shared.treebank_grammar import TreebankGrammar
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.problems import excerpt, listed
from workbench.transforms.notation import read_symbol, symbol_text
from workbench.transforms.settings import Settings
from workbench.transforms.transform import Transform
from workbench.trees.sentence import Sentence
from workbench.trees.tree import NO_TREE, Label, Tree
from workbench.variants.decoders import DECODERS
from workbench.variants.variant import Variant

if TYPE_CHECKING:
    from workbench.models.grammar.shared.language_model import LanguageModel


class Pcfg:
    decoders = DECODERS
    ranking_decoders = ("viterbi", "max-rule")

    def __init__(self, counts: Counts, transform: Transform) -> None:
        self.counts = counts
        self.transform = transform
        settings = transform.settings
        is_smoothed = settings["smoothing"] != "none"
        self.grammar = TreebankGrammar(counts, transform.merges, settings["prune"], is_smoothed)
        self.lexicon = self.grammar

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "Pcfg":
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

        results = parse_in_batches(self.grammar.search, sentences, search)
        return results if self.grammar.is_smoothed else map(self._explained, sentences, results)

    def _explained(self, sentence: Sentence, result: Prediction | NoParse) -> Prediction | NoParse:
        known = self.grammar.lexicon.words
        unknown = [f"'{excerpt(word, 30)}'" for word in sentence.words if word not in known]
        if isinstance(result, NoParse) and unknown and not result.refused:
            return NoParse(f"no training tree has {listed(unknown)}, and words are not smoothed")
        return result

    def language_model(self) -> "LanguageModel":
        return self.grammar.language_model()

    def symbols(self) -> Sequence[Label]:
        return self.counts.symbols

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

    def rules(self, symbol: str | None = None) -> Records:
        return list_rules(self.counts, symbol)

    def counted(self) -> tuple[Counts, Transform]:
        return self.counts, self.transform

    def as_cfg(self) -> Cfg:
        """The words get plain relative frequencies too, so no unknown word is accepted."""
        return cfg_of_records(self.rules())

    def intermediate_symbols(self) -> set[str]:
        return {symbol_text(label) for label in self.counts.symbols if label.partial}

    def with_weights(self, grammar: Cfg, uses: Mapping[str, float]) -> tuple["Pcfg", Variant]:
        """Counts are whole numbers, so expected ones are scaled up, and cannot be smoothed."""
        scale = min(1e6, 1e11 / max(1, *uses.values()))
        rules: dict[tuple[Label, ...], int] = {}
        entries = {}
        for rule in (rule for rule in grammar.rules if rule.probability):
            count = max(1, round(rule.probability * max(uses[rule.symbol], 1) * scale))
            if rule.is_lexical:
                entries[read_symbol(rule.symbol), rule.parts[0][0]] = count
            else:
                rules[tuple(map(read_symbol, [rule.symbol, *rule.children]))] = count
        variant = cast(Variant, self.transform.settings).with_values({"smoothing": "none"})
        transform = Transform(variant, self.transform.heads, self.transform.learned)
        return Pcfg(count_listed(rules, entries), transform), variant

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        return list(self.transform.apply_all(trees))

    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        return self.grammar.chart(sentence, top, search)

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        chosen = NO_TREE
        if found := prediction.derivation:
            untagged = Sentence(sentence.words)
            chosen = build_tree(found.nodes, self.counts.symbols, untagged, found.right_to_left)
        # Both trees get the tags that the search had: the unlikely ones too, if it needed them.
        (tags,) = self.grammar.word_tags([sentence])
        if not found or any(e.weight == -math.inf for e in self._factors.of(chosen, tags)):
            (tags,) = self.grammar.word_tags([sentence], unlikely_too=True)
        of_gold = self._factors.of(self.transform.apply(gold), tags)
        return Factors(of_gold, self._factors.of(chosen, tags))

    @cached_property
    def _factors(self) -> TreeFactors:
        return TreeFactors(self.counts)
