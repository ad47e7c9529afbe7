"""Cycles of split, EM, merge and EM again."""

import hashlib
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from workbench.chart.forests.forest import NONE
from workbench.chart.lanes import aligned_vectors
from workbench.chart.rules import Scores
from workbench.models.archive import Archive
from workbench.models.grammars.counts import Counts
from workbench.models.interface import Context, Progress
from workbench.models.latent import em
from workbench.models.latent.em import Vectors
from workbench.models.latent.grammar import LatentGrammar, tensor_rules
from workbench.models.latent.nodes import flatten, vectors_for
from workbench.models.latent.saving import load_grammar, save_grammar
from workbench.models.latent.words import Spellings, SubsymbolLexicon
from workbench.problems import notice
from workbench.source_code import source_digest
from workbench.transforms.notation import symbol_text
from workbench.transforms.settings import Settings
from workbench.trees.tree import Tree

FREE_SHARE = 0.5
_RULE_BATCHES = 16
_SETTINGS = ("merge", "smooth", "smooth-words", "iterations", "merge-iterations", "seed")


class _Reporter:
    """Is told the log likelihood after each round of a cycle. A cycle takes twice the last."""

    def __init__(self, settings: Settings, member: int, cycle: int, progress: Progress) -> None:
        members = settings["product"]
        cycles = settings["latent"]
        self._stage = f"cycle {cycle} of {cycles}"
        if members > 1:
            self._stage = f"grammar {member + 1} of {members}, {self._stage}"
        whole = members * (2**cycles - 1)
        rounds = settings["iterations"] + settings["merge-iterations"]
        self._done = (member * (2**cycles - 1) + 2 ** (cycle - 1) - 1) / whole
        self._step = 2 ** (cycle - 1) / whole / rounds
        self._progress = progress
        self._likelihood = 0.0

    def __call__(self, likelihood: float) -> None:
        self._done += self._step
        self._likelihood = likelihood
        self._progress(f"{self._stage}: log likelihood {likelihood:,.0f}", self._done)

    def finish(self, grammar: LatentGrammar) -> None:
        subsymbols = grammar.size.sum()
        notice(f"{self._stage}: {subsymbols:,} subsymbols, log likelihood {self._likelihood:,.0f}")


class Trainer:
    def __init__(
        self, trees: Iterable[Tree], counts: Counts, settings: Settings, pool: Executor
    ) -> None:
        """`trees` are annotated and binarized, and `counts` are theirs."""
        self._counts = counts
        self._settings = settings
        self._pool = pool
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
        scores = SubsymbolLexicon(
            self._spellings, grammar, strength * self._settings["smooth-words"]
        ).training_scores()
        return sum(
            self._in_ranges(
                self._shards,
                partial(em.expect, grammar.tensors, scores, self.nodes, vectors),
            )
        )

    def count(self, grammar: LatentGrammar, vectors: Vectors, rule_counts: Scores) -> LatentGrammar:
        """Fill in the rules' expected counts, and give the grammar with the others."""
        tensors = grammar.tensors
        nodes = self.nodes
        subsymbols = self._pool.submit(
            em.count_subsymbols, tensors.size, nodes, vectors, len(grammar.word_counts)
        )
        self._in_ranges(
            self._rule_batches,
            partial(
                em.count_rules,
                tensors,
                nodes,
                vectors,
                self._uses,
                self._first_use,
                rule_counts,
            ),
        )
        totals, word_counts = subsymbols.result()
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
        faster than a weak signal can subsymbol them.
        """
        counts = aligned_vectors(int(grammar.tensors.first[-1]))
        for iteration in range(iterations):
            strength = 1 if iteration >= free else 1e-3
            report(self.expect(grammar, vectors, strength))
            grammar = self.count(grammar, vectors, counts)
            smoothing = strength * float(self._settings["smooth"])
            self._in_ranges(
                self._rule_batches,
                partial(em.maximize, grammar.tensors, counts, grammar.totals, smoothing),
            )
        return grammar

    def cycle(
        self, grammar: LatentGrammar, member: int, report: Callable[[float], None]
    ) -> LatentGrammar:
        settings = self._settings
        grammar = grammar.split(np.random.default_rng([settings["seed"], member, grammar.cycles]))
        vectors = vectors_for(self.nodes, grammar.size)
        grammar = self.improve(
            grammar,
            vectors,
            settings["iterations"],
            report,
            int(FREE_SHARE * settings["iterations"]),
        )
        self.expect(grammar, vectors)
        losses = em.merge_losses(grammar.tensors.size, self.nodes, vectors, grammar.totals)
        del vectors  # the largest arrays of all
        grammar = grammar.merged(losses, settings["merge"])
        return self.improve(
            grammar, vectors_for(self.nodes, grammar.size), settings["merge-iterations"], report
        )

    def train(self, context: Context) -> list[LatentGrammar]:
        """A grammar for each member of the product."""
        names = [self._name(member) for member in range(self._settings["product"])]
        grammars = [self._train_member(member, name, context) for member, name in enumerate(names)]
        for name in names:
            context.checkpoints.remove(name)
        return grammars

    def _train_member(self, member: int, checkpoint: str, context: Context) -> LatentGrammar:
        grammar = self._resumed(checkpoint, context) or LatentGrammar.unsplit(self._counts)
        while grammar.cycles < self._settings["latent"]:
            reporter = _Reporter(self._settings, member, grammar.cycles + 1, context.progress)
            grammar = self.cycle(grammar, member, reporter)
            archive = Archive()
            save_grammar(grammar, archive)
            context.checkpoints.save(checkpoint, archive)
            reporter.finish(grammar)
        return grammar

    def _resumed(self, checkpoint: str, context: Context) -> LatentGrammar | None:
        archive = context.checkpoints.load(checkpoint)
        try:
            grammar = load_grammar(archive, self._counts) if archive else None
        except (ValueError, KeyError, TypeError):
            return None
        if grammar:
            notice(f"resuming an interrupted training after cycle {grammar.cycles}")
        return grammar

    def _name(self, member: int) -> str:
        """Differs for any other data, setting or version."""
        values = [self._settings[name] for name in (*_SETTINGS, "latent")]
        facts = source_digest(__name__), member, values, self._counts.words
        digest = hashlib.sha256(repr(facts).encode())
        for column in self.nodes:
            digest.update(column.tobytes())
        return digest.hexdigest()[:24]
