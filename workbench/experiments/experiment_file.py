"""An experiment as a TOML file. docs/experiments.md describes the keys."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from workbench.corpora.catalog import is_name
from workbench.corpora.loading import named_part
from workbench.corpora.slices import checked_way
from workbench.experiments.experiment import Experiment
from workbench.experiments.setup import self_contained, variants_of
from workbench.formats.dialects import names_a_file
from workbench.formats.text import STANDARD_INPUT, read_text
from workbench.formats.toml_files import at_key, read_toml
from workbench.problems import WorkbenchError, notice, silenced
from workbench.records import checked_values, option_fields
from workbench.transforms.options import Option, OwnOptions
from workbench.transforms.splits_file import TABLES, add_splits, as_tables
from workbench.variants.plans import expand_grid
from workbench.variants.registry import ADD_TREES
from workbench.variants.strings import member_texts, restrictions

FORMAT_VERSION = 1
HEADER = "# Repeat with: workbench ablate --config THIS_FILE\n"

_PATH_KEYS = ("treebank", "train", "test", "splits", "features", "heads")
_ALWAYS_WRITTEN = ("max_length", "seed")


def _with_paths(experiment: Experiment, move: Callable[[str], str]) -> Experiment:
    moved: dict[str, Any] = {}
    for key in _PATH_KEYS:
        if value := getattr(experiment, key):
            moved[key] = move(value) if isinstance(value, str) else tuple(map(move, value))
    return replace(experiment, **moved)


def _with_added_paths(
    experiment: Experiment, own: OwnOptions, move: Callable[[str], str]
) -> Experiment:
    texts = [*experiment.variants, experiment.cumulative, experiment.leave_one_out]
    texts += expand_grid(experiment.grid) if experiment.grid else []
    texts += [item for each in own.values() for item in each.items]
    members = [member for text in texts for member in member_texts(text)]
    paths = re.findall(rf"(?:^|,)\s*{ADD_TREES.name}\s*=([^,]*)", ",".join(members))
    written = dict.fromkeys(map(str.strip, paths))
    pairs = tuple(f"{path},{move(experiment.found_at(path))}" for path in written)
    return replace(experiment, added_paths=pairs)


def _absolute(path: str) -> str:
    return str(Path(path).absolute()) if Path(path).exists() or named_part(path) else path


def experiment_text(experiment: Experiment) -> str:
    """Paths are written in full, so that the file works from any folder."""
    portable = replace(_with_paths(experiment, _absolute), splits=experiment.splits)
    portable = _with_added_paths(portable, experiment.own, _absolute)
    document: dict[str, Any] = {"version": FORMAT_VERSION}
    for name, option in option_fields(Experiment).items():
        value = getattr(portable, name)
        if value != option.default or name in _ALWAYS_WRITTEN:
            document[name] = value
    keys = tomli_w.dumps(document, multiline_strings=True)
    return HEADER + keys + as_tables(experiment.own.values())


def read_experiment(path: Path) -> Experiment:
    text = read_text(path)
    document = read_toml(text, str(path), FORMAT_VERSION)
    if not document:
        notice(f"{path}: the experiment file is empty, so it sets nothing")
    own: dict[str, Option] = {}
    add_splits(document, text, str(path), own, restrictions())
    values: dict[str, Any] = {}
    for key, value in document.items():
        if key not in TABLES:
            with at_key(str(path), text, re.escape(key)):
                given = {key.replace("-", "_"): value}
                values |= checked_values(given, Experiment, of="an experiment")

    def beside_the_file(name: str) -> str:
        there = path.parent / Path(name).expanduser()
        if name == STANDARD_INPUT or (is_name(name) and not there.exists()):
            return name
        return str(there)

    if names_a_file(dialect := beside_the_file(values.get("dialect") or "penn")):
        values["dialect"] = dialect
    experiment = _with_paths(
        Experiment(**values, own=own, length_was_given="max_length" in values), beside_the_file
    )
    with at_key(str(path), text, "by"):
        for by in experiment.by:
            checked_way(by)
    with at_key(str(path), text, "variants|grid|cumulative|leave.one.out"), silenced():
        whole = self_contained(experiment)
        variants_of(whole)
    return _with_added_paths(experiment, whole.own, beside_the_file)


def is_generated(path: Path) -> bool:
    """Whether the file starts as those do that the product writes."""
    return path.is_file() and path.read_bytes().startswith(HEADER.encode())


def describes(path: Path, experiment: Experiment) -> bool:
    if not path.is_file():
        return False
    try:
        with silenced():
            stored = self_contained(read_experiment(path))
    except WorkbenchError:
        return False
    stored = stored.for_conll_u() if experiment.ud else stored
    return experiment_text(stored) == experiment_text(experiment)
