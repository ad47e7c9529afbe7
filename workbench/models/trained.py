"""A model together with what it was made from, as commands handle it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from workbench.models.capabilities import LACKS
from workbench.models.interface import Context, Model, Progress, unwatched
from workbench.models.training_data import Provenance, TrainingData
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

    def that(self, capability: Callable[..., Capable]) -> Capable:
        """The model, if it has the capability; otherwise a refusal in one line."""
        if not isinstance(self.model, cast(type, capability)):
            raise WorkbenchError(f"a {self.variant.kind.name} model {LACKS[capability]}")
        return cast(Capable, self.model)

    def summary(self) -> dict[str, Any]:
        return {
            "variant": self.variant.name,
            "items": self.variant.canonical,
            **self.provenance._asdict(),
            **self.model.describe(),
        }


def train(
    variant: Variant, data: TrainingData, jobs: int | None = None, progress: Progress = unwatched
) -> TrainedModel:
    model = variant.kind.train(variant, data, Context(thread_count(jobs), progress))
    return TrainedModel(model, variant, data.provenance, data.dialect)
