"""Training in epochs: seeded, watched, resumable, and stopped by examples that are held out."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.context import Context
from workbench.learning.learners import averaged_weights
from workbench.learning.weights import (
    Entries,
    Weights,
    empty_weights,
    load_table,
    load_weights,
    save_table,
    save_weights,
    sorted_entries,
    with_space,
)

CHECKPOINT_SECONDS = 60.0

_BATCH = 32  # examples, between which the weights are given more space
_NEW_FEATURES = 1 << 18  # that a batch may bring
_HELD_OUT_SHARE = 10  # one in so many
_MOST_HELD_OUT = 700
_FEWEST_TO_HOLD_OUT = 200  # with fewer examples, a score on a tenth would be noise
_PATIENCE = 2  # epochs without a gain
_LEAST_GAIN = 0.02  # in percent


class Objective(NamedTuple):
    """What a model has to say about its training."""

    examples: int
    learn: Callable[[Weights, Ints, int], None]  # from some examples, after so many others
    judge: Callable[[Weights, Ints], float] | None  # gives a score in percent on some examples
    averaged: bool
    min_weight: float  # smaller ones are left out of the finished model
    stop_key: int  # every feature's key is below it
    choices: int = 1


class Learned(NamedTuple):
    weights: Entries
    epochs: int
    held_out_score: float | None


@dataclass
class _State:
    weights: Weights
    best: Entries
    epoch: int = 0
    best_epoch: int = 0
    best_score: float = -1.0
    last_gain: int = 0  # the epoch

    def to_archive(self) -> Archive:
        archive = Archive()
        archive.values = {name: value for name, value in vars(self).items() if np.isscalar(value)}
        save_table(self.weights, archive)
        save_weights(self.best, archive.member("best"))
        return archive

    @classmethod
    def first(cls, objective: Objective) -> "_State":
        blank = empty_weights(objective.choices)
        return cls(blank, sorted_entries(blank))

    @classmethod
    def from_archive(cls, archive: Archive, objective: Objective, most_epochs: int) -> "_State":
        state = cls(
            load_table(archive, objective.stop_key, objective.choices),
            load_weights(archive.member("best"), objective.stop_key, objective.choices),
            **archive.values,
        )
        for epoch in (state.epoch, state.best_epoch, state.last_gain):
            require(type(epoch) is int and 0 <= epoch <= state.epoch <= most_epochs, "no epoch")
        require(-1 <= state.best_score <= 100, "no score")
        return state


def split_off_held_out(examples: int, seed: int, most_held_out: int) -> tuple[Ints, Ints]:
    """The held-out examples come first, and may be none."""
    order = np.random.default_rng(seed).permutation(examples)
    count = min(examples // _HELD_OUT_SHARE, most_held_out)
    if examples < _FEWEST_TO_HOLD_OUT:
        count = 0
    return np.sort(order[:count]), order[count:]


def train(objective: Objective, most_epochs: int, seed: int, context: Context) -> Learned:
    """Gives the weights of the epoch that did best on the held-out examples, or else the last."""
    held_out, examples = split_off_held_out(
        objective.examples, seed, _MOST_HELD_OUT if objective.judge else 0
    )
    judge = objective.judge if len(held_out) else None
    restore = partial(_State.from_archive, objective=objective, most_epochs=most_epochs)
    state = context.checkpoints.load(context.name, restore) or _State.first(objective)
    last_saved = time.monotonic()
    while state.epoch < most_epochs and state.epoch - state.last_gain < _PATIENCE:
        _run_epoch(objective, examples, state, seed, most_epochs, context)
        finished = state.weights
        if objective.averaged:
            finished = finished._replace(
                weight=averaged_weights(finished, state.epoch * len(examples))
            )
        score = judge(finished, held_out) if judge else 0.0
        if not judge or score >= state.best_score + _LEAST_GAIN:
            state.last_gain = state.epoch
        if score >= state.best_score and (judge or state.epoch == most_epochs):
            state.best = sorted_entries(finished, objective.min_weight)
            state.best_epoch = state.epoch
            state.best_score = score
        if time.monotonic() - last_saved >= CHECKPOINT_SECONDS:
            context.checkpoints.save(context.name, state.to_archive())
            last_saved = time.monotonic()
    return Learned(state.best, state.best_epoch, state.best_score if judge else None)


def _run_epoch(
    objective: Objective,
    examples: Ints,
    state: _State,
    seed: int,
    most_epochs: int,
    context: Context,
) -> None:
    order = np.random.default_rng([seed, state.epoch]).permutation(examples)
    stage = f"epoch {state.epoch + 1}"
    if state.best_score > 0:
        stage += f", {state.best_score:.1f} on held-out trees"
    for first in range(0, len(order), _BATCH):
        context.progress(stage, (state.epoch + first / len(order)) / most_epochs)
        state.weights = with_space(state.weights, _NEW_FEATURES)
        objective.learn(
            state.weights, order[first : first + _BATCH], state.epoch * len(order) + first
        )
    state.epoch += 1
