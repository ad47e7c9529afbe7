"""Latent grammars behind the interface that all models share."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

from workbench.chart.memory import ChartMemory
from workbench.models.counts import Counts, count_trees
from workbench.models.latent import describe
from workbench.models.latent.grammar import LatentGrammar
from workbench.models.latent.labelling import with_subsymbols
from workbench.models.latent.search import LatentSearch
from workbench.models.latent.stored import grammar_from_json, grammar_to_json
from workbench.models.latent.training import Trainer
from workbench.models.model import Event, Model, Parse, Provenance, Search, Sentence, Workers
from workbench.models.pcfg import Pcfg
from workbench.models.stored import require
from workbench.threads import thread_pool
from workbench.transforms.transform import Transform
from workbench.trees.tree import Tree


class Latent(Pcfg):
    """`counts` and the inherited lexicon are those of the grammar before any split."""

    kind = "latent"
    decoders = ("max-rule", "max-brackets")

    grammars: list[LatentGrammar]

    @classmethod
    def train(
        cls, trees: Sequence[Tree], transform: Transform, provenance: Provenance, workers: Workers
    ) -> Self:
        model = cls(count_trees(trees, transform), transform, provenance)
        with thread_pool(workers.threads) as pool:
            trainer = Trainer(map(transform.apply, trees), model.counts, transform.variant, pool)
            model.grammars = trainer.train(workers.progress)
        return model

    def to_json(self) -> dict[str, Any]:
        return {
            "unsplit": self.counts.to_json(),
            "grammars": [*map(grammar_to_json, self.grammars)],
        }

    @classmethod
    def from_json(cls, stored: Any, transform: Transform, provenance: Provenance) -> Self:
        model = cls(Counts.from_json(stored["unsplit"]), transform, provenance)
        model.grammars = [grammar_from_json(each, model.counts) for each in stored["grammars"]]
        require(model.grammars, "no grammar")
        return model

    def sizes(self) -> dict[str, int]:
        """For a product, of all its grammars together."""
        return {
            "symbols": sum(int(grammar.size.sum()) for grammar in self.grammars),
            "rules": sum(int((grammar.tensors.values > 1e-10).sum()) for grammar in self.grammars),
            "unsplit_symbols": len(self.counts.symbols),
            "unsplit_rules": len(self.counts.rules),
            "words": len(self.counts.words),
            "grammars": len(self.grammars),
        }

    def rules(self, symbol: str | None = None) -> list[dict[str, Any]]:
        return describe.list_rules(self.counts, self.grammars[0], symbol)

    def subsymbols(self, symbol: str | None = None) -> list[dict[str, Any]]:
        return describe.list_subsymbols(self.counts, self.grammars[0], symbol)

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        smoothing = self.transform.variant["smooth-words"]
        return with_subsymbols(super().annotate(trees), self.counts, self.grammars[0], smoothing)

    @cached_property
    def _latent_search(self) -> LatentSearch:
        return LatentSearch(
            self.counts, self.grammars, self.lexicon, self.transform.variant["smooth-words"]
        )

    def prepare(self, search: Search) -> None:
        _ = self._latent_search

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._latent_search.chart_bytes(length, search)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> list[Parse | None]:
        return [self._latent_search.parse(self.merged(each), search, memory) for each in sentences]

    def events(
        self, gold: Tree, sentence: Sentence, parse: Parse
    ) -> tuple[list[Event], list[Event]]:
        return Model.events(self, gold, sentence, parse)
