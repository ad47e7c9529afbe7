"""Running jobs, and doing none again that is finished."""

from collections.abc import Iterator, Sequence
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
from workbench.experiments.work_store import SavedModel, WorkStore
from workbench.learning.context import Progress, unwatched
from workbench.models.interface import Search
from workbench.models.model_file import model_bytes, model_from_bytes
from workbench.models.trained import TrainedModel, check_trainable, missing_decoder
from workbench.problems import UsageError, counted, notice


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
    for done, job in enumerate(jobs):
        name = job.training.variant.name
        training_progress = _portion(progress, name, 2 * done, 2 * len(jobs))
        parsing_progress = _portion(progress, name, 2 * done + 1, 2 * len(jobs))
        trained, seconds = models.get(job.training, job.search, training_progress)
        parsed = timed_parsing(trained, job.sentences, job.search, parsing_progress)
        yield job, Outcome(sizes_of(trained), seconds, parsed)
        del trained
        models.keep_for(jobs[done + 1 :])


def _portion(progress: Progress, name: str, index: int, count: int) -> Progress:
    return lambda stage, share: progress(f"{name}: {stage}", (index + share) / count)


class _Models:
    """Each is trained once, though it be a row and a member of some combinations too."""

    def __init__(self, store: WorkStore) -> None:
        self._store = store
        self._held: dict[str, tuple[TrainedModel, float]] = {}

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
        if saved := self._store.model(training):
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
            content = model_bytes(trained.with_tokenizer(training.data))
            self._store.save_model(training, SavedModel(content, seconds))
        return trained, seconds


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
