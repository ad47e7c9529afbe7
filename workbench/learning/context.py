"""What a training may use, beside its trees."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from hashlib import sha256

from workbench.learning.checkpoints import Checkpoints

# Is told what is under way, and the share of the work that is done.
Progress = Callable[[str, float], None]


def unwatched(stage: str, share: float) -> None:
    pass


@dataclass(frozen=True)
class Context:
    threads: int = 1
    progress: Progress = unwatched
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    device: str = ""  # for a network, as PyTorch names it; by default a GPU if there is one
    name: str = ""  # of its checkpoint: from the key of `TrainingInputs`, and the stage

    def stage(self, title: str, start: float, end: float) -> "Context":
        """A stage is the part of the work that runs from one share of it to another."""

        def progress(stage: str, share: float) -> None:
            self.progress(f"{title}: {stage}" if title else stage, start + share * (end - start))

        return replace(self, progress=progress, name=self.name_of_part(title, start))

    def name_of_part(self, *part: object) -> str:
        return self.name and sha256(repr((self.name, part)).encode()).hexdigest()[:32]
