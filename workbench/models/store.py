"""The model file: gzipped JSON, with a format version. docs/models.md describes it."""

import gzip
import json
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.files import write_atomically
from workbench.models.kinds import KINDS, model_class
from workbench.models.model import Model, Provenance
from workbench.models.stored import require, strings
from workbench.problems import WorkbenchError
from workbench.transforms.splits import item_from
from workbench.transforms.transform import Transform
from workbench.transforms.variant import parse_variant
from workbench.trees.heads import HeadRules
from workbench.trees.text import read_bytes
from workbench.version import __version__

FORMAT = "treebank-workbench model"
FORMAT_VERSION = 1


def save_model(model: Model, path: Path) -> None:
    transform = model.transform
    stored = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "kind": model.kind,
        "variant": transform.variant.name,
        "items": transform.variant.canonical,
        "splits": transform.variant.definitions,
        "data": model.provenance._asdict(),
        "head_rules": transform.heads.text,
        "learned": transform.learned,
        "parameters": model.to_json(),
    }
    text = json.dumps(stored, ensure_ascii=False, separators=(",", ":"))
    write_atomically(path, gzip.compress(text.encode("utf-8"), compresslevel=3, mtime=0))


def load_model(path: Path) -> Model:
    stored = _read_json(path)
    version = stored.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise WorkbenchError(
            f"{path}: the model has format version {version}, newer than this workbench reads "
            f"({FORMAT_VERSION}); upgrade treebank-workbench"
        )
    try:
        require(version == FORMAT_VERSION, "no format version")
        return _model_from(stored)
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise WorkbenchError(
            f"{path}: the model file is damaged, or from a newer workbench ({cause})"
        ) from error


def _read_json(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    try:
        stored = json.loads(gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data)
    except (OSError, EOFError, zlib.error) as error:
        raise WorkbenchError(f"{path}: the model file is damaged or cut short") from error
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise WorkbenchError(f"{path}: not a model file; `workbench extract` makes one")
    return stored


def _model_from(stored: dict[str, Any]) -> Model:
    require(stored["kind"] in KINDS, "unknown kind of model")
    # The items are stored spelled out, so a model keeps its meaning when a preset changes.
    name, items, heads = strings([stored["variant"], stored["items"], stored["head_rules"]])
    own = {item.name: item for item in map(item_from, stored.get("splits", []))}
    variant = replace(parse_variant(items, own), name=name)
    require(stored["kind"] == variant.kind, "the variant is for another kind of model")
    learned = {item: strings(values) for item, values in stored["learned"].items()}
    data = stored["data"]
    provenance = Provenance(str(data["fingerprint"]), int(data["trees"]), int(data["tokens"]))
    transform = Transform(variant, HeadRules(heads), learned)
    return model_class(stored["kind"]).from_json(stored["parameters"], transform, provenance)
