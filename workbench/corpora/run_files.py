"""What a run folder says about its own trees, so that they score the same in every command."""

import csv
import json
import re
import tomllib
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.formats.dialects import PENN_PUNCTUATION
from workbench.formats.spellings import LabelSpellings
from workbench.outputs import recorded_names, was_changed
from workbench.problems import WorkbenchError

FORMAT = "treebank-workbench run"
FORMAT_VERSION = 1
RESULTS = "results.json"
GOLD = "gold.mrg"
GOLD_NAMES = (GOLD, "gold.conllu", "gold.amr")
UNCLEANED_GOLD = "models/gold.json.gz"  # with the function tags and traces that annotations see
UNCLEANED_NAMES = (UNCLEANED_GOLD, "gold.json.gz")  # the second, in a run without models
SOURCES = "sources.jsonl"
EXPERIMENT = "experiment.toml"
REPORTS = ("results.md", "results.tex", "results.csv", "report.html")
SLICES_FILE = "slices.csv"
PLOTS = tuple(
    f"plots/{name}.{form}"
    for name in (
        *("differences", "scores", "slices", "speed", "size", "errors"),
        *("grid", "folds", "seeds", "learning-curve"),
    )
    for form in ("svg", "pdf")
)
ROW_FILE = re.compile(r"(?:parses|counts|models)/\w[\w=.-]*")
DISCONTINUOUS_SIGN = "|brackets:discontinuous"  # in a signature

RUN_DAMAGE = (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError, RuntimeError)

_SIGNATURE = re.compile(r"\|punct:(.*?)(?:\|merge:(.*?))?(?:\|heads:\w+)?\|gold:")


@dataclass(frozen=True)
class RunConventions:
    """How a run scored the trees of one of its files."""

    file: Path
    punctuation: frozenset[str]
    numbers: list[int]  # of the sentences, among all those of the part that was scored
    part: str  # its name
    total: int  # sentences in it
    max_length: int | None
    seed: int
    head_rules: str | None
    classes: Mapping[str, tuple[str, ...]]  # as its dialect has them
    whole_labels: frozenset[str]  # categories that look as if they had function tags
    spellings: LabelSpellings
    merges: Mapping[str, str]  # those with which these trees were scored
    is_as_written: bool  # and not edited since, as far as is known
    sources: Path | None  # the file about its sentences, if these are its unedited gold trees
    ud: bool  # whether dependencies were scored under --ud
    has_punctuation_tags: bool  # or else punctuation was known by UPOS and by its characters
    is_discontinuous: bool


def read_results(folder: Path) -> dict[str, Any] | None:
    """None if the folder holds no finished run."""
    try:
        results = json.loads((folder / RESULTS).read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return results if isinstance(results, dict) and results.get("format") == FORMAT else None


def gold_name(results: Mapping[str, Any]) -> str:
    return next((name for name in GOLD_NAMES if name == results.get("gold")), GOLD)


def row_files(results: Mapping[str, Any]) -> list[str]:
    rows = results.get("results")
    names = []
    for row in rows if isinstance(rows, list) else ():
        if isinstance(row, dict):
            models = row.get("models")
            names += [row.get("parses"), row.get("counts")]
            names += [*models, UNCLEANED_GOLD] if models and isinstance(models, list) else []
    return [name for name in map(str, names) if ROW_FILE.fullmatch(name)]


def written_entries(folder: Path) -> set[str]:
    """The entries of a folder that `ablate` or `tune` wrote, finished or not."""
    names = {name.partition("/")[0] for name in recorded_names(folder)}
    if results := read_results(folder):
        names |= {gold_name(results), "parses", "counts", *REPORTS}
    return names


def run_conventions(file: Path) -> RunConventions | None:
    """None unless the file is the gold trees or some parses of a run."""
    file = file.resolve()
    if file.name in GOLD_NAMES:
        folder = file.parent
    elif file.parent.name == "parses":
        folder = file.parent.parent
    else:
        return None
    results = read_results(folder)
    if results is None:
        return None
    name = file.relative_to(folder).as_posix()
    try:
        if results["format_version"] > FORMAT_VERSION:
            raise WorkbenchError(f"{folder}: a newer workbench wrote this run; upgrade this one")
        if name != gold_name(results) and name not in row_files(results):
            return None
        return _conventions(folder, results, name)
    except WorkbenchError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise WorkbenchError(
            f"{folder / RESULTS}: the run is damaged ({type(error).__name__}: {error}); "
            f"to read {file.name} without it, copy that file elsewhere"
        ) from error


def _conventions(folder: Path, results: Mapping[str, Any], name: str) -> RunConventions:
    if "conventions" in results:
        stored = results["conventions"]
        merges_of = {row["parses"]: row.get("merges", {}) for row in results["results"]}
        merges = merges_of.get(name, {})
    else:
        stored, merges = _implied_conventions(folder, results)
    return RunConventions(
        file=folder / name,
        punctuation=frozenset(map(str, stored["punctuation"])),
        numbers=[int(number) for number in stored["sentence_numbers"]],
        part=str(results["test"]["name"]),
        total=int(results["test"]["trees"]),
        max_length=int(results["max_length"] or 0) or None,
        seed=abs(int(results["seed"])),
        head_rules=str(stored["head_rules"]) if stored.get("head_rules") else None,
        classes={
            role: tuple(map(str, labels)) for role, labels in stored.get("classes", {}).items()
        },
        whole_labels=frozenset(map(str, stored["whole_labels"])),
        spellings=LabelSpellings.from_json(stored.get("spellings", {})),
        merges={str(old): str(new) for old, new in merges.items()},
        is_as_written=not was_changed(folder, name),
        sources=_sources(folder, name),
        ud=bool(stored.get("ud")),
        has_punctuation_tags=bool(stored.get("has_punctuation_tags", True)),
        is_discontinuous=DISCONTINUOUS_SIGN in str(results.get("signature")),
    )


def _sources(folder: Path, name: str) -> Path | None:
    if name not in GOLD_NAMES or not (folder / SOURCES).is_file():
        return None
    is_intact = SOURCES in recorded_names(folder) and not was_changed(folder, SOURCES)
    return folder / SOURCES if is_intact and not was_changed(folder, name) else None


def _implied_conventions(
    folder: Path, results: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """A run without the key has them in its signature, its counts and its experiment file."""
    tags, merge_list = _SIGNATURE.findall(results["signature"])[0]
    pairs = (pair.partition(">") for pair in merge_list.split())
    merges = {old: new for old, _, new in pairs}
    named: dict[str, Any] = {"collins": PENN_PUNCTUATION, "none": ()}
    punctuation = named.get(tags, tags.split(" "))
    counts = folder / results["results"][0]["counts"]
    lines = counts.read_text("utf-8").splitlines() if counts.is_file() else []
    try:
        head_rules = tomllib.loads((folder / EXPERIMENT).read_text("utf-8")).get("head_rules")
    except (OSError, ValueError):
        head_rules = None
    stored = {
        # Its trees were written with every row's merges made.
        "punctuation": [*punctuation, *(merges[tag] for tag in punctuation if tag in merges)],
        "sentence_numbers": [row["sentence"] for row in csv.DictReader(lines)],
        "head_rules": head_rules,
        "whole_labels": merges.values(),
    }
    return stored, merges
