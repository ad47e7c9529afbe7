"""Training a network: seeded, watched and resumable.

Everything random in a step follows from the seed and the step's number. So a training that is
resumed gives the very weights of one that was never stopped.
"""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning import epochs
from workbench.learning.context import Context
from workbench.learning.networks import weights
from workbench.learning.networks.encoder import Encoder
from workbench.learning.networks.machine import device_named, one_thread, training_precision
from workbench.learning.networks.recipes import Recipe
from workbench.problems import WorkbenchError, notice
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

_RATE = 0.004  # unless the encoder is an LSTM
_PRETRAINED_RATE = 0.0002  # for an encoder of the size below; a larger one takes less
_PRETRAINED_SIZE = 384
_PRETRAINED_EPOCHS = 4
_WARM_UP = 0.04  # of the steps; then the rate falls to zero in a straight line
_WEIGHT_DECAY = 0.05
_LONGEST_GRADIENT = 1.0  # of the loss a word
_BATCH_WORDS = 800
_LEAST_BATCHES = 100  # in an epoch, as far as that leaves a batch the words below
_LEAST_BATCH_WORDS = 100
_MOST_HELD_OUT = 400
_LONG_EPOCH = 20  # seconds; such a one is worth a line in a log
_LARGE_TREEBANK = 400_000  # words; a smaller one gets more epochs, up to this many times:
_MOST_STRETCH = 4


class Network(nn.Module):
    """An encoder, and whatever a model puts on top of it."""

    def __init__(self, encoder: Encoder) -> None:
        super().__init__()
        self.encoder = encoder


class NetworkObjective(NamedTuple):
    """What a model has to say about its training. Examples are given by their numbers."""

    sentences: Sequence[Sentence]  # of the examples
    loss: Callable[[list[int]], Tensor]  # in total
    judge: Callable[[list[int]], float]  # gives a score in percent
    usual_epochs: int  # on a large treebank
    recipe: Recipe
    side_layers: nn.Module  # learned with the network, and then thrown away


class NetworkResult(NamedTuple):
    epochs: int
    held_out_score: float | None
    held_out: list[int]


def _epoch_count(settings: Settings, objective: NetworkObjective, words: int) -> int:
    if settings["epochs"] != "auto":
        return int(settings["epochs"])
    stretch = min(max(math.sqrt(_LARGE_TREEBANK / words), 1), _MOST_STRETCH)
    usual = min(objective.usual_epochs, _PRETRAINED_EPOCHS if settings["pretrained"] else math.inf)
    return round(usual * stretch)


def _batches(
    lengths: Ints, widths: Ints, examples: Ints, words: int, seed: list[int]
) -> list[list[int]]:
    generator = np.random.default_rng(seed)
    blurred = widths[examples] + 2 * generator.random(len(examples))
    in_order = examples[np.argsort(blurred)]
    batch_of = np.cumsum(lengths[in_order] + 2) // words
    batches = np.split(in_order, np.flatnonzero(np.diff(batch_of)) + 1)
    return [batches[index].tolist() for index in generator.permutation(len(batches))]


