"""The unit of an experiment's work: train one variant on some trees, and parse some sentences."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from workbench.files import write_atomically
from workbench.models.kinds import TrainingData
from workbench.models.model import Model, Progress, Search, Sentence
from workbench.models.parsing import Parser, Resources
from workbench.threads import cpu_clock, thread_count
from workbench.transforms.variant import Variant
from workbench.trees.packing import pack_trees, unpack_trees
from workbench.trees.tree import Tree
from workbench.version import __version__


@cache
def product_digest() -> str:
    """Differs for any other version of the product, also between two commits with one number."""
    package, digest = Path(__file__).parent.parent, hashlib.sha256(__version__.encode())
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Job:
    variant: Variant
    data: TrainingData
    sentences: Sequence[Sentence]
    exact: bool
    resources: Resources

    @cached_property
    def key(self) -> str:
        """Names everything that the result depends on."""
        variant, data = self.variant, self.data
        facts: list[Any] = [
            product_digest(),
            variant.canonical,
            variant.definitions,
            data.provenance,
            data.heads.text,
        ]
        facts += [self.sentences, self.exact, self.resources.memory]
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]


class Parsed(NamedTuple):
    trees: list[Tree]
    notes: list[str | None]  # why a tree is a fallback, or what else there is to say of it
    seconds: float

    def to_json(self) -> list[Any]:
        return [pack_trees(self.trees), self.notes, self.seconds]

    @classmethod
    def from_json(cls, stored: Any) -> "Parsed":
        return cls(unpack_trees(stored[0]), list(stored[1]), float(stored[2]))

    @classmethod
    def joined(cls, parts: Sequence["Parsed"]) -> "Parsed":
        trees, notes = (
            [t for part in parts for t in part.trees],
            [n for part in parts for n in part.notes],
        )
        return cls(trees, notes, sum(part.seconds for part in parts))


class Outcome(NamedTuple):
    sizes: dict[str, int]
    training_seconds: float
    parsed: Parsed


class Runner(Protocol):
    def __call__(self, jobs: Sequence[Job], progress: Progress) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as soon as there is one, in any order."""


def train(
    data: TrainingData, variant: Variant, jobs: int | None, progress: Progress
) -> tuple[Model, float]:
    clock = cpu_clock(thread_count(jobs))
    started = clock()
    model = data.train(variant, jobs, progress)
    return model, clock() - started


def parse(parser: Parser, sentences: Sequence[Sentence], progress: Progress) -> Parsed:
    list(parser.parse(sentences[:1]))  # loading or compiling the kernel is not parsing
    clock = cpu_clock(parser.threads)
    started = clock()
    trees = []
    notes = []
    for found in parser.parse(sentences):
        trees.append(found.tree)
        notes.append(
            (found.failure and f"there is only a fallback tree: {found.failure}") or found.remark
        )
        progress("parsing", len(trees) / len(sentences))
    return Parsed(trees, notes, clock() - started)


def run_here(jobs: Sequence[Job], progress: Progress) -> Iterator[tuple[Job, Outcome]]:
    for done, job in enumerate(jobs):

        def half(which: int, name: str = job.variant.name, done: int = done) -> Progress:
            return lambda stage, share: progress(
                f"{name}: {stage}", (done + (which + share) / 2) / len(jobs)
            )

        half(0)("training", 0)
        model, seconds = train(job.data, job.variant, job.resources.jobs, half(0))
        parser = Parser(model, job.resources, Search(exact=job.exact))
        yield job, Outcome(model.sizes(), seconds, parse(parser, job.sentences, half(1)))


class OutcomeStore:
    """Finished jobs, a file each. Whatever cannot be read whole is computed again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self, job: Job) -> Outcome | None:
        try:
            key, sizes, seconds, parsed = json.loads(gzip.decompress(self._path(job).read_bytes()))
            return (
                Outcome(dict(sizes), float(seconds), Parsed.from_json(parsed))
                if key == job.key
                else None
            )
        except (OSError, EOFError, zlib.error, ValueError, TypeError):
            return None

    def save(self, job: Job, outcome: Outcome) -> None:
        text = json.dumps(
            [job.key, outcome.sizes, outcome.training_seconds, outcome.parsed.to_json()]
        )
        write_atomically(self._path(job), gzip.compress(text.encode(), 3, mtime=0))

    def _path(self, job: Job) -> Path:
        return self._folder / f"{job.key}.json.gz"
