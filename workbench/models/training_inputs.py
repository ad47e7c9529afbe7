"""Everything that a trained model depends on. Each key of a cached result is made from this."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from workbench.files import checksum
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.training_data import Provenance, TrainingData
from workbench.source_code import digest_with_data
from workbench.transforms.annotations import MORPH
from workbench.variants.registry import modules_of
from workbench.variants.variant import Variant

_ALWAYS_RUN = ("workbench.models.trained", "workbench.models.model_file")
_LIBRARIES = ("numba", "numpy")
_NETWORK_LIBRARIES = ("tokenizers", "torch", "transformers")
# An encoder's folder may have the same weights in other formats too, which are never read.
_ENCODER_ENDINGS = (".json", ".model", ".safetensors", ".txt")


class TrainingInputs(NamedTuple):
    """The number of threads is not among them, since it changes no result."""

    variant: Mapping[str, Any]  # every option's value, and the definitions of the user's own
    trees: Provenance
    morphology: str  # of their words, if the variant can see it
    text: str  # behind them, from which a segmenter learns
    head_rules: str
    dialect: str
    folders: Mapping[str, Mapping[str, str]]  # that the variant names: each file's checksum
    device: str  # of a network
    code: str
    libraries: Mapping[str, str]  # their versions

    @classmethod
    def of(cls, variant: Variant, data: TrainingData, device: str) -> "TrainingInputs":
        libraries = _LIBRARIES + (_NETWORK_LIBRARIES if variant.has_network else ())
        return cls(
            variant=_without_names(variant),
            trees=data.provenance,
            morphology=data.morphology_digest if _sees_morphology(variant) else "",
            text=data.text_digest,
            head_rules=data.heads.text,
            dialect=data.dialect,
            folders={
                name: {path.name: checksum(path) for path in encoder_files(folder)}
                for name, folder in variant.folders.items()
            },
            device=device if variant.has_network else "",
            code=digest_with_data(*modules_of(variant.parts), *_ALWAYS_RUN),
            libraries={name: _version(name) for name in libraries},
        )

    @property
    def key(self) -> str:
        return key_of(self)


def _sees_morphology(variant: Variant) -> bool:
    if variant.own or MORPHOLOGY.name in variant.parts:
        return True
    return any(MORPH in single.changed for single in variant.singles)


def key_of(facts: Sequence[Any]) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]


def encoder_files(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir())
    return [path for path in paths if path.suffix in _ENCODER_ENDINGS and path.is_file()]


def _without_names(variant: Variant) -> dict[str, Any]:
    """Variants that mean the same share their results, however they were written."""
    if variant.members:
        return {"members": list(map(_without_names, variant.members))}
    return variant.named("").to_json()


@cache
def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # only a cluster's workers need have it
        return ""
