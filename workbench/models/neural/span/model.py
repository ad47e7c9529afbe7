"""The span parser: its training, and its file."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.context import Context
from workbench.learning.networks.machine import one_thread
from workbench.models.neural.model import NetworkModel
from workbench.models.neural.span import cky
from workbench.models.neural.span.network import SpanNetwork
from workbench.models.neural.supervision import Examples
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.trees.chains import Chain, chains_of
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence

_EPOCHS = {"lstm": 12, "transformer": 8, "window": 6}
_NEARLY_ALL = 0.99
_SCALES = 2 ** (np.arange(-12, 21) / 8)
_LONGEST_FOR_SCALE = 60  # words


def _likeliest_scale(network: SpanNetwork, examples: Examples, held_out: Sequence[int]) -> float:
    """Temperature scaling (Guo and others 2017), which makes confidences of any loss's scores."""
    log_likelihoods = np.zeros(len(_SCALES))
    with one_thread(), torch.no_grad():
        for index in held_out:
            words = examples.sentences[index].words
            if len(words) > _LONGEST_FOR_SCALE:
                continue
            (scores,) = network.scores(network.encoder([Sentence(words)]))
            of_gold = scores[network.labelled(examples.trees[index])].sum()
            for number, scale in enumerate(_SCALES.tolist()):
                log_partition = cky.inside(scale * scores, len(words), False).of_sentence
                log_likelihoods[number] += scale * of_gold - log_partition
    return _SCALES.item(log_likelihoods.argmax()) if log_likelihoods.any() else network.scale


class SpanParser(NetworkModel[SpanNetwork]):
    decoders = ("max-brackets", "viterbi")
    ranking_decoders = ("viterbi",)

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "SpanParser":
        examples = Examples.of(data)
        seen: set[Chain] = set()
        with_top = 0
        for tree, sentence in zip(examples.trees, examples.sentences, strict=True):
            of_tree = chains_of(clean(tree))
            seen.update(of_tree.values())
            with_top += (0, len(sentence.words)) in of_tree
        chains = sorted(seen) or [()]  # trees may have tags alone
        needs_top = with_top >= _NEARLY_ALL * len(examples.trees)
        model = cls.build(
            settings,
            examples,
            lambda encoder: SpanNetwork(encoder, chains, needs_top, settings["loss"]),
        )
        # Until they are scaled, a margin's scores give no posteriors to decode by.
        decoder = "viterbi" if settings["loss"] == "margin" else "max-brackets"
        held_out = model.learn(settings, examples, _EPOCHS[settings["encoder"]], context, decoder)
        model.network.scale = _likeliest_scale(model.network, examples, held_out)
        return model

    def describe(self) -> Mapping[str, float]:
        return {"symbols": len(self.network.chains), **super().describe()}

    def save(self, archive: Archive) -> None:
        network = self.network
        archive.values.update(
            chains=network.chains, needs_top=network.needs_top, scale=network.scale
        )
        super().save(archive)

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "SpanParser":
        chains = [tuple(strings(chain)) for chain in archive.values["chains"]]
        require(chains and all(map(all, chains)), "a label is empty")
        needs_top = bool(archive.values["needs_top"])
        model = cls.load_with(
            settings,
            archive,
            lambda encoder: SpanNetwork(encoder, chains, needs_top, settings["loss"]),
        )
        model.network.scale = float(archive.values["scale"])
        require(0 < model.network.scale < 100, "an impossible scale")
        return model
