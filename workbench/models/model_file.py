"""Opening and saving models. docs/models.md describes the files."""

import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from workbench.formats.archive import (
    CONTENT_DAMAGE,
    ZIP_DAMAGE,
    ZIP_MAGIC,
    Archive,
    read_manifest,
    unzipped,
    zipped,
)
from workbench.formats.archive_checks import require, strings
from workbench.formats.house_style import HouseStyle
from workbench.formats.text import decode, read_bytes
from workbench.formats.tokens.conventions import TokenConventions
from workbench.formats.tokens.segmenter import RuleSegmenter
from workbench.inputs import note_file
from workbench.models.capabilities import IsContextFree, IsCounted
from workbench.models.grammar.shared import text_form
from workbench.models.grammar.written.model import CfgModel, as_model
from workbench.models.grammar.written.reader import looks_like_grammar, read_grammar
from workbench.models.grammar.written.writer import written_text
from workbench.models.segmenting.model import LearnedSegmenter
from workbench.models.trained import TrainedModel, load_parts, save_parts
from workbench.models.training_data import Provenance
from workbench.outputs import OutputFile, OutputKind
from workbench.problems import WorkbenchError
from workbench.records import checked
from workbench.transforms.own_options import own_option
from workbench.variants.kinds import imported
from workbench.variants.strings import parse_variant
from workbench.variants.variant import Variant
from workbench.version import __version__

FORMAT = "treebank-workbench model"
FORMAT_VERSION = 2

_TOKENS = "token-conventions"
_SEGMENTER = "segmenter"
_GZIP_MAGIC = b"\x1f\x8b"


def model_bytes(trained: TrainedModel) -> bytes:
    if isinstance(trained.model, CfgModel):
        return model_text(trained).encode("utf-8")
    archive = Archive()
    save_parts(trained, archive)
    if trained.tokens:
        archive.member(_TOKENS).values = trained.tokens.to_json()
    if trained.segmenter:
        trained.segmenter.save(archive.member(_SEGMENTER))
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        **trained.variant.to_json(),
        "data": trained.provenance._asdict(),
        "dialect": trained.dialect,
        "style": trained.style and asdict(trained.style),
    }
    return zipped(archive, manifest)


def model_text(trained: TrainedModel) -> str:
    """The grammar as text that `load_model` reads."""
    if not isinstance(trained.model, IsCounted):
        return written_text(trained.require(IsContextFree).as_cfg())
    counts, transform = trained.model.counted()
    variant = trained.variant.to_json()
    del variant["settings"]
    settings = {
        "written_by": __version__,
        **variant,
        "data": trained.provenance._asdict(),
        "dialect": trained.dialect,
        "head_rules": transform.heads.text,
        "learned": transform.learned,
        "tokens": trained.tokens and trained.tokens.to_json(),
    }
    return text_form.grammar_text(counts, settings)


def _starts_a_model(start: bytes) -> bool:
    if start.startswith(_GZIP_MAGIC):
        try:
            start = zlib.decompressobj(wbits=31).decompress(start, 100)
        except zlib.error:
            return False
    elif not start.startswith(ZIP_MAGIC):
        return False
    return FORMAT.encode() in start[:200]


MODEL_FILE = OutputKind("a model", _starts_a_model)


def save_model(trained: TrainedModel, path: Path, force: bool = False) -> None:
    OutputFile(path, MODEL_FILE, force).write(model_bytes(trained))


def load_model(path: Path, encoding: str | None = None) -> TrainedModel:
    """The file may be a model file, an exported grammar, or a grammar that someone wrote."""
    if path.is_file() and zipfile.is_zipfile(path):  # read in place, since it may be large
        note_file(path)
        return _from_zip(path, str(path))
    return model_from_bytes(read_bytes(path), str(path), encoding)


def model_from_bytes(data: bytes, name: str, encoding: str | None = None) -> TrainedModel:
    try:
        data = gzip.decompress(data) if data.startswith(_GZIP_MAGIC) else data
    except (OSError, EOFError, zlib.error) as error:
        raise WorkbenchError(f"{name}: the model file is damaged or cut short") from error
    if data.startswith(ZIP_MAGIC):
        return _from_zip(io.BytesIO(data), name)
    if data.startswith(b"{"):
        with _naming_damage(name):
            stored = json.loads(data)
            _check_format(stored, 1)
            return _from_format_1(stored)
    text = decode(data, name, encoding) if b"\0\0\0\0" not in data else ""
    if text.startswith(text_form.HEADER):
        counts, settings = text_form.read_grammar_text(text, name)
        with _naming_damage(name):
            return _from_format_1(settings | {"parameters": counts.in_format_1()})
    if not looks_like_grammar(text):
        raise WorkbenchError(
            f"{name}: not a model file from `workbench extract`, nor rules such as S -> NP VP"
        )
    return as_model(read_grammar(text, name))


class _Refusal(Exception):
    """The file is sound, but not for this workbench."""


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _Refusal as error:
        raise WorkbenchError(f"{name}: {error}") from error
    except CONTENT_DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise WorkbenchError(
            f"{name}: the model file is damaged, or from a newer workbench ({cause})"
        ) from error


def _check_format(stored: Mapping[str, Any], expected: int) -> None:
    if stored.get("format") != FORMAT:
        raise _Refusal("not a model file; `workbench extract` makes one")
    version = stored.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise _Refusal(
            f"the model has format version {version}, newer than this workbench reads "
            f"({FORMAT_VERSION}); upgrade treebank-workbench"
        )
    require(version == expected, "no format version")


def _from_zip(source: Path | IO[bytes], name: str) -> TrainedModel:
    with _naming_damage(name):
        try:
            with zipfile.ZipFile(source) as file:
                manifest = read_manifest(file) if "manifest.json" in file.namelist() else {}
                _check_format(manifest, FORMAT_VERSION)
                archive = unzipped(file)
        except ZIP_DAMAGE as error:
            raise _Refusal("the model file is damaged or cut short") from error
        return _loaded(Variant.from_json(manifest), archive, manifest)


def _from_format_1(stored: Mapping[str, Any]) -> TrainedModel:
    """Format 1 is one JSON object, with the variant's items as a string, as exported text has."""
    name, items = strings([stored["variant"], stored["items"]])
    own = {option.name: option for option in map(own_option, stored.get("splits", []))}
    variant = parse_variant(items, own).named(name)
    upgrade = variant.kind.upgrade
    if not upgrade or stored["kind"] != variant.kind.name:
        raise ValueError("the variant is for another kind of model")
    archive = Archive()
    archive.values.update(head_rules=stored["head_rules"], learned=stored["learned"])
    imported(upgrade)(stored["parameters"], archive)
    if stored.get("tokens"):
        archive.member(_TOKENS).values = stored["tokens"]
    return _loaded(variant, archive, stored)


def _loaded(variant: Variant, archive: Archive, stored: Mapping[str, Any]) -> TrainedModel:
    data = stored["data"]
    (dialect,) = strings([stored.get("dialect", "")])
    provenance = Provenance(str(data["fingerprint"]), int(data["trees"]), int(data["tokens"]))
    of_tokens = archive.members.pop(_TOKENS, None)
    tokens = TokenConventions.from_json(of_tokens.values) if of_tokens else None
    of_segmenter = archive.members.pop(_SEGMENTER, None)
    segmenter = LearnedSegmenter.load(RuleSegmenter(tokens), of_segmenter) if of_segmenter else None
    model = load_parts(variant, archive)
    style = checked(HouseStyle, stored["style"]) if stored.get("style") else None
    return TrainedModel(model, variant, provenance, dialect, tokens, segmenter, style)
