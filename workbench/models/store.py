"""The model file: gzipped JSON, with a format version. docs/models.md describes it."""

import gzip
import json
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.models import text_form
from workbench.models.kinds import KINDS, model_class
from workbench.models.model import Model, Provenance, Trained
from workbench.models.pcfg import Pcfg
from workbench.models.stored import require, strings
from workbench.models.written.model import Written
from workbench.models.written.reader import looks_like_grammar, read_grammar
from workbench.models.written.writer import written_text
from workbench.outputs import OutputFile, OutputKind
from workbench.problems import WorkbenchError
from workbench.transforms.splits import item_from
from workbench.transforms.transform import Transform
from workbench.transforms.variant import parse_variant
from workbench.trees.heads import HeadRules
from workbench.trees.text import decode, read_bytes
from workbench.version import __version__

FORMAT = "treebank-workbench model"
FORMAT_VERSION = 1


def _settings(model: Model) -> dict[str, Any]:
    transform = model.transform
    return {
        "written_by": __version__,
        "kind": model.kind,
        "variant": transform.variant.name,
        "items": transform.variant.canonical,
        "splits": transform.variant.definitions,
        "data": model.provenance._asdict(),
        "head_rules": transform.heads.text,
        "learned": transform.learned,
    }


def model_text(model: Model) -> str:
    """The grammar as text that `load_model` reads."""
    if isinstance(model, Pcfg) and model.kind == Pcfg.kind:
        return text_form.grammar_text(model.counts, _settings(model))
    return written_text(model.written())


def model_bytes(model: Model) -> bytes:
    if not isinstance(model, Trained):
        return model_text(model).encode("utf-8")
    stored = {"format": FORMAT, "format_version": FORMAT_VERSION, **_settings(model)}
    text = json.dumps(
        stored | {"parameters": model.to_json()}, ensure_ascii=False, separators=(",", ":")
    )
    return gzip.compress(text.encode("utf-8"), compresslevel=3, mtime=0)


def _starts_a_model(start: bytes) -> bool:
    try:
        text = zlib.decompressobj(wbits=31).decompress(start, 100)
    except zlib.error:
        return False
    return FORMAT.encode() in text


MODEL_FILE = OutputKind("a model", _starts_a_model)


def save_model(model: Model, path: Path, force: bool = False) -> None:
    OutputFile(path, MODEL_FILE, force).write(model_bytes(model))


def load_model(path: Path, encoding: str | None = None) -> Model:
    """From a model file, an exported grammar, or a grammar that someone wrote."""
    return model_from_bytes(read_bytes(path), str(path), encoding)


def model_from_bytes(data: bytes, path: str, encoding: str | None = None) -> Model:
    try:
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise WorkbenchError(f"{path}: the model file is damaged or cut short") from error
    if data.startswith(b"{"):
        return _checked(lambda: _from_json(json.loads(data)), path)
    text = decode(data, path, encoding) if b"\0\0\0\0" not in data else ""
    if text.startswith(text_form.HEADER):
        counts, settings = text_form.read_grammar_text(text, path)
        return _checked(
            lambda: _model_from(
                settings | {"parameters": json.loads(json.dumps(counts.to_json()))}
            ),
            path,
        )
    if not looks_like_grammar(text):
        raise WorkbenchError(
            f"{path}: not a model file from `workbench extract`, nor rules such as S -> NP VP"
        )
    return Written(read_grammar(text, path))


def _checked(load: Callable[[], Model], path: str) -> Model:
    try:
        return load()
    except _Refusal as error:
        raise WorkbenchError(f"{path}: {error}") from error
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise WorkbenchError(
            f"{path}: the model file is damaged, or from a newer workbench ({cause})"
        ) from error


class _Refusal(Exception):
    pass


def _from_json(stored: dict[str, Any]) -> Model:
    version = stored.get("format_version")
    if stored.get("format") != FORMAT:
        raise _Refusal("not a model file; `workbench extract` makes one")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise _Refusal(
            f"the model has format version {version}, newer than this workbench reads "
            f"({FORMAT_VERSION}); upgrade treebank-workbench"
        )
    require(version == FORMAT_VERSION, "no format version")
    return _model_from(stored)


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
