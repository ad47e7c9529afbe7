"""Cycles of split, EM, merge and EM again."""

import hashlib
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from workbench.chart import fixed_trees
from workbench.chart.fixed_trees import Vectors
from workbench.chart.forest import NONE
from workbench.chart.lanes import aligned_vectors
from workbench.chart.rules import Scores
from workbench.models.counts import Counts
from workbench.models.latent.grammar import LatentGrammar, tensor_rules
from workbench.models.latent.nodes import flatten, room_for
from workbench.models.latent.stored import Checkpoint
from workbench.models.latent.words import PartLexicon, Spellings
from workbench.problems import notice
from workbench.source_code import source_digest
from workbench.transforms.notation import symbol_text
from workbench.transforms.variant import Variant
from workbench.trees.tree import Tree

FREE_SHARE = 0.5
_RULE_BATCHES = 16
_SETTINGS = ("merge", "smooth", "smooth-words", "iterations", "merge-iterations", "seed")


class Trainer:
    def __init__(
        self, trees: Iterable[Tree], counts: Counts, variant: Variant, pool: Executor
    ) -> None:
        """`trees` are annotated and binarized, and `counts` are theirs."""
        self._counts, self._variant, self._pool = counts, variant, pool
        self._spellings = Spellings(counts)
        symbols = {symbol_text(label): number for number, label in enumerate(counts.symbols)}
        rules = {tuple(rule): number for number, rule in enumerate(tensor_rules(counts).tolist())}
        symbol_of = cache(lambda label: symbols[symbol_text(label)])
        self.nodes, self._shards, _ = flatten(
            trees, symbol_of, rules.__getitem__, self._spellings.entry_of.__getitem__
        )
        phrases = np.flatnonzero(self.nodes.right != NONE)
        self._uses = phrases[np.argsort(self.nodes.rule[phrases], kind="stable")]
        self._first_use = np.searchsorted(self.nodes.rule[self._uses], np.arange(len(rules) + 1))
        even = np.searchsorted(self._first_use, np.linspace(0, len(phrases), _RULE_BATCHES + 1))
        self._rule_batches = np.unique(even).tolist()

    def _in_ranges(self, bounds: list[int], work: Callable[[int, int], object]) -> list[Any]:
        return list(self._pool.map(work, bounds, bounds[1:]))

    def expect(self, grammar: LatentGrammar, vectors: Vectors, strength: float = 1) -> float:
        """Fill in the vectors, and give the log likelihood. `strength` scales the smoothing."""
        scores = PartLexicon(
            self._spellings, grammar, strength * self._variant["smooth-words"]
        ).training_scores()
        return sum(
            self._in_ranges(
                self._shards,
                partial(fixed_trees.expect, grammar.tensors, scores, self.nodes, vectors),
            )
        )

    def count(self, grammar: LatentGrammar, vectors: Vectors, rule_counts: Scores) -> LatentGrammar:
        """Fill in the rules' expected counts, and give the grammar with the others."""
        tensors, nodes = grammar.tensors, self.nodes
        parts = self._pool.submit(
            fixed_trees.count_parts, tensors.size, nodes, vectors, len(grammar.word_counts)
        )
        self._in_ranges(
            self._rule_batches,
            partial(
                fixed_trees.count_rules,
                tensors,
                nodes,
                vectors,
                self._uses,
                self._first_use,
                rule_counts,
            ),
        )
        totals, word_counts = parts.result()
        return replace(grammar, totals=totals, word_counts=word_counts)

    def improve(
        self,
        grammar: LatentGrammar,
        vectors: Vectors,
        iterations: int,
        report: Callable[[float], None],
        free: int = 0,
    ) -> LatentGrammar:
        """EM, which changes the grammar's tensors in place.

        The first `free` rounds are hardly smoothed: smoothing would pull new halves together
        faster than a weak signal can part them.
        """
        counts = aligned_vectors(int(grammar.tensors.first[-1]))
        for iteration in range(iterations):
            strength = 1 if iteration >= free else 1e-3
            report(self.expect(grammar, vectors, strength))
            grammar = self.count(grammar, vectors, counts)
            smoothing = strength * float(self._variant["smooth"])
            self._in_ranges(
                self._rule_batches,
                partial(fixed_trees.maximize, grammar.tensors, counts, grammar.totals, smoothing),
            )
        return grammar

    def cycle(
        self, grammar: LatentGrammar, member: int, report: Callable[[float], None]
    ) -> LatentGrammar:
        variant = self._variant
        grammar = grammar.split(np.random.default_rng([variant["seed"], member, grammar.cycles]))
        vectors = room_for(self.nodes, grammar.size)
        grammar = self.improve(
            grammar, vectors, variant["iterations"], report, int(FREE_SHARE * variant["iterations"])
        )
        self.expect(grammar, vectors)
        losses = fixed_trees.merge_losses(grammar.tensors.size, self.nodes, vectors, grammar.totals)
        del vectors  # the largest arrays of all
        grammar = grammar.merged(losses, variant["merge"])
        return self.improve(
            grammar, room_for(self.nodes, grammar.size), variant["merge-iterations"], report
        )

    def train(self, progress: Callable[[str, float], None]) -> list[LatentGrammar]:
        """A grammar for each member of the product."""
        variant = self._variant
        members, cycles = variant["product"], variant["latent"]
        checkpoints = [Checkpoint(self._name(member), self._counts) for member in range(members)]
        steps = members * (2**cycles - 1) * (variant["iterations"] + variant["merge-iterations"])
        grammars, done, likelihood = [], 0, 0.0
        for member, checkpoint in enumerate(checkpoints):
            grammar = checkpoint.load() or LatentGrammar.unsplit(self._counts)
            done += steps // members * (2**grammar.cycles - 1) // (2**cycles - 1)
            for cycle in range(grammar.cycles + 1, cycles + 1):
                stage = (
                    f"grammar {member + 1} of {members}, " * (members > 1)
                    + f"cycle {cycle} of {cycles}"
                )

                def report(latest: float, stage: str = stage, cycle: int = cycle) -> None:
                    nonlocal done, likelihood
                    done, likelihood = done + 2 ** (cycle - 1), latest
                    progress(f"{stage}: log likelihood {latest:,.0f}", done / steps)

                grammar = self.cycle(grammar, member, report)
                checkpoint.save(grammar)
                notice(
                    f"{stage}: {grammar.size.sum():,} subsymbols, log likelihood {likelihood:,.0f}"
                )
            grammars.append(grammar)
        for checkpoint in checkpoints:
            checkpoint.remove()
        return grammars

    def _name(self, member: int) -> str:
        """Differs for any other data, setting or version."""
        settings = [self._variant[name] for name in (*_SETTINGS, "latent")]
        facts = source_digest(__name__), member, settings, self._counts.words
        digest = hashlib.sha256(repr(facts).encode())
        for column in self.nodes:
            digest.update(column.tobytes())
        return digest.hexdigest()[:24]