class _Trainer:
    def __init__(
        self, network: Network, side_layers: nn.Module, rate: float, all_steps: int
    ) -> None:
        self._network = network
        self._all_steps = all_steps
        self._learned = nn.ModuleList([network, side_layers])
        self.steps = 0
        self.score: float | None = None  # on the held-out examples, after the last epoch
        self._parameters = [each for each in self._learned.parameters() if each.requires_grad]
        own = self._parameters
        groups = []
        if pretrained := network.encoder.pretrained:
            tuned = [each for each in pretrained.parameters() if each.requires_grad]
            own = [each for each in own if all(each is not other for other in tuned)]
            shrinking = min(_PRETRAINED_SIZE / pretrained.output_size, 1) ** 2
            groups.append({"params": tuned, "peak": _PRETRAINED_RATE * shrinking})
        groups.append({"params": [each for each in own if each.dim() > 1], "peak": rate})
        of_biases = {"peak": rate, "weight_decay": 0.0}
        groups.append({"params": [each for each in own if each.dim() == 1], **of_biases})
        self._optimizer = torch.optim.AdamW(
            groups, betas=(0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True
        )

    @property
    def standing(self) -> str:
        return "" if self.score is None else f", {self.score:.1f} on held-out trees"

    def step(self, loss: Callable[[], Tensor], words: int, seed: int, done: float) -> None:
        """`done` is the share of all the steps, with half of this one."""
        encoder = self._network.encoder
        encoder.noise.generator = np.random.default_rng([seed, 2, self.steps])
        try:
            with training_precision(encoder.device):
                of_a_word = loss() / words
        finally:
            encoder.noise.generator = None
        of_a_word.backward()  # type: ignore[no-untyped-call]
        if not nn.utils.clip_grad_norm_(self._parameters, _LONGEST_GRADIENT).isfinite():
            raise WorkbenchError("the network's training has diverged; try another seed=N")
        for group in self._optimizer.param_groups:
            group["lr"] = group["peak"] * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
        self._optimizer.step()
        self._optimizer.zero_grad()
        self.steps += 1

    def to_archive(self) -> Archive:
        archive = Archive()
        archive.values.update(steps=self.steps, score=self.score)
        weights.save_weights(self._learned, archive)
        for number, moments in self._optimizer.state_dict()["state"].items():
            archive.tensors[str(number)] = weights.packed(moments)
        return archive

    def resume(self, archive: Archive) -> None:
        """Nothing changes unless all of the archive is sound."""
        steps = archive.values["steps"]
        score = archive.values["score"]
        require(type(steps) is int and 0 <= steps <= self._all_steps, "no such step")
        require(score is None or 0 <= score <= 100, "no score")
        state = {
            int(name): weights.unpacked(content)
            for name, content in archive.tensors.items()
            if name != weights.WEIGHTS
        }
        parameters = [each for group in self._optimizer.param_groups for each in group["params"]]
        for number, moments in state.items():
            require(number >= 0 and 0 <= moments["step"].item() <= steps, "no such step")
            require((moments["exp_avg_sq"] >= 0).all(), "a square is negative")
            for name in ("exp_avg", "exp_avg_sq"):
                require(weights.fits(moments[name], parameters[number]), "the moments are wrong")
        weights.load_weights(self._learned, archive)
        self._optimizer.load_state_dict(self._optimizer.state_dict() | {"state": state})
        self.steps = steps
        self.score = score
        notice(f"going on with an interrupted training, after step {steps:,}")


def train(
    network: Network, objective: NetworkObjective, settings: Settings, context: Context
) -> NetworkResult:
    """The held-out examples only show how it goes. The last weights are kept."""
    seed = settings["seed"]
    lengths = np.array([len(sentence.words) for sentence in objective.sentences])
    widths = np.array(list(map(network.encoder.width, objective.sentences)))
    held_out, examples = epochs.split_off_held_out(len(lengths), seed, _MOST_HELD_OUT)
    words = min(max(lengths.sum() // _LEAST_BATCHES, _LEAST_BATCH_WORDS), _BATCH_WORDS)
    count = _epoch_count(settings, objective, lengths.sum())
    batches_by_epoch = [
        _batches(lengths, widths, examples, words, [seed, 1, epoch]) for epoch in range(count)
    ]
    rate = objective.recipe.lstm_rate if settings["encoder"] == "lstm" else _RATE
    with one_thread(), torch.enable_grad():
        network.to(device_named(context.device))
        objective.side_layers.to(network.encoder.device)
        trainer = _Trainer(network, objective.side_layers, rate, sum(map(len, batches_by_epoch)))
        context.checkpoints.load(context.name, trainer.resume)

        last_saved = time.monotonic()
        steps_before = 0
        for epoch, batches in enumerate(batches_by_epoch):
            started = time.monotonic()
            for number in range(trainer.steps - steps_before, len(batches)):
                done = (epoch + (number + 0.5) / len(batches)) / count
                context.progress(f"epoch {epoch + 1} of {count}{trainer.standing}", done)
                trainer.step(partial(objective.loss, batches[number]), words, seed, done)
                if number == len(batches) - 1 and len(held_out):
                    trainer.score = objective.judge(held_out.tolist())
                if time.monotonic() - last_saved >= epochs.CHECKPOINT_SECONDS:
                    context.checkpoints.save(context.name, trainer.to_archive())
                    last_saved = time.monotonic()
            steps_before += len(batches)
            if time.monotonic() - started >= _LONG_EPOCH:
                notice(f"finished epoch {epoch + 1} of {count}{trainer.standing}")
    return NetworkResult(count, trainer.score, held_out.tolist())
