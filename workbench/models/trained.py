"""A model together with what it was made from, as commands handle it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar, cast

from workbench.chart.ahead.forecast import FORECAST
from workbench.clock import Stopwatch
from workbench.corpora.corpus import Corpus
from workbench.formats.archive import Archive
from workbench.formats.house_style import HouseStyle
from workbench.formats.tokens.conventions import TokenConventions
from workbench.learning.checkpoints import Checkpoints
from workbench.learning.context import Context, Progress, unwatched
from workbench.learning.networks.checks import check_before_training
from workbench.learning.networks.options import check_installed, has_network
from workbench.models.capabilities import LACKS, Restores, find_capable
from workbench.models.interface import Model, Trainable, TrainBase
from workbench.models.segmenting.model import LearnedSegmenter
from workbench.models.segmenting.training import learned_segmenter
from workbench.models.training_data import Provenance, TrainingData
from workbench.models.training_inputs import TrainingInputs
from workbench.problems import UsageError, WorkbenchError
from workbench.threads import thread_count
from workbench.trees.structures import PHRASES
from workbench.variants.kinds import Wrapper, imported
from workbench.variants.variant import Variant

Capable = TypeVar("Capable")


@dataclass(frozen=True)
class TrainedModel:
    model: Model
    variant: Variant
    provenance: Provenance
    dialect: str = ""  # as a file has it, if one was named for the training trees
    tokens: TokenConventions | None = None  # older files and written grammars have none
    segmenter: LearnedSegmenter | None = None  # likewise
    style: HouseStyle | None = None  # likewise

    def with_tokenizer(self, data: TrainingData) -> "TrainedModel":
        segmenter = learned_segmenter(data)
        style = data.house_style()
        return replace(self, tokens=data.token_conventions, segmenter=segmenter, style=style)

    def require(self, capability: Callable[..., Capable]) -> Capable:
        """The model, if it has the capability; otherwise a refusal in one line."""
        model = find_capable(self.model, capability)
        if model is None:
            raise WorkbenchError(f"the {self.variant.kind.name} model {LACKS[capability]}")
        return model

    @property
    def parser(self) -> "TrainedModel":
        """The model without the wrappers that only add to its trees."""
        model = self.model
        while isinstance(model, Restores):
            model = model.base
        restoring = [each for each in self.variant.wrappers if each.restores]
        names = [option.name for wrapper in restoring for option in wrapper.options]
        return replace(self, model=model, variant=self.variant.without(*names)) if names else self

    @property
    def without_wrappers(self) -> "TrainedModel":
        model: Any = self.model
        for _ in self.variant.wrappers:
            model = model.base
        if model is self.model:
            return self
        variant = self.variant.of_base.without(*self.variant.features_of_wrappers)
        return replace(self, model=model, variant=variant.spelled_out())

    def summary(self) -> dict[str, Any]:
        return {
            "variant": self.variant.name,
            "items": self.variant.canonical,
            **self.provenance._asdict(),
            **self.model.describe(),
        }


def model_class(variant: Variant) -> Trainable:
    if has_network(variant):
        check_installed(variant)
    name = variant.kind.network_model if has_network(variant) else ""
    return cast(Trainable, imported(name or variant.kind.model))


def check_trainable(variant: Variant, device: str) -> None:
    """Refuse what could not be trained on this machine and device, before any work is done."""
    for single in filter(has_network, variant.singles):
        check_before_training(single, device)


def kernel_plans(variant: Variant, stage: str) -> list[str]:
    """They are names in chart/ahead/plans.json, for the stage "train" or "parse"."""
    names = []
    for single in variant.singles:
        names.append(single.kind.name + (" network" if has_network(single) else ""))
        names += [wrapper.name for wrapper in single.wrappers]
    return [f"{name} {stage}" for name in names]


def expect_kernels(variant: Variant, stage: str, threads: int) -> None:
    FORECAST.expect(kernel_plans(variant, stage), threads)


def missing_decoder(variant: Variant) -> str | None:
    """Why parsing would fail. A wrapper may choose a decoder itself, so it is left to say."""
    for single in variant.singles:
        decoders = single.kind.decoders
        wanted = single.written.get("decode")
        if decoders and wanted and wanted not in decoders and len(single.parts) == 1:
            return f"the {single.kind.name} model decodes by {' or '.join(decoders)}, not {wanted}"
    return None


def check_suited(variant: Variant, corpus: Corpus) -> None:
    is_implied = corpus.structure == PHRASES and variant.structure.is_tree
    if corpus.structure != variant.structure and not is_implied:
        raise WorkbenchError(
            f"{corpus.name} has {corpus.structure.noun}, and '{variant.name}' is a model of "
            f"{variant.structure.name}"
        )


def suited_to(corpus: Corpus, variant: Variant) -> Variant:
    """It is the variant as it is trained on that corpus."""
    variant = variant.giving(corpus.structure)
    first, *others = variant.singles
    for other in others:
        if not other.structure.is_tree:
            raise UsageError(f"parsers of {other.structure.name} cannot vote")
        if other.structure != first.structure:
            raise UsageError(
                f"'{first.name}' finds {first.structure.name} and '{other.name}' finds "
                f"{other.structure.name}, so they cannot vote together"
            )
    for single in variant.singles:
        for wrapper in single.wrappers:
            if wrapper.restores and single.structure not in wrapper.wraps:
                raise UsageError(f"{wrapper.name} is for phrases, and not {single.structure.name}")
    check_suited(variant, corpus)
    return variant


def train(
    variant: Variant,
    data: TrainingData,
    jobs: int | None = None,
    progress: Progress = unwatched,
    device: str = "",
) -> TrainedModel:
    return train_timed(variant, data, jobs, progress, device)[0].with_tokenizer(data)


def train_timed(
    variant: Variant, data: TrainingData, jobs: int | None, progress: Progress, device: str
) -> tuple[TrainedModel, float]:
    """The model comes with the CPU seconds of its training."""
    threads = thread_count(jobs)
    expect_kernels(variant, "train", threads)
    name = TrainingInputs.of(variant, data, device).key
    for single in variant.singles:  # importing is not training
        model_class(single)
    stopwatch = Stopwatch(threads)
    checkpoints = Checkpoints(stopwatch)
    with stopwatch.charging():
        model = train_model(variant, data, Context(threads, progress, checkpoints, device, name))
    checkpoints.remove_all(name)
    return TrainedModel(model, variant, data.provenance, data.dialect), checkpoints.seconds


def train_model(variant: Variant, data: TrainingData, context: Context) -> Model:
    train_whole: TrainBase = partial(model_class(variant).train, variant.for_base)
    for wrapper in variant.wrappers:
        train_whole = partial(_train_wrapped, wrapper, variant, train_whole)
    return train_whole(data, context)


def _train_wrapped(
    wrapper: Wrapper, variant: Variant, train_base: TrainBase, data: TrainingData, context: Context
) -> Model:
    return cast(Model, imported(wrapper.model).train(variant, data, context, train_base))


def save_parts(trained: TrainedModel, archive: Archive) -> None:
    model: Any = trained.model
    for _ in trained.variant.wrappers:
        model.save(archive)
        model = model.base
        archive = archive.member("base")
    model.save(archive)


def load_parts(variant: Variant, archive: Archive) -> Model:
    archives = [archive]
    for _ in variant.wrappers:
        archives.append(archives[-1].member("base"))
    model = model_class(variant).load(variant.of_base, archives.pop())
    for wrapper in variant.wrappers:
        model = imported(wrapper.model).load(variant, archives.pop(), model)
    return model
