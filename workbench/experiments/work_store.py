"""Finished work, a file for each piece. Whatever cannot be read whole is done again."""

import gzip
import hashlib
import json
import re
import zlib
from pathlib import Path
from typing import NamedTuple

from workbench.experiments.jobs import Job, Outcome, Parsed, Training
from workbench.files import write_atomically

_WRITTEN = "written.txt"
_DAMAGE = (OSError, EOFError, zlib.error, ValueError, TypeError, LookupError, StopIteration)


class SavedModel(NamedTuple):
    content: bytes
    training_seconds: float


class WorkStore:
    def __init__(self, folder: Path | None = None, keeps_models: bool = True) -> None:
        """Without a folder, nothing is kept."""
        self._folder = folder
        self.keeps_models = keeps_models and folder is not None

    def outcome(self, job: Job) -> Outcome | None:
        if self._folder is None:
            return None
        try:
            compressed = (self._folder / f"{job.key}.json.gz").read_bytes()
            sizes, seconds, parsed = json.loads(gzip.decompress(compressed))
            return Outcome(dict(sizes), float(seconds), Parsed.from_json(parsed))
        except _DAMAGE:
            return None

    def save_outcome(self, job: Job, outcome: Outcome) -> None:
        if self._folder is not None:
            text = json.dumps([outcome.sizes, outcome.training_seconds, outcome.parsed.to_json()])
            compressed = gzip.compress(text.encode(), 3, mtime=0)
            write_atomically(self._folder / f"{job.key}.json.gz", compressed)

    def model(self, training: Training) -> SavedModel | None:
        if self._folder is None:
            return None
        try:
            facts = json.loads((self._folder / f"{training.key}.json").read_bytes())
            content = (self._folder / f"{training.key}.model").read_bytes()
            if hashlib.sha256(content).hexdigest() != facts["sha256"]:
                return None
            return SavedModel(content, float(facts["training_seconds"]))
        except _DAMAGE:
            return None

    def save_model(self, training: Training, saved: SavedModel) -> None:
        if self._folder is not None and self.keeps_models:
            checksum = hashlib.sha256(saved.content).hexdigest()
            facts = {"sha256": checksum, "training_seconds": saved.training_seconds}
            write_atomically(self._folder / f"{training.key}.model", saved.content)
            write_atomically(self._folder / f"{training.key}.json", json.dumps(facts))

    def written_key(self) -> str:
        """It names all that the run's files were last made from."""
        try:
            return (self._folder / _WRITTEN).read_text("ascii") if self._folder else ""
        except _DAMAGE:
            return ""

    def save_written_key(self, key: str) -> None:
        if self._folder is not None:
            write_atomically(self._folder / _WRITTEN, key)

    def remove_models(self) -> bool:
        """Whether there were any."""
        paths = self._folder.glob("*.model") if self._folder else ()
        models = [path for path in paths if re.fullmatch("[0-9a-f]{32}", path.stem)]
        for path in models:
            path.unlink()
            path.with_suffix(".json").unlink(missing_ok=True)
        return bool(models)
