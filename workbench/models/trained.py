"""A model together with what it was made from, as commands handle it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from workbench.clock import Stopwatch
from workbench.corpora.corpus import Corpus
from workbench.formats.archive import Archive
from workbench.formats.tokens.conventions import TokenConventions
from workbench.learning.checkpoints import Checkpoints
from workbench.learning.context import Context, Progress, unwatched
from workbench.models.capabilities import LACKS, Restores, having
from workbench.models.interface import Model, TrainBase, Wrapper
from workbench.models.registry import dependency_kinds
from workbench.models.training_data import Provenance, TrainingData
from workbench.models.training_inputs import TrainingInputs
from workbench.models.variant import Variant
from workbench.problems import WorkbenchError
from workbench.threads import thread_count

Capable = TypeVar("Capable")


@dataclass(frozen=True)
class TrainedModel:
    model: Model
    variant: Variant
    provenance: Provenance
    dialect: str = ""  # as a file has it, if one was named for the training trees
    tokens: TokenConventions | None = None  # older files and written grammars have none

    def to_keep(self, data: TrainingData) -> "TrainedModel":
        """With what only a model that leaves its experiment has a use for."""
        return replace(self, tokens=data.token_conventions)

    def that(self, capability: Callable[..., Capable]) -> Capable:
        """The model, if it has the capability; otherwise a refusal in one line."""
        model = having(self.model, capability)
        if model is None:
            raise WorkbenchError(f"the {self.variant.kind.name} model {LACKS[capability]}")
        return model

    @property
    def parser(self) -> "TrainedModel":
        """Without the wrappers that only add to its trees."""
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


def check_trainable(variant: Variant, device: str) -> None:
    for single in variant.singles:
        if single.kind.check:
            single.kind.check(single.of_base, device)


def missing_decoder(variant: Variant) -> str | None:
    """Why parsing would fail. A wrapper may choose a decoder itself, so it is left to say."""
    for single in variant.singles:
        decoders = single.kind.decoders
        wanted = single.written.get("decode")
        if decoders and wanted and wanted not in decoders and len(single.parts) == 1:
            return f"the {single.kind.name} model decodes by {' or '.join(decoders)}, not {wanted}"
    return None


def check_suited(variant: Variant, corpus: Corpus) -> None:
    if corpus.has_arcs and not variant.kind.gives_arcs:
        raise WorkbenchError(
            f"{corpus.name} has dependencies, and '{variant.name}' learns from bracketed trees; "
            f"--variant can name a dependency parser: {', '.join(dependency_kinds())}"
        )


def train(
    variant: Variant,
    data: TrainingData,
    jobs: int | None = None,
    progress: Progress = unwatched,
    device: str = "",
) -> TrainedModel:
    return train_timed(variant, data, jobs, progress, device)[0].to_keep(data)


def train_timed(
    variant: Variant, data: TrainingData, jobs: int | None, progress: Progress, device: str
) -> tuple[TrainedModel, float]:
    """With its CPU seconds."""
    threads = thread_count(jobs)
    name = TrainingInputs.of(variant, data, device).key
    stopwatch = Stopwatch(threads)
    checkpoints = Checkpoints(stopwatch)
    with stopwatch.charging():
        model = train_model(variant, data, Context(threads, progress, checkpoints, device, name))
    checkpoints.remove_all()
    return TrainedModel(model, variant, data.provenance, data.dialect), checkpoints.seconds


def train_model(variant: Variant, data: TrainingData, context: Context) -> Model:
    train_whole: TrainBase = partial(variant.kind.train, variant.of_base)
    for wrapper in variant.wrappers:
        train_whole = partial(_train_wrapped, wrapper, variant, train_whole)
    return train_whole(data, context)


def _train_wrapped(
    wrapper: Wrapper, variant: Variant, train_base: TrainBase, data: TrainingData, context: Context
) -> Model:
    return wrapper.train(variant, data, context, train_base)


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
    model = variant.kind.load(variant.of_base, archives.pop())
    for wrapper in variant.wrappers:
        model = wrapper.load(variant, archives.pop(), model)
    return model
