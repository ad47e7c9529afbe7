"""A whole experiment as one value, and as a TOML file. docs/experiments.md describes the keys."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from workbench.experiments.ablation import Settings
from workbench.models.parsing import Resources
from workbench.problems import UsageError, WorkbenchError, notice, silenced, suggestion
from workbench.transforms.items import Item
from workbench.transforms.plans import chosen_variants
from workbench.transforms.splits import add_splits, as_tables, read_splits, read_toml
from workbench.transforms.variant import Variant
from workbench.trees.catalog import is_name
from workbench.trees.heads import HeadRules, read_head_rules
from workbench.trees.reader import ReadOptions
from workbench.trees.splits import Split, choose_split
from workbench.trees.text import STANDARD_INPUT, read_text

FORMAT_VERSION = 1
HEADER = "# Repeat with: workbench ablate --config THIS_FILE\n"

_PATHS = ("treebank", "train", "test", "splits", "heads")
_LEAST = {"max_length": 0, "seed": 0, "folds": 0, "seeds": 1, "memory": 0}
_EXPECTED = {
    str: "a string",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    tuple: "a list of strings",
}


@dataclass(frozen=True)
class Experiment:
    """Each field is an option of `ablate`, and a key of the file. Empty means not given."""

    treebank: str = ""
    train: tuple[str, ...] = ()
    test: tuple[str, ...] = ()
    on: str = ""
    dialect: str = ""
    encoding: str = ""
    skip_bad: bool = False
    variants: tuple[str, ...] = ()
    grid: str = ""
    cumulative: str = ""
    leave_one_out: str = ""
    splits: tuple[str, ...] = ()
    heads: str = ""
    head_rules: str = ""  # the text of such a file
    max_length: int = 40
    punctuation: str | None = None
    gold_tags: bool = False
    dependencies: bool = False
    exact: bool = False
    memory: float = 3.0
    seed: int = 0
    seeds: int = 1
    folds: int = 0
    learning_curve: bool = False
    own: dict[str, Item] = field(default_factory=dict)  # from [[split]] and [[merge]] tables

    def changed(self, **given: Any) -> "Experiment":
        """With the options that were given. Variants and splits are added; the rest replace."""
        given = {
            key: value for key, value in given.items() if value is not None and value is not False
        }
        if given.keys() & {"treebank", "train", "test"}:
            given = {"treebank": "", "train": (), "test": (), "on": ""} | given
        for key in ("variants", "splits"):
            held = getattr(self, key)
            given[key] = (*held, *(str(new) for new in given.get(key, ()) if str(new) not in held))
        if "heads" in given:
            given |= {"heads": str(given["heads"]), "head_rules": ""}
        return replace(self, **given)

    def self_contained(self) -> "Experiment":
        """With the splits and head rules themselves in place of their files."""
        own = read_splits(self.splits)
        if taken := sorted(own.keys() & self.own.keys()):
            raise UsageError(f"the split '{taken[0]}' is defined twice")
        rules = read_head_rules(self.heads).text if self.heads else self.head_rules
        return replace(self, splits=(), own=self.own | own, heads="", head_rules=rules)

    def chosen_variants(self) -> list[Variant]:
        plans = (plan or None for plan in (self.grid, self.cumulative, self.leave_one_out))
        return chosen_variants(self.variants, self.own, *plans)

    def settings(self, jobs: int | None) -> Settings:
        return Settings(
            self.max_length,
            self.gold_tags,
            self.exact,
            self.dependencies,
            self.seed,
            HeadRules(self.head_rules, "the head rules")
            if self.head_rules
            else read_head_rules(None),
            Resources(jobs, self.memory),
            self.learning_curve,
            self.seeds,
        )

    def split(self) -> Split:
        tags = None if self.punctuation is None else frozenset(self.punctuation.split())
        reading = ReadOptions(self.dialect or None, self.encoding or None, self.skip_bad, tags)
        return choose_split(
            self.treebank or None,
            self.train,
            self.test,
            self.on or None,
            self.seed,
            reading,
            self.folds,
        )

    def with_paths(self, move: Callable[[str], str]) -> "Experiment":
        moved: dict[str, Any] = {
            key: move(value) if isinstance(value, str) else tuple(map(move, value))
            for key in _PATHS
            if (value := getattr(self, key))
        }
        return replace(self, **moved)

    def to_toml(self) -> str:
        """With the data's full paths, so that it works from any folder."""

        def absolute(path: str) -> str:
            return str(Path(path).absolute()) if Path(path).exists() else path

        whole = replace(self.with_paths(absolute), splits=self.splits)
        always = ("max_length", "seed")
        values = {
            each.name: getattr(whole, each.name) for each in fields(self) if each.name != "own"
        }
        values = {
            key: value
            for key, value in values.items()
            if value != getattr(Experiment, key) or key in always
        }
        document = {
            "version": FORMAT_VERSION,
            **{k: str(v) if k == "on" else v for k, v in values.items()},
        }
        return (
            HEADER + tomli_w.dumps(document, multiline_strings=True) + as_tables(self.own.values())
        )


def read_experiment(path: Path) -> Experiment:
    text = read_text(path)
    document = read_toml(text, str(path), FORMAT_VERSION)
    if not document:
        notice(f"{path}: the experiment file is empty, so it sets nothing")
    own: dict[str, Item] = {}
    add_splits(document, text, str(path), own)
    values = {}
    for written, value in document.items():
        if written not in ("split", "merge"):
            try:
                values[written.replace("-", "_")] = _checked(written.replace("-", "_"), value)
            except WorkbenchError as error:
                raise WorkbenchError(f"{_place(path, text, written)}: {error}") from error

    def beside_the_file(name: str) -> str:
        there = path.parent / Path(name).expanduser()
        return (
            name if name == STANDARD_INPUT or (is_name(name) and not there.exists()) else str(there)
        )

    experiment = Experiment(**values, own=own).with_paths(beside_the_file)
    try:
        experiment.self_contained().chosen_variants()
    except UsageError as error:
        raise WorkbenchError(
            f"{_place(path, text, 'variants|grid|cumulative|leave.one.out')}: {error}"
        ) from error
    return experiment


def is_generated(path: Path) -> bool:
    """Whether the file starts as those do that the product writes."""
    return path.is_file() and path.read_bytes().startswith(HEADER.encode())


def describes(path: Path, experiment: Experiment) -> bool:
    if not path.is_file():
        return False
    try:
        with silenced():
            return read_experiment(path).self_contained().to_toml() == experiment.to_toml()
    except WorkbenchError:
        return False


def _place(path: Path, text: str, key: str) -> str:
    found = re.search(rf"(?m)^[ \t]*\[*({key if '|' in key else re.escape(key)})\b", text)
    line = text.count("\n", 0, found.start()) + 1 if found else 1
    return f"{path}:{line}"


def _checked(key: str, value: Any) -> Any:
    known = [each.name for each in fields(Experiment) if each.name != "own"]
    if key not in known:
        raise WorkbenchError(f"an experiment has no key '{key}'.{suggestion(key, known)}")
    kind: Any = str if key == "punctuation" else type(getattr(Experiment, key))
    if kind is tuple and isinstance(value, str | list):
        value = (value,) if isinstance(value, str) else tuple(value)
    elif kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (
        kind is tuple and not all(isinstance(each, str) for each in value)
    ):
        raise WorkbenchError(f"'{key}' must be {_EXPECTED[kind]}")
    if key in _LEAST and not _LEAST[key] <= value < 1e9:
        raise WorkbenchError(f"'{key}' must be at least {_LEAST[key]}, and under a billion")
    return value
