"""Cycles of split, EM, merge and EM again."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.chart.rules import Floats, Scores
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning import epochs
from workbench.learning.context import Context, Progress
from workbench.models.grammar.latent import em
from workbench.models.grammar.latent.em import expect
from workbench.models.grammar.latent.grammar import LatentGrammar, tensor_rules
from workbench.models.grammar.latent.groups import Vectors
from workbench.models.grammar.latent.nodes import (
    FlatTreebank,
    Vocabularies,
    counts_for,
    flatten,
    vectors_for,
)
from workbench.models.grammar.latent.saving import load_grammar, save_grammar
from workbench.models.grammar.latent.words import Spellings, SubsymbolLexicon
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.lexicon import KnownWords
from workbench.problems import notice
from workbench.transforms.notation import symbol_text
from workbench.transforms.settings import Settings
from workbench.transforms.transform import GrammarTrees

FREE_SHARE = 0.5
_RULE_BATCHES = 8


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
        self, trees: GrammarTrees, counts: Counts, settings: Settings, pool: Executor
    ) -> None:
        """`counts` are those of the trees."""
        self._counts = counts
        self._settings = settings
        self._pool = pool
        self._spellings = Spellings(counts, KnownWords(counts.words))
        symbols = {symbol_text(label): number for number, label in enumerate(counts.symbols)}
        rules = {tuple(rule): number for number, rule in enumerate(tensor_rules(counts).tolist())}
        rows = enumerate(counts.entries.tolist())
        entries = {(counts.words[word], tag): entry for entry, (word, tag, _) in rows}
        vocabularies = Vocabularies(
            lambda label: symbols[symbol_text(label)],
            rules.__getitem__,
            entries.__getitem__,
        )
        self.treebank = flatten(trees, vocabularies, shares_subtrees=True)
        self._unshared = flatten(trees, vocabularies, shares_subtrees=False)

    def expect(
        self, grammar: LatentGrammar, vectors: Vectors, rule_counts: Scores, strength: float = 1
    ) -> float:
        """Fill in the vectors and counts, and give the log likelihood.

        `strength` scales the smoothing.
        """
        return self._expect(self.treebank, grammar, vectors, rule_counts, strength)

    def _expect(
        self,
        treebank: FlatTreebank,
        grammar: LatentGrammar,
        vectors: Vectors,
        rule_counts: Scores,
        strength: float,
    ) -> float:
        smoothing = strength * self._settings["smooth-words"]
        scores = SubsymbolLexicon(self._spellings, grammar, smoothing).training_scores()
        of_shard = partial(expect, grammar.tensors, scores, treebank.nodes, vectors)
        return sum(self._pool.map(of_shard, treebank.shards, rule_counts))

    def _merge_losses(self, grammar: LatentGrammar) -> Floats:
        nodes = self._unshared.nodes
        vectors = vectors_for(nodes, grammar.size)
        rule_counts = counts_for(grammar.tensors, len(self._unshared.shards))
        self._expect(self._unshared, grammar, vectors, rule_counts, strength=1)
        return em.merge_losses(grammar.tensors.size, nodes, vectors, grammar.totals)

    def count(self, grammar: LatentGrammar, vectors: Vectors) -> LatentGrammar:
        """The grammar gets the expected counts of its subsymbols and words."""
        totals, word_counts = em.count_subsymbols(
            grammar.tensors.size, self.treebank.nodes, vectors, len(grammar.word_counts)
        )
        return replace(grammar, totals=totals, word_counts=word_counts)

    def _maximize(self, grammar: LatentGrammar, rule_counts: Scores, smoothing: float) -> None:
        first_vector = grammar.tensors.first_vector
        even = np.linspace(0, first_vector[-1], _RULE_BATCHES + 1)
        bounds = np.searchsorted(first_vector, even).tolist()
        of_rules = partial(em.maximize, grammar.tensors, rule_counts, grammar.totals, smoothing)
        list(self._pool.map(of_rules, bounds, bounds[1:]))

    def improve(
        self,
        grammar: LatentGrammar,
        iterations: int,
        report: Callable[[float], None],
        free: int = 0,
    ) -> LatentGrammar:
        """EM, which changes the grammar's tensors in place.

        The first `free` rounds are hardly smoothed: smoothing would pull new halves together
        faster than a weak signal can part them.
        """
        vectors = vectors_for(self.treebank.nodes, grammar.size)
        rule_counts = counts_for(grammar.tensors, len(self.treebank.shards))
        for iteration in range(iterations):
            strength = 1 if iteration >= free else 1e-3
            report(self.expect(grammar, vectors, rule_counts, strength))
            grammar = self.count(grammar, vectors)
            self._maximize(grammar, rule_counts, strength * float(self._settings["smooth"]))
        return grammar

    def cycle(
        self, grammar: LatentGrammar, member: int, report: Callable[[float], None]
    ) -> LatentGrammar:
        settings = self._settings
        grammar = grammar.split(np.random.default_rng([settings["seed"], member, grammar.cycles]))
        free = int(FREE_SHARE * settings["iterations"])
        grammar = self.improve(grammar, settings["iterations"], report, free)
        grammar = grammar.merged(self._merge_losses(grammar), settings["merge"])
        return self.improve(grammar, settings["merge-iterations"], report)

    def train(self, context: Context) -> list[LatentGrammar]:
        """A grammar for each member of the product."""
        return [self._train_member(member, context) for member in range(self._settings["product"])]

    def _train_member(self, member: int, context: Context) -> LatentGrammar:
        checkpoint = context.name_of_part("grammar", member)
        grammar = context.checkpoints.load(checkpoint, self._resumed)
        grammar = grammar or LatentGrammar.unsplit(self._counts)
        last_saved = time.monotonic()
        while grammar.cycles < self._settings["latent"]:
            reporter = _Reporter(self._settings, member, grammar.cycles + 1, context.progress)
            grammar = self.cycle(grammar, member, reporter)
            is_finished = grammar.cycles == self._settings["latent"]
            unsaved = context.checkpoints.age if is_finished else time.monotonic() - last_saved
            if unsaved >= epochs.CHECKPOINT_SECONDS:
                archive = Archive()
                save_grammar(grammar, archive)
                context.checkpoints.save(checkpoint, archive)
                last_saved = time.monotonic()
            reporter.finish(grammar)
        return grammar

    def _resumed(self, archive: Archive) -> LatentGrammar:
        grammar = load_grammar(archive, self._counts)
        require(grammar.cycles <= self._settings["latent"], "too many cycles")
        return grammar
