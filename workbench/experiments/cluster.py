"""Running jobs on a Dask cluster: one task trains, and several parse a shard of sentences each.

Everything that a task needs travels in the task graph, so workers need no shared disk, and the
scheduler can repeat whatever a lost worker held.
"""

import json
import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from workbench.experiments.jobs import (
    Job,
    Outcome,
    Parsed,
    Training,
    code_digest,
    sizes_of,
    timed_combination,
    timed_parsing,
    timed_training,
)
from workbench.experiments.shipping import packed_data, unpacked_data
from workbench.experiments.work_store import SavedModel, WorkStore
from workbench.files import write_atomically
from workbench.formats.text import read_bytes
from workbench.learning.context import Progress, unwatched
from workbench.models.interface import Search
from workbench.models.model_file import model_bytes, model_from_bytes
from workbench.models.trained import TrainedModel
from workbench.models.training_data import TrainingData
from workbench.models.training_inputs import encoder_files
from workbench.problems import WorkbenchError, notice
from workbench.trees.sentence import Sentence
from workbench.variants.variant import Variant

CONNECT_SECONDS = 5
SHARD = 500  # sentences

Folders = Mapping[str, Mapping[str, bytes]]  # by the name that a variant gives each, its files


class _Trained(NamedTuple):
    saved: SavedModel
    sizes: Mapping[str, float]


def _check_version(parts: list[str], digest: str) -> None:
    if digest != code_digest(parts):
        raise WorkbenchError(
            "a worker has another version of treebank-workbench; install this one on all"
        )


def _train(
    version: tuple[list[str], str], packed: bytes, variant: str, device: str, folders: Folders
) -> _Trained:
    _check_version(*version)
    as_named = Variant.from_json(json.loads(variant))
    data = unpacked_data(packed)
    with TemporaryDirectory() as scratch:
        on_worker = as_named.with_folders(_unpacked(folders, Path(scratch)))
        search = Search(jobs=1, device=device)
        trained, seconds = timed_training(Training(on_worker, data, device), search, unwatched)
    trained = replace(trained, variant=as_named).with_tokenizer(data)
    return _Trained(SavedModel(model_bytes(trained), seconds), sizes_of(trained))


def _unpacked(folders: Folders, scratch: Path) -> dict[str, Path]:
    copies = {name: scratch / str(number) for number, name in enumerate(folders)}
    for name, copy in copies.items():
        copy.mkdir()
        for file, content in folders[name].items():
            write_atomically(copy / file, content)
    return copies


@lru_cache(maxsize=2)
def _model(content: bytes) -> TrainedModel:
    return model_from_bytes(content, "the trained model")


def _combine(variant: str, *members: _Trained) -> _Trained:
    loaded = [(_model(each.saved.content), each.saved.training_seconds) for each in members]
    trained, seconds = timed_combination(Variant.from_json(json.loads(variant)), loaded)
    return _Trained(SavedModel(model_bytes(trained), seconds), sizes_of(trained))


def _already_trained(content: bytes, seconds: float) -> _Trained:
    return _Trained(SavedModel(content, seconds), sizes_of(_model(content)))


def _parse(version: tuple[list[str], str], trained: _Trained, sentences: str, search: str) -> str:
    _check_version(*version)
    shard = [Sentence(*fields) for fields in json.loads(sentences)]
    one_thread = Search(*json.loads(search))._replace(jobs=1)
    parsed = timed_parsing(_model(trained.saved.content), shard, one_thread, unwatched)
    return json.dumps(parsed.to_json())


def _gathered(trained: _Trained, with_model: bool, *shards: str) -> tuple[_Trained, Sequence[str]]:
    if not with_model:
        trained = trained._replace(saved=trained.saved._replace(content=b""))
    return trained, shards


class Cluster:
    """A Runner. It connects at once, so that a wrong address is known before any work is done."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise WorkbenchError(
                '--scheduler needs Dask: install the extra, as in pip install ".[dask]"'
            ) from error
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its logs are tracebacks
        self._address = address
        self._distributed = distributed
        self._data: dict[TrainingData, Any] = {}  # the futures of those that were sent
        self._folders: dict[Path, Any] = {}  # likewise
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            cause = str(error).partition("\n")[0]
            raise WorkbenchError(f"cannot reach a Dask scheduler at {address}: {cause}") from error
        if not self._client.nthreads():
            notice(f"the scheduler at {address} has no workers yet; waiting for one")

    def close(self) -> None:
        self._client.close()

    def __call__(
        self, jobs: Sequence[Job], store: WorkStore, progress: Progress
    ) -> Iterator[tuple[Job, Outcome]]:
        progress("on the cluster", 0)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                job_of = {self._submit(job, store): job for job in jobs}
            finished = self._distributed.as_completed(job_of, loop=self._client.loop)
            for done, future in enumerate(finished, 1):
                job = job_of[future]
                trained, shards = future.result()
                store.save_model(job.training, trained.saved)
                parsed = Parsed.joined([Parsed.from_json(json.loads(shard)) for shard in shards])
                progress("on the cluster", done / len(jobs))
                yield job, Outcome(trained.sizes, trained.saved.training_seconds, parsed)
        except WorkbenchError:
            raise
        except (Exception, CancelledError) as error:
            cause = str(error).partition("\n")[0]
            raise WorkbenchError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {cause}); is it "
                "still up, with treebank-workbench installed on its scheduler and workers?"
            ) from error

    def _submit(self, job: Job, store: WorkStore) -> Any:
        submit = self._client.submit
        variant = job.training.variant
        version = variant.parts, code_digest(variant.parts)
        trained = self._trained(job.training, store)
        shards = []
        for first in range(0, len(job.sentences), SHARD):
            sentences = json.dumps(job.sentences[first : first + SHARD])
            shards.append(submit(_parse, version, trained, sentences, json.dumps(job.search)))
        return submit(_gathered, trained, store.keeps_models, *shards, pure=False)

    def _trained(self, training: Training, store: WorkStore) -> Any:
        """Dask runs equal tasks once, so a member that is also a row is trained once."""
        submit = self._client.submit
        variant = training.variant
        as_text = json.dumps(variant.named(variant.canonical).to_json())
        if saved := store.model(training):
            return submit(_already_trained, *saved)
        if training.members:
            members = [self._trained(member, store) for member in training.members]
            return submit(_combine, as_text, *members)
        version = variant.parts, code_digest(variant.parts)
        folders = {name: self._sent_folder(folder) for name, folder in variant.folders.items()}
        return submit(_train, version, self._sent(training.data), as_text, training.device, folders)

    def _sent_folder(self, folder: Path) -> Any:
        if folder not in self._folders:
            files = {path.name: read_bytes(path) for path in encoder_files(folder)}
            self._folders[folder] = self._client.submit(dict, files)
        return self._folders[folder]

    def _sent(self, data: TrainingData) -> Any:
        if data not in self._data:
            self._data[data] = self._client.submit(bytes, packed_data(data))
        return self._data[data]
