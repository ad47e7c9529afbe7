"""Running jobs, and doing none again that is finished."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Protocol

from workbench.experiments.jobs import (
    Job,
    Outcome,
    Training,
    sizes_of,
    timed_combination,
    timed_parsing,
    timed_training,
)
from workbench.experiments.keeper import Keeper
from workbench.experiments.side_by_side import SideBySide
from workbench.experiments.work_store import SavedModel, WorkStore
from workbench.learning.context import Progress, unwatched
from workbench.models.interface import Search
from workbench.models.model_file import model_bytes, model_from_bytes
from workbench.models.trained import TrainedModel, check_trainable, expect_kernels, missing_decoder
from workbench.problems import UsageError, counted, notice
from workbench.threads import thread_count

_SHARE_OF_WORKERS = 0.9  # of the progress, if there are any


class Runner(Protocol):
    def __call__(
        self, jobs: Sequence[Job], store: WorkStore, progress: Progress
    ) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as soon as there is one, in any order.

        Models are taken from the store where it has them, and are put there once trained.
        """


def run_here(
    jobs: Sequence[Job], store: WorkStore, progress: Progress
) -> Iterator[tuple[Job, Outcome]]:
    for job in jobs:
        if not store.model(job.training):
            check_trainable(job.training.variant, job.search.device)
    models = _Models(store)
    left = {job.key: job for job in jobs}
    with closing(_in_turn(left, models, progress)) as turns:
        for job, own in turns:
            name = job.training.variant.name
            trained, seconds = models.get(job.training, job.search, _portion(own, name, 0, 2))
            parsed = timed_parsing(trained, job.sentences, job.search, _portion(own, name, 1, 2))
            yield job, Outcome(sizes_of(trained), seconds, parsed)
            del trained, left[job.key]
            models.keep_for([*left.values()])


def _in_turn(
    left: Mapping[str, Job], models: "_Models", progress: Progress
) -> Generator[tuple[Job, Progress], None, None]:
    """Long trainings run side by side, and each job comes as soon as it has theirs."""
    side_by_side = _prepared([*left.values()], models)
    awaited = {training.key for training in side_by_side.trainings}
    first_part = _SHARE_OF_WORKERS if awaited else 0.0
    with closing(side_by_side.models(_part(progress, 0, first_part))) as arriving:
        for training, saved in arriving:
            models.add(training, saved)
            awaited.remove(training.key)
            for job in [*left.values()]:
                needed = {each.key for each in _singles(job)}
                if training.key in needed and not needed & awaited:
                    yield job, unwatched
    others = [*left.values()]
    for done, job in enumerate(others):
        size = (1 - first_part) / len(others)
        yield job, _part(progress, first_part + done * size, size)


def _singles(job: Job) -> Sequence[Training]:
    return job.training.members or [job.training]


def _prepared(jobs: Sequence[Job], models: "_Models") -> SideBySide:
    threads = min((thread_count(job.search.jobs) for job in jobs), default=1)
    singles = {training.key: training for job in jobs for training in _singles(job)}
    untrained = list(filter(models.lacks, singles.values()))
    for training in untrained:
        expect_kernels(training.variant, "train", threads)
    for job in jobs:
        expect_kernels(job.training.variant, "parse", threads)
    side_by_side = SideBySide(untrained, threads)
    if side_by_side.trainings:
        from workbench.chart.kernel_cache import compile_expected  # it loads numba

        compile_expected()  # or each worker would
    return side_by_side


def _part(progress: Progress, start: float, size: float) -> Progress:
    return lambda stage, share: progress(stage, start + size * share)


def _portion(progress: Progress, name: str, index: int, count: int) -> Progress:
    return lambda stage, share: progress(f"{name}: {stage}", (index + share) / count)


class _Models:
    """Each is trained once, though it be a row and a member of some combinations too."""

    def __init__(self, store: WorkStore) -> None:
        self._store = store
        self._held: dict[str, tuple[TrainedModel, float]] = {}
        self._added: dict[str, SavedModel] = {}  # if the store keeps none

    def lacks(self, training: Training) -> bool:
        return not self._store.model(training)

    def add(self, training: Training, saved: SavedModel) -> None:
        """It was trained in another process."""
        if self._store.keeps_models:
            self._keep(training, model_from_bytes(saved.content, "a model"), saved.training_seconds)
        else:
            self._added[training.key] = saved

    def get(
        self, training: Training, search: Search, progress: Progress
    ) -> tuple[TrainedModel, float]:
        """A model comes with the CPU seconds of its training."""
        if training.key not in self._held:
            self._held[training.key] = self._made(training, search, progress)
        return self._held[training.key]

    def keep_for(self, jobs: Sequence[Job]) -> None:
        """Let go of those that these jobs do not need, or can have from the store."""
        needed = {each.key for job in jobs for each in (job.training, *job.training.members)}
        kept = () if self._store.keeps_models else needed & self._held.keys()
        self._held = {key: self._held[key] for key in kept}

    def _made(
        self, training: Training, search: Search, progress: Progress
    ) -> tuple[TrainedModel, float]:
        if saved := self._added.pop(training.key, None) or self._store.model(training):
            return model_from_bytes(saved.content, "a kept model"), saved.training_seconds
        progress("training", 0)
        if count := len(training.members):
            members = [
                self.get(member, search, _portion(progress, member.variant.name, index, count))
                for index, member in enumerate(training.members)
            ]
            trained, seconds = timed_combination(training.variant, members)
        else:
            trained, seconds = timed_training(training, search, progress)
        if self._store.keeps_models:
            self._keep(training, trained, seconds)
        return trained, seconds

    def _keep(self, training: Training, trained: TrainedModel, seconds: float) -> None:
        content = model_bytes(trained.with_tokenizer(training.data))
        self._store.save_model(training, SavedModel(content, seconds))


@dataclass(frozen=True)
class Resources:
    """Where and with what an experiment is run. Only another device can change a result."""

    jobs: int | None = None
    runner: Runner = run_here
    store: WorkStore = field(default_factory=WorkStore)
    progress: Progress = unwatched
    device: str = ""
    keeper: Keeper = field(default_factory=Keeper)


def finished_outcomes(jobs: Sequence[Job], resources: Resources) -> dict[str, Outcome]:
    """They are those in memory and those in the store, by each job's key."""
    store = resources.store
    distinct = {job.key: job for job in jobs}
    outcomes = {}
    from_store = 0
    for key, job in distinct.items():
        if store.keeps_models and not store.model(job.training):
            continue
        if in_memory := resources.keeper.find(key):
            outcomes[key] = in_memory
        elif outcome := store.outcome(job):
            outcomes[key] = resources.keeper.keep(key, outcome)
            from_store += 1
    if from_store:
        notice(f"{from_store} of {counted(len(distinct), 'job')} had finished before, and are kept")
    return outcomes


def run_jobs(jobs: Sequence[Job], resources: Resources) -> dict[str, Outcome]:
    """Jobs with one key are done once."""
    distinct: dict[str, Job] = {}
    for job in jobs:
        if reason := missing_decoder(job.training.variant):
            raise UsageError(reason)
        distinct.setdefault(job.key, job)
    outcomes = {}
    for job, outcome in resources.runner([*distinct.values()], resources.store, resources.progress):
        outcomes[job.key] = resources.keeper.keep(job.key, outcome)
        resources.store.save_outcome(job, outcome)
    return outcomes
