"""A dialect: the conventions of a family of treebanks, read from a TOML file.

The built-in ones are in known_dialects/, and docs/dialects.md describes the keys.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from workbench.formats.text import read_text
from workbench.formats.toml_files import at_key, read_toml
from workbench.problems import UsageError, notice, suggestion
from workbench.records import checked, checked_values, option, option_fields
from workbench.trees.label_patterns import compiled
from workbench.trees.tree import Label

FORMAT_VERSION = 1
PENN_PUNCTUATION = frozenset({",", ":", ".", "``", "''"})
UNKNOWN_TAG = "XX"  # as in OntoNotes
ROLES = ("pp", "np", "vp", "clause", "modifier", "parenthetical", "conjunction", "noun_parts")

_FOLDER = Path(__file__).with_name("known_dialects")
_PATTERN_KEYS = ("label_noise", "features", "tag_functions", "word", "lemma", "tag", "unless_tag")


@dataclass(frozen=True)
class EmptyRule:
    """Regular expressions, each for a whole word or label."""

    word: str = option("")
    tag: str = option(".*")
    unless_tag: str = option("(?!)")

    def fits(self, tag: str, word: str) -> bool:
        if not re.fullmatch(self.word, word) or re.fullmatch(self.unless_tag, tag):
            return False
        return bool(re.fullmatch(self.tag, tag))


@dataclass(frozen=True, eq=False)
class Dialect:
    name: str = "penn"
    text: str = ""  # of a file that says as much, for models and runs to keep
    description: str = option("")
    punctuation: tuple[str, ...] = option(())
    head_functions: tuple[str, ...] = option(())

    separators: str = option("-=")
    tag_separators: str = option("")
    tag_functions: str = option("")
    function_first: str = option("")
    label_noise: str = option("")
    features: str = option("")

    leaf: str = option(
        "word",
        choices=("word", "word lemma", "word-lemma", "spaced", "bracketed", "untagged", "tagged"),
    )
    word: str = option("")
    lemma: str = option("")
    punctuation_lemmas: bool = option(False)
    wordless: str = option("error", choices=("error", "empty", "punctuation"))
    word_nodes: tuple[str, ...] = option(())
    lemma_nodes: tuple[str, ...] = option(())
    metadata: tuple[str, ...] = option(())
    empty_tags: tuple[str, ...] = option(())
    empty: tuple[EmptyRule, ...] = ()
    own_empty: tuple[EmptyRule, ...] = ()  # those of the rules that a user wrote

    classes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # labels, by their role
    whole_labels: frozenset[str] = frozenset()  # that only look as if they had function tags
    spellings: Mapping[str, Label] = field(default_factory=dict)  # of phrases that no cut gives
    has_own_punctuation: bool = False  # a user has named the tags, so none are looked for

    def is_empty(self, tag: str, word: str) -> bool:
        return any(rule.fits(tag, word) for rule in self.empty)


def known_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def known_dialect(name: str) -> Dialect:
    if name not in known_names():
        raise UsageError(
            f"unknown dialect '{name}'.{suggestion(name, known_names())} "
            f"Known: {', '.join(known_names())}; or name a .toml file of your own"
        )
    text = (_FOLDER / f"{name}.toml").read_text("utf-8")
    dialect = dialect_from_text(text, name, default_base=None if name == "penn" else "penn")
    text = f'version = {FORMAT_VERSION}\nbased_on = "{name}"\n'
    return replace(dialect, text=text, has_own_punctuation=False, own_empty=())


def names_a_file(name: str) -> bool:
    return name not in known_names() and (name.endswith(".toml") or Path(name).is_file())


def dialect_named(name: str) -> Dialect:
    """A built-in one, or that of a user's file."""
    return dialect_from_text(read_text(name), name) if names_a_file(name) else known_dialect(name)


def dialect_from_text(text: str, name: str, default_base: str | None = "penn") -> Dialect:
    """A key that the file lacks has its value in the dialect that the file is based on."""
    document = read_toml(text, name, FORMAT_VERSION)
    if not document:
        notice(f"{name}: the dialect file sets nothing, so the trees are read as Penn's")
    with at_key(name, text, "based.on"):
        base_name = document.pop("based_on", default_base)
        if base_name is not None and names_a_file(str(base_name)):
            raise UsageError(f"'based_on' takes a built-in dialect: {', '.join(known_names())}")
        base = Dialect() if base_name is None else known_dialect(str(base_name))
    values: dict[str, Any] = {}
    for key, value in document.items():
        with at_key(name, text, re.escape(key)):
            values |= _checked_key(key.replace("-", "_"), value)
    with at_key(name, text, "lemma"):
        if values.get("lemma") and not values.get("word"):
            raise UsageError(
                "'lemma' needs the key 'word' too, which says where the word itself is"
            )
    values["own_empty"] = values.get("empty", ())
    values["empty"] = (*base.empty, *values["own_empty"])
    return replace(
        base, name=name, text=text, has_own_punctuation="punctuation" in values, **values
    )


def _checked_key(key: str, value: Any) -> dict[str, Any]:
    if key == "empty":
        return {key: tuple(map(_empty_rule, value if isinstance(value, list) else [value]))}
    if key == "classes":
        return {key: _classes(value)}
    if key == "punctuation" and isinstance(value, str):
        value = value.split()
    values = checked_values({key: value}, Dialect, of="a dialect")
    if key in ("metadata", "lemma_nodes", "word_nodes", "empty_tags"):
        _check_labels(values[key])
    if key in ("punctuation", "head_functions"):
        for label in filter(re.compile("/.+/").fullmatch, values[key]):
            raise UsageError(f"'{key}' takes whole names, and no pattern such as {label}")
    _check_patterns(values)
    return values


def _empty_rule(table: Any) -> EmptyRule:
    table = {"word": table} if isinstance(table, str) else table
    if not isinstance(table, dict) or not table.get("word"):
        raise UsageError("each [[empty]] needs 'word', a regular expression")
    for key in table.keys() & option_fields(Dialect).keys() - {"word"}:
        raise UsageError(f"'{key}' stands under [[empty]]; move it above the first [table]")
    rule = checked(EmptyRule, table, of="[[empty]]")
    _check_patterns(table)
    return rule


def _classes(table: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(table, dict):
        raise UsageError(f"[classes] is a table with the keys {', '.join(ROLES)}")
    for role, labels in table.items():
        if role not in ROLES:
            raise UsageError(f"[classes] has no key '{role}'; it has {', '.join(ROLES)}")
        if not isinstance(labels, list) or not all(isinstance(each, str) for each in labels):
            raise UsageError(f"'{role}' must be a list of labels")
        _check_labels(labels)
    return {role: tuple(labels) for role, labels in table.items()}


def _check_labels(patterns: Iterable[str]) -> None:
    for pattern in patterns:
        try:
            compiled(pattern)
        except (re.error, OverflowError, RecursionError) as error:
            raise UsageError(f"{pattern} is not a regular expression: {error}") from error


def _check_patterns(values: Mapping[str, Any]) -> None:
    for key in values.keys() & _PATTERN_KEYS:
        try:
            re.compile(values[key])
        except (re.error, OverflowError, RecursionError) as error:
            raise UsageError(f"'{key}' is not a regular expression: {error}") from error


def as_written(whole_labels: frozenset[str], spellings: Mapping[str, Label]) -> Dialect:
    """For trees that the product wrote, whose dialect was dealt with when they were first read."""
    return Dialect(description="the trees of a run", whole_labels=whole_labels, spellings=spellings)
