"""The grammar engineer's loop: propose a change, try it on held-out trees, keep or drop it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from workbench.corpora.corpus import Corpus
from workbench.experiments.experiment import Experiment
from workbench.experiments.judge import Judge, ScoreCounts, score_of
from workbench.experiments.mining import mine
from workbench.experiments.setup import head_rules_of
from workbench.experiments.split_gains import Candidate
from workbench.learning.context import Progress
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.arcs.phrases import grammar_nodes
from workbench.problems import UsageError, silenced
from workbench.scoring.metrics import Metric
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.options import Option
from workbench.transforms.transform import Transform, marks_some_node
from workbench.variants.strings import extended
from workbench.variants.variant import Variant

# Roughly in the order of what each tends to gain.
GENERAL = (
    *("tag-parent", "head-tag", "tag-word=20", "binarize=head", "h=1", "v-min=30"),
    *("v=3,v-min=100", "unary-internal", "h-min=20", "v=2", "v=1", "h=2", "h=0", "binarize=left"),
    *("tag-word=50", "functions=all", "no-tag-parent", "no-head-tag"),
)
DECODER = "decode=max-brackets"

_MINED_IN_A_ROW = 8
_BUILT_IN_A_ROW = 6
_DECODER_COST = 2  # in whole trials


class Step(NamedTuple):
    change: str
    score: float  # on the held-out training trees
    gain: float
    evidence: str


class Proposal(NamedTuple):
    items: str
    split: Option | None = None  # the mined split that the items name
    evidence: str = ""


@dataclass
class Tuned:
    variant: Variant
    metric: Metric
    steps: list[Step] = field(default_factory=list)
    trials: int = 0


class Tuner:
    def __init__(
        self, trees: Corpus, start: Variant, experiment: Experiment, english: bool, jobs: int | None
    ) -> None:
        if start.atoms:
            raise UsageError(
                f"tune cannot take {start.name}, since learning its feature weights for every "
                "trial would be too slow"
            )
        if not start.makes_a_grammar:
            raise UsageError(f"the {start.kind.name} model has no annotations to tune")
        if start.added_trees:
            raise UsageError("tune judges on the treebank's own trees; leave out add-trees")
        start = start.with_merges_for(trees.trees)
        self._heads = head_rules_of(experiment, trees)
        with silenced():  # the final report gives the notices about these trees
            self._nodes = grammar_nodes(TrainingData(trees, self._heads), [start])
        self._english = english
        self._judge = Judge(trees, start, experiment, self._heads, jobs)
        self.held_out = self._judge.rule
        self.tuned = Tuned(start.spelled_out(), self._judge.metric)
        self._best: ScoreCounts = np.zeros((0, 2), np.int64)
        self._trial_seconds = 0.0
        self._tried = {start.canonical}
        self._taken_names = {*start.options}

    def suggestions(self, most: int, per_category: int = 2) -> list[Candidate]:
        transform = Transform.fit(self.tuned.variant, self._nodes)
        return mine(self._nodes, transform, self._taken_names, most, per_category)

    def run(self, seconds: float, progress: Progress) -> Iterator[Tuned]:
        """Gives the result so far after each step. Stops in time for the final report."""
        tuned = self.tuned
        started = time.monotonic()
        self._best = self._judge.counts(tuned.variant)
        self._trial_seconds = time.monotonic() - started
        tuned.steps.append(Step(tuned.variant.name, score_of(self._best), 0.0, ""))
        yield tuned

        def time_left() -> float:
            return seconds - (time.monotonic() - started)

        def is_kept(proposal: Proposal) -> bool:
            best = f"{tuned.metric.name} {score_of(self._best):.2f}"
            stage = f"{best} after {tuned.trials} trials; trying {proposal.items}"
            progress(stage, 1 - time_left() / seconds)
            return self._try(proposal)

        proposals = self._proposals()
        while time_left() > min(seconds / 2, (_DECODER_COST + 2) * self._trial_seconds):
            proposal = next(proposals, None)
            if proposal is None:
                break
            if is_kept(proposal):
                yield tuned
        # Last, since it makes every later trial slower.
        if time_left() > _DECODER_COST * self._trial_seconds and is_kept(Proposal(DECODER)):
            yield tuned

    def _try(self, proposal: Proposal) -> bool:
        tuned = self.tuned
        own = tuned.variant.own
        if proposal.split:
            own[proposal.split.name] = proposal.split
        variant = extended(tuned.variant, proposal.items, own).spelled_out()
        if variant.canonical in self._tried:
            return False
        self._tried.add(variant.canonical)
        started = time.monotonic()
        counts = self._judge.counts_if_better(variant, self._best)
        tuned.trials += 1
        if counts is None:
            return False
        self._trial_seconds = time.monotonic() - started
        gain = score_of(counts) - score_of(self._best)
        tuned.steps.append(Step(proposal.items, score_of(counts), gain, proposal.evidence))
        tuned.variant = variant
        self._best = counts
        return True

    def _proposals(self) -> Iterator[Proposal]:
        """Built-in items and mined splits by turns, until a whole turn brings nothing new."""
        built_in = iter(self._built_in * 2)  # what failed at first may help later
        while True:
            trials_before = self.tuned.trials
            items = list(islice(built_in, _BUILT_IN_A_ROW))
            yield from map(Proposal, items)
            # One for each category, since its other candidates may say the same thing.
            for candidate in self.suggestions(_MINED_IN_A_ROW, per_category=1):
                self._taken_names.update(candidate.names)
                yield Proposal(candidate.item.name, candidate.item, candidate.evidence)
            if self.tuned.trials == trials_before:
                return

    @cached_property
    def _built_in(self) -> list[str]:
        english = [
            option.name
            for option in GRAMMAR_OPTIONS
            if self._english and option.is_english and option.annotation
            if marks_some_node(option.name, option.annotation, self._nodes)
        ]
        return [*GENERAL[:4], *english, *GENERAL[4:]]
