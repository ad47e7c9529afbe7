"""Running jobs, and doing none again that is finished."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from workbench.experiments.jobs import Job, Outcome, timed_parsing, timed_training
from workbench.experiments.work_store import SavedModel, WorkStore
from workbench.learning.context import Progress, unwatched
from workbench.models.model_file import model_bytes, model_from_bytes
from workbench.models.trained import TrainedModel
from workbench.problems import counted, notice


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
    for done, job in enumerate(jobs):
        name = job.training.variant.name
        training_progress = _portion(progress, name, 2 * done, 2 * len(jobs))
        parsing_progress = _portion(progress, name, 2 * done + 1, 2 * len(jobs))
        trained, seconds = _model_for(job, store, training_progress)
        parsed = timed_parsing(trained, job.sentences, job.search, parsing_progress)
        yield job, Outcome(trained.model.describe(), seconds, parsed)


def _portion(progress: Progress, name: str, index: int, count: int) -> Progress:
    return lambda stage, share: progress(f"{name}: {stage}", (index + share) / count)


def _model_for(job: Job, store: WorkStore, progress: Progress) -> tuple[TrainedModel, float]:
    if saved := store.model(job.training):
        return model_from_bytes(saved.content, "a kept model"), saved.training_seconds
    progress("training", 0)
    trained, seconds = timed_training(job.training, job.search.jobs, progress)
    if store.keeps_models:
        store.save_model(job.training, SavedModel(model_bytes(trained), seconds))
    return trained, seconds


@dataclass(frozen=True)
class Resources:
    """Where and with what an experiment is run. None of it changes a result."""

    jobs: int | None = None
    runner: Runner = run_here
    store: WorkStore = field(default_factory=WorkStore)
    progress: Progress = unwatched


def run_jobs(jobs: Sequence[Job], resources: Resources) -> dict[str, Outcome]:
    """The outcomes, by each job's key."""
    store = resources.store
    distinct: dict[str, Job] = {}
    for job in jobs:
        distinct.setdefault(job.key, job)
    outcomes = {}
    for key, job in distinct.items():
        outcome = store.outcome(job)
        if outcome and (not store.keeps_models or store.model(job.training)):
            outcomes[key] = outcome
    if outcomes:
        notice(
            f"{len(outcomes)} of {counted(len(distinct), 'job')} had finished before, and are kept"
        )
    waiting = [job for key, job in distinct.items() if key not in outcomes]
    for job, outcome in resources.runner(waiting, store, resources.progress):
        outcomes[job.key] = outcome
        store.save_outcome(job, outcome)
    return outcomes
