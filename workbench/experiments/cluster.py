"""Running jobs on a Dask cluster: one task trains, and several parse a shard of sentences each.

Everything that a task needs travels in the task graph, so workers need no shared disk, and the
scheduler can repeat whatever a lost worker held.
"""

import json
import logging
import warnings
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import lru_cache
from typing import Any

from workbench.experiments.jobs import Job, Outcome, Parsed, parse, product_digest, train
from workbench.models.kinds import TrainingData
from workbench.models.model import Progress, Search, Sentence, unwatched
from workbench.models.parsing import Parser, Resources
from workbench.models.store import model_bytes, model_from_bytes
from workbench.problems import WorkbenchError, notice
from workbench.transforms.splits import item_from
from workbench.transforms.variant import parse_variant
from workbench.trees.corpus import Corpus, Place
from workbench.trees.heads import HeadRules
from workbench.trees.packing import pack_trees, unpack_trees

CONNECT_SECONDS = 5
SHARD = 500  # sentences

Trained = tuple[bytes, dict[str, int], float]  # the model file, its sizes, and CPU seconds


def _check_version(digest: str) -> None:
    if digest != product_digest():
        raise WorkbenchError(
            "a worker has another version of treebank-workbench; install this one on all"
        )


@lru_cache(maxsize=2)
def _training_data(packed: bytes) -> TrainingData:
    trees, heads = json.loads(zlib.decompress(packed))
    corpus = Corpus("training trees", unpack_trees(trees), [Place("", 0)] * len(trees))
    return TrainingData(corpus, HeadRules(heads))


def _train(digest: str, packed: bytes, variant: str) -> Trained:
    _check_version(digest)
    name, items, definitions = json.loads(variant)
    own = {item.name: item for item in map(item_from, definitions)}
    model, seconds = train(
        _training_data(packed), replace(parse_variant(items, own), name=name), 1, unwatched
    )
    return model_bytes(model), model.sizes(), seconds


@lru_cache(maxsize=2)
def _parser(model: bytes, exact: bool, memory: float) -> Parser:
    return Parser(
        model_from_bytes(model, "the trained model"), Resources(1, memory), Search(exact=exact)
    )


def _parse(digest: str, trained: Trained, sentences: str, exact: bool, memory: float) -> str:
    _check_version(digest)
    shard = [Sentence(*fields) for fields in json.loads(sentences)]
    return json.dumps(parse(_parser(trained[0], exact, memory), shard, unwatched).to_json())


def _gathered(trained: Trained, *shards: str) -> tuple[dict[str, int], float, Sequence[str]]:
    return trained[1], trained[2], shards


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
        self._address, self._distributed = address, distributed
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

    def __call__(self, jobs: Sequence[Job], progress: Progress) -> Iterator[tuple[Job, Outcome]]:
        progress("on the cluster", 0)
        try:
            job_of = self._submit(jobs)
            for done, future in enumerate(
                self._distributed.as_completed(job_of, loop=self._client.loop), 1
            ):
                sizes, seconds, shards = future.result()
                parsed = Parsed.joined([Parsed.from_json(json.loads(shard)) for shard in shards])
                progress("on the cluster", done / len(jobs))
                yield job_of[future], Outcome(sizes, seconds, parsed)
        except WorkbenchError:
            raise
        except (Exception, CancelledError) as error:
            cause = str(error).partition("\n")[0]
            raise WorkbenchError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {cause}); is it "
                "still up, with treebank-workbench installed on its scheduler and workers?"
            ) from error

    def _submit(self, jobs: Sequence[Job]) -> dict[Any, Job]:
        submit, digest = self._client.submit, product_digest()
        data: dict[TrainingData, Any] = {}
        job_of = {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            for job in jobs:
                if job.data not in data:
                    text = json.dumps([pack_trees(job.data.trees), job.data.heads.text])
                    data[job.data] = submit(bytes, zlib.compress(text.encode(), 3))
                variant = json.dumps(
                    [job.variant.name, job.variant.canonical, job.variant.definitions]
                )
                trained = submit(_train, digest, data[job.data], variant)
                shards = [
                    submit(
                        _parse,
                        digest,
                        trained,
                        json.dumps(job.sentences[first : first + SHARD]),
                        job.exact,
                        job.resources.memory,
                    )
                    for first in range(0, len(job.sentences), SHARD)
                ]
                job_of[submit(_gathered, trained, *shards, pure=False)] = job
        return job_of
