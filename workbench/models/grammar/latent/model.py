"""One latent grammar or a product of several, with the grammar from before any split."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from workbench.chart.exact.tables import exact_tables
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.context import Context
from workbench.learning.factors import Factors
from workbench.models.batching import parse_in_batches
from workbench.models.capabilities import CellEntry, Records
from workbench.models.grammar.latent import describe
from workbench.models.grammar.latent.derivations import BestDerivations
from workbench.models.grammar.latent.grammar import LatentGrammar
from workbench.models.grammar.latent.labelling import with_subsymbols
from workbench.models.grammar.latent.saving import load_grammar, save_grammar
from workbench.models.grammar.latent.search import LatentSearch
from workbench.models.grammar.latent.training import Trainer
from workbench.models.grammar.shared.cfg import Cfg
from workbench.models.grammar.shared.closing import CellCloser
from workbench.models.grammar.shared.counts import Counts, count_trees
from workbench.models.grammar.shared.derivations import build_tree
from workbench.models.grammar.shared.language_model import AS_IF_SEEN_ONCE, LanguageModel, Member
from workbench.models.grammar.shared.listing import cfg_of_records
from workbench.models.grammar.shared.saving import load_transform, save_transform
from workbench.models.grammar.shared.treebank_grammar import TreebankGrammar
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.problems import notice
from workbench.threads import thread_pool
from workbench.transforms.nodes import Nodes
from workbench.transforms.settings import Settings
from workbench.transforms.transform import Transform
from workbench.trees.sentence import Sentence
from workbench.trees.tree import NO_TREE, Label, Tree
from workbench.variants.decoders import WITHOUT_VITERBI


class Latent:
    decoders = WITHOUT_VITERBI
    ranking_decoders = ("max-rule",)

    def __init__(
        self,
        grammars: list[LatentGrammar],
        counts: Counts,
        transform: Transform,
        closer: CellCloser,
    ) -> None:
        self.grammars = grammars
        self._closer = closer
        self.unsplit = TreebankGrammar(counts, transform.merges)
        self.lexicon = self.unsplit
        self.transform = transform
        self._word_smoothing = transform.settings["smooth-words"]

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "Latent":
        transform = Transform.fit(settings, data.nodes)
        trees = transform.grammar_trees(data.nodes)
        counts = count_trees(trees)
        with thread_pool(context.threads) as pool:
            closer = pool.submit(CellCloser.train, data.sentences, trees.shape)
            grammars = Trainer(trees, counts, settings, pool).train(context)
            return cls(grammars, counts, transform, closer.result())

    def save(self, archive: Archive) -> None:
        save_transform(self.transform, archive)
        self.unsplit.counts.save(archive.member("unsplit"))
        self._closer.save(archive)
        archive.values["grammars"] = len(self.grammars)
        for number, grammar in enumerate(self.grammars, 1):
            save_grammar(grammar, archive.member(f"grammar-{number}"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Latent":
        counts = Counts.load(archive.member("unsplit"))
        numbers = range(1, archive.values["grammars"] + 1)
        grammars = [load_grammar(archive.member(f"grammar-{number}"), counts) for number in numbers]
        require(grammars, "no grammar")
        return cls(grammars, counts, load_transform(settings, archive), CellCloser.load(archive))

    @cached_property
    def _search(self) -> LatentSearch:
        return LatentSearch(self.unsplit, self._closer, self.grammars, self._word_smoothing)

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        return parse_in_batches(self._search, sentences, search)

    def language_model(self) -> LanguageModel:
        members = [
            Member(exact_tables(grammar.flat_rules(), np.ones(grammar.size.sum())), word_tags)
            for grammar, word_tags in zip(self.grammars, self._search.word_scorers, strict=True)
        ]
        return LanguageModel(members, self.unsplit.lexicon.words.__contains__, AS_IF_SEEN_ONCE)

    def symbols(self) -> Sequence[Label]:
        return self.unsplit.counts.symbols

    def describe(self) -> dict[str, int]:
        """A product's sizes are the sums over its grammars."""
        counts = self.unsplit.counts
        return {
            "symbols": sum(int(grammar.size.sum()) for grammar in self.grammars),
            "rules": sum(grammar.rule_count() for grammar in self.grammars),
            "unsplit_symbols": len(counts.symbols),
            "unsplit_rules": len(counts.rules),
            "words": len(counts.words),
            "grammars": len(self.grammars),
        }

    def rules(self, symbol: str | None = None) -> Records:
        return describe.list_rules(self.unsplit.counts, self.grammars[0], symbol)

    def subsymbols(self, symbol: str | None = None) -> Records:
        return describe.list_subsymbols(self.unsplit.counts, self.grammars[0], symbol)

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        usable = [tree for tree in trees if tree.has_words()]
        if not usable:
            return [NO_TREE] * len(trees)
        binarized = self.transform.grammar_trees(Nodes(usable, self.transform.heads))
        counts = self.unsplit.counts
        labelled = with_subsymbols(binarized, counts, self.grammars[0], self._word_smoothing)
        found = iter(labelled.trees())
        return [next(found) if tree.has_words() else NO_TREE for tree in trees]

    @cached_property
    def _derivations(self) -> BestDerivations:
        return BestDerivations(self.unsplit.counts, self.grammars[0])

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        chosen = NO_TREE
        if prediction.derivation:
            symbols = self.unsplit.counts.symbols
            chosen = build_tree(prediction.derivation, symbols, Sentence(sentence.words))
        tags = self._search.word_tags(sentence)
        of_gold = self._derivations.events(self.transform.apply(gold), tags)
        return Factors(of_gold, self._derivations.events(chosen, tags))

    def rules_to_draw(self) -> Cfg:
        """They are the first grammar's rules that are common enough to be listed."""
        return cfg_of_records(self.rules())

    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        notice("this is the chart of the PCFG that the latent model's search starts from")
        return self.unsplit.chart(sentence, top, search)
